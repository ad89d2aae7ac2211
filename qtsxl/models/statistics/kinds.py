from qtsxl.core.units import Axis

OBSERVATION = Axis("observation", room=1000)
