import math
from dataclasses import replace

import numpy as np

from qtsxl.core import WAITS, WhatIf, cached, measure, model, require_size
from qtsxl.distributions import Arrivals, arrivals_during
from qtsxl.distributions.kinds import Interarrival
from qtsxl.models.birth_death import require_room
from qtsxl.models.kinds import Capacity, Servers, ServiceRate
from qtsxl.models.multi_server.gm_chain import MAX_SERVERS, complete
from qtsxl.models.queue import Counted, require_stable
from qtsxl.models.renewal import FOUND, Renewal, arrival_root
from qtsxl.models.waits import Delay
from qtsxl.models.wording import ADMITTED, reworded
from qtsxl.numerics import series
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.erlang_mixture import ErlangMixture
from qtsxl.numerics.exponential_mixture import ExponentialMixture

MAX_ROOM = 100_000


@model(
    "G/M/c: any arrival pattern, several servers",
    source="Shortle §6.3.2, §7.4; Kleinrock §6.2-6.6",
    rank=23,
    measures="Means, Waits, States, QN, ROOT, L_ARRIVAL, LQ_ARRIVAL",
    example={"arrival": "erlang(k=2, mean=2)", "mu": 0.25, "c": 3},
    views=(
        FOUND,
        WAITS,
        WhatIf(
            "What if the number of servers changes",
            "WQ; PWAIT; RHO",
            vary="c",
            start="INT(1/(DIST_MEAN({arrival})*{mu})) + 1",
        ),
    ),
    limits=f"Up to {MAX_SERVERS:,} servers.",
    errata=("Kleinrock's formulas for G/M/2 read 0/0 when the root is 1/2; this gives their limit.",),
)
class GMC(Counted, Renewal):
    """Customers arrive at independent gaps of any distribution, and share one unlimited line in front of c
    exponential servers. Unless arrivals are Poisson, what they find differs from the average over time. If the room
    is limited use GMCK, and for other service times PHPHC.
    """

    arrival: Interarrival
    mu: ServiceRate
    c: Servers

    def check(self) -> None:
        require_stable(self.lam, self.mu, self.c, "GMCK, which limits the room")
        require_size(self.c, MAX_SERVERS, "servers", "use MMC for Poisson arrivals, or the approximation GGAPPROX")

    @property
    def mean_service(self) -> float:
        return 1 / self.mu

    @cached
    def _full(self) -> Counts:
        """Weights for c or more present just after an arrival."""
        return Counts(np.ones(1), self.c, *arrival_root(self.arrival, self.c * self.mu))

    @cached
    def _chain(self) -> tuple[Counts, float]:
        """The number that an admitted arrival finds, and the time spent empty for each of them."""
        full = self._full
        if self.c == 1 and full.gap:
            return Counts.of_weights(full.probs, 0, full.ratio, full.gap), self.arrival.mean - self.mean_service
        free, scale, empty = complete(self.arrival, self.mu, self.c, full)
        weights = np.append(free, scale * self._admitted)
        found = Counts.of_weights(weights, 0, full.ratio, full.gap)
        return found, empty * found.probs.max() / weights.max()

    @property
    def _admitted(self) -> np.ndarray:
        """The part of `_full` that the arrival has joined."""
        return self._full.probs

    @property
    def found(self) -> Counts:
        return self._chain[0]

    @cached
    def counts(self) -> Counts:
        """The number rises from n − 1 to n as often as it falls back."""
        found, empty = self._chain
        stays = np.append(empty, found.probs / (np.minimum(found.states + 1, self.c) * self.mu))
        return Counts(self.LAMEFF * stays, 0, found.ratio, found.gap)

    @cached
    def wait(self) -> ExponentialMixture | ErlangMixture:
        return ExponentialMixture.single(self.found.at_least(self.c), self.c * self.mu * (self._full.gap or 1))

    @cached
    def stay(self) -> Delay:
        return self.wait.plus_exponential(self.mu)

    @measure
    def LQ_ARRIVAL(self) -> float:
        return self.found.mean(self.c)

    @measure("Root of the arrival equation", "r0")
    def ROOT(self) -> float:
        """Once all servers are busy, an arrival's chance of finding one more is this times that of one fewer."""
        return self._full.ratio


@reworded(ADMITTED)
@model(
    "G/M/c/K: any arrival pattern, limited room",
    source="Shortle §6.3.2; Kleinrock Exercise 6.8",
    rank=24,
    measures="Means, PBLOCK, LAMEFF, Waits, States, QN",
    example={"arrival": "erlang(k=2, mean=2)", "mu": 0.3, "c": 2, "k": 6},
    views=(
        replace(FOUND, stop="MIN({k}, " + FOUND.stop + ")"),
        WAITS,
        WhatIf("What if the room changes", "PBLOCK; WQ; RHO", vary="k", start="{c}"),
    ),
    limits=f"Up to {MAX_SERVERS:,} servers and {MAX_ROOM:,} places to wait, or unlimited room.",
)
class GMCK(GMC):
    """Customers arrive at independent gaps of any distribution at c exponential servers, and are turned away when K
    are present. Any load is allowed. The share turned away is what arrivals see, and differs from the share of time
    that the system is full unless arrivals are Poisson, for which MMCK is quicker.
    """

    arrival: Interarrival
    mu: ServiceRate
    c: Servers
    k: Capacity

    def check(self) -> None:
        require_room(self.k, self.c)
        require_size(self.c, MAX_SERVERS, "servers", "use MMCK for Poisson arrivals, or simulate with SIM")
        if self.k == math.inf:
            require_stable(self.lam, self.mu, self.c, "a finite k")
        else:
            require_size(self.k - self.c, MAX_ROOM, "places to wait", "lower k, or write inf for no limit")

    @cached
    def _during(self) -> Arrivals:
        """Departures from c busy servers in one gap."""
        return arrivals_during(self.arrival, self.c * self.mu, int(self.k) - self.c + 1)

    @cached
    def _full(self) -> Counts:
        """Free places rise and fall as the customers of M/G/1 do, so its recursion serves, from k downwards."""
        if self.k == math.inf:
            return super()._full
        none, more = self._during.pmf[0], self._during.sf
        if none < 1e-290:
            return Counts(np.eye(1, len(more))[0], self.c)
        # Below full load the terms grow by 1/root each, and would overflow unless that were taken out.
        root = super()._full.ratio if self.lam < self.c * self.mu * (1 - 1e-9) else 1.0
        powers = root ** np.arange(len(more))
        free = series.renewal(np.array([none]), more * powers, none, len(more))
        return Counts(free[::-1] * powers, self.c)

    @property
    def _admitted(self) -> np.ndarray:
        probs = self._full.probs
        return probs if self.k == math.inf else np.append(probs[:-1], probs[-1] * self._during.sf[0])

    @cached
    def _odds(self) -> float:
        """The customers turned away for each one admitted."""
        return 0.0 if self.k == math.inf else self.found.probs[-1] * self._during.pmf[0] / self._during.sf[0]

    @measure
    def PBLOCK(self) -> float:
        return self._odds / (1 + self._odds)

    @measure
    def LAMEFF(self) -> float:
        return self.lam / (1 + self._odds)

    @cached
    def wait(self) -> ExponentialMixture | ErlangMixture:
        return super().wait if self.k == math.inf else ErlangMixture.of_arrivals(self.found, self.c, self.mu)
