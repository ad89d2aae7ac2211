from qtsxl.core import QueueError, show
from qtsxl.models.queue import is_stable


def require_keeping_up(lam: float, mu: float, several: str, limited: str) -> None:
    """Refuse a full load in a model that has no input for servers, so that more of them means another model."""
    if not is_stable(lam, mu):
        verb = "exceed" if is_stable(mu, lam) else "equal"
        raise QueueError(
            f"Arrivals ({show(lam)}) {verb} what the server can serve ({show(mu)}), so the queue grows for "
            f"ever: make service faster, or use {several} for more servers or {limited} for limited room."
        )
