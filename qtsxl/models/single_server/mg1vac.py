"""M/G/1 queues in which a busy period does not begin in the ordinary way."""

from typing import Annotated

import numpy as np

from qtsxl.core import STATES, WAITS, Beside, Choice, cached, like, measure, model
from qtsxl.core.units import PROBABILITY
from qtsxl.distributions import Distribution
from qtsxl.distributions.compound import NO_TIME, Mixture, Plain, RandomTime, Residual
from qtsxl.distributions.kinds import Duration, ServiceTime
from qtsxl.models.kinds import ArrivalRate
from qtsxl.models.single_server.general_service import (
    ACCURACY,
    MORE_ARRIVALS,
    STATE_LIMIT,
    GeneralService,
    arrivals_in,
    left_behind,
    plain_wait,
    state_sequence,
)
from qtsxl.numerics import series

# fmt: off
Vacation = Annotated[Distribution, like(Duration, "Vacation or setup time", "V", finite=True,
    help="The distribution of the length of one vacation, or of the time needed to get ready.")]
Policy = Annotated[str, Choice("Vacation policy", options=("multiple", "single", "setup"),
    help="multiple: vacations until somebody waits. single: one, then stand ready. setup: get ready at an arrival.")]
FirstService = Annotated[Distribution, like(Duration, "First service time", "S0", finite=True,
    help="The distribution of the service time of a customer who arrives to an empty system.")]
# fmt: on


@model(
    "M/G/1 with vacations or a setup time",
    source="Shortle §6.1.10",
    rank=13,
    measures="Means, PAWAY, Waits, States",
    example={"lam": 0.6, "service": "erlang(k=2, mean=1)", "vacation": "exp(mean=2)", "policy": "single", "t": 3},
    views=(STATES, WAITS, MORE_ARRIVALS, Beside("WQ", "If the server never left", "MG1_WQ({lam}, {service})")),
    limits=f"{ACCURACY} {STATE_LIMIT}",
    errata=("Shortle's (6.46) leaves out that the last of the multiple vacations must see an arrival.",),
)
class MG1VAC(GeneralService):
    """An M/G/1 queue (random arrivals, one server, any service time) whose server leaves when there is nobody to
    serve: for a break, for other work, or to be switched off. It may take vacations until it finds somebody waiting
    (multiple), take just one (single), or need time to get ready when the next customer comes (setup). If it waits
    for a number of customers instead, use MG1N.
    """

    lam: ArrivalRate
    service: ServiceTime
    vacation: Vacation
    policy: Policy = "multiple"

    @cached
    def _shares(self) -> tuple[float, float]:
        """The time spent not serving divides into time away, and time standing ready or switched off."""
        away = self.lam * self.vacation.mean
        if self.policy == "multiple":
            return (1.0, 0.0) if self.vacation.mean else (0.0, 1.0)
        standing = self.vacation.lst(self.lam) if self.policy == "single" else 1.0
        return away / (away + standing), standing / (away + standing)

    @cached
    def wait(self) -> RandomTime:
        """The ordinary wait, plus that of somebody who arrives while nobody is being served."""
        away, standing = self._shares
        warm_up = Plain(self.vacation) if self.policy == "setup" else NO_TIME
        return plain_wait(self.lam, self.service) + Mixture((away, Residual(self.vacation)), (standing, warm_up))

    @cached
    def states(self) -> series.Sequence:
        def solve(count: int) -> np.ndarray:
            (away, standing), nobody = self._shares, series.padded(np.ones(1), count)
            if not (mean := self.lam * self.vacation.mean):
                extra = nobody
            else:
                arrivals = arrivals_in(self.vacation, self.lam, count)
                extra = away / mean * arrivals.sf + standing * (arrivals.pmf if self.policy == "setup" else nobody)
            return (1 - self.load) * series.product(left_behind(self.lam, self.service, count), extra, count)

        return state_sequence(self.lam, solve, self.service, self.vacation)

    @measure("Share of time away", "", PROBABILITY)
    def PAWAY(self) -> float:
        """The fraction of time that the server is on vacation or setting up."""
        return (1 - self.load) * (self.policy == "multiple" or self._shares[0])


@model(
    "M/G/1 with a different first service",
    source="Shortle §6.1.10, Example 6.7",
    rank=15,
    measures="Means, PWAIT, WQ_CDF, WQ_SF, WQ_INV, W_CDF, W_INV, States",
    example={"lam": 0.6, "service": "exp(mean=1)", "first": "exp(mean=2.5)", "t": 3},
    views=(STATES, WAITS, Beside("WQ", "With an ordinary first service", "MG1_WQ({lam}, {service})")),
    limits=f"{ACCURACY} {STATE_LIMIT}",
)
class MG1FIRST(GeneralService):
    """An M/G/1 queue (random arrivals, one server, any service time) in which a customer who finds the system empty
    has a service time of another kind: longer because the machine is cold, say, or shorter because everything lies
    ready. If getting ready should count as waiting and not as service, use MG1VAC with the policy setup.
    """

    lam: ArrivalRate
    service: ServiceTime
    first: FirstService

    @measure
    def P0(self) -> float:
        return (1 - self.load) / (1 - self.load + self.lam * self.first.mean)

    @measure
    def RHO(self) -> float:
        return self.lam * self.first.mean / (1 - self.load + self.lam * self.first.mean)

    @property
    def mean_service(self) -> float:
        return self.P0 * self.first.mean + self.RHO * self.service.mean

    @property
    def _delay(self) -> RandomTime:
        """The wait of those who wait."""
        return Residual(self.first) + plain_wait(self.lam, self.service)

    @cached
    def wait(self) -> RandomTime:
        return Mixture((self.P0, NO_TIME), (self.RHO, self._delay))

    @cached
    def stay(self) -> RandomTime:
        return Mixture((self.P0, Plain(self.first)), (self.RHO, self._delay + Plain(self.service)))

    @cached
    def states(self) -> series.Sequence:
        def solve(count: int) -> np.ndarray:
            return self.P0 * left_behind(self.lam, self.service, count, self.first)

        return state_sequence(self.lam, solve, self.service, self.first)
