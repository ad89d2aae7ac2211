"""The models, a folder per menu category."""

from qtsxl.core.formula import Formula
from qtsxl.core.registry import Category, Registry

_CATEGORIES = (
    Category("basic", "Basic", "Little's law, Markov chains, birth-death processes and distributions."),
    Category("single_server", "Single-server", "Queues with one server."),
    Category("multi_server", "Multi-server", "Queues with several servers, and loss systems."),
    Category("bulk", "Bulk", "Customers who arrive, or are served, in groups."),
    Category("priority", "Priority and disciplines", "Classes of customers, and other orders of service."),
    Category("networks", "Networks", "Stations that pass customers to each other."),
    Category("approximations", "Bounds and approximations", "Quick answers where no exact one is known."),
    Category("simulation", "Simulation", "Any distribution and discipline, with confidence intervals."),
    Category("time_varying", "Time-varying", "Start-up, rush hours and loads that change through the day."),
    Category("staffing", "Staffing and design", "How many servers, how fast, and at what cost."),
    Category("statistics", "Statistics", "Fitting inputs to data, and analysing simulation output."),
    Category("numerical", "Numerical methods", "The methods behind the models, step by step."),
)


def _aliases() -> list[Formula]:
    from qtsxl.models.aliases import all_aliases

    return all_aliases()


registry = Registry(__name__, _CATEGORIES, _aliases)
