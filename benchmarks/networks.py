"""A large closed network, beside `qncsmva` of Octave's queueing package."""

import subprocess
from collections.abc import Iterator

import numpy as np
from numpy.testing import assert_allclose

import qtsxl
from benchmarks.inputs import closed_network
from benchmarks.timing import Comparison, race


def comparisons() -> Iterator[Comparison]:
    mu, routing, c = closed_network(50)

    def ours(customers: int) -> np.ndarray:
        return qtsxl.CLOSED(customers, mu, routing, c)._results()["NODE_L"]  # every measure

    def octave(customers: int) -> tuple[float, np.ndarray]:
        """Its own timing of the call, so that starting Octave is not counted."""
        script = (
            f"warning off; pkg load queueing; S = 1 ./ {mu.tolist()}; V = {visits.tolist()}; m = {c.tolist()};"
            f"tic; [U, R, Q] = qncsmva({customers}, S, V, m); printf('%.17g ', toc, Q)"
        )
        seconds, *queues = map(float, subprocess.check_output(["octave-cli", "-qf", "--eval", script]).split())
        return seconds, np.array(queues)

    visits = qtsxl.CLOSED(1, mu, routing, c).NODE_VISITS
    # The two agree while the network is small enough for mean value analysis to keep its digits.
    assert_allclose(octave(40)[1], ours(40), rtol=1e-8)
    [seconds], [queues] = race(lambda: ours(1000))
    their_seconds, theirs = min((octave(1000) for _ in range(3)), key=lambda run: run[0])
    assert_allclose(queues.sum(), 1000)
    assert queues.min() > 0
    fault = (
        ""
        if np.allclose(theirs, queues, rtol=1e-6)
        else f", whose queues are out by up to {abs(theirs - queues).max():.3g}"
    )
    work = "`CLOSED`, 50 multi-server nodes, 1,000 customers"
    yield Comparison(work, f"Octave's `qncsmva`{fault}", seconds, their_seconds, faster=5)
