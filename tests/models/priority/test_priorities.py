import mpmath
import numpy as np
import pytest

from qtsxl import MG1CLASSES, MG1PREEMPT, MG1PRIO, MG1PS, MG1SJF, MM1PRIO, MMC, MMCPRIO
from tests.models.scenarios import assert_agree


@pytest.mark.parametrize("model", [MM1PRIO, MG1PRIO, MG1PREEMPT, MG1CLASSES])
def test_priorities_among_equals_leave_the_means_alone(model):
    assert_agree(model([1, 0, 2.5], 4), MMC(3.5, 4, 1))


def test_other_disciplines_reduce_too():
    assert_agree(MMCPRIO([1, 0, 2.5], 1, 4), MMC(3.5, 1, 4))
    assert_agree(MG1PS(3.5, "det(value=0.25)"), MMC(3.5, 4, 1))


@pytest.mark.parametrize("mu", [[3, 2, 9], [3, 2 + 1e-13, 1], [1.5, 20, 20]])
def test_top_class_counts_add_up(mu):
    queue = MM1PRIO([1, 0.5, 0.2], mu)
    probs = np.array([queue.TOP_PN(n) for n in range(100)])
    assert (probs.sum(), probs @ np.arange(100)) == pytest.approx((1, queue.CLASS_L[0]), rel=1e-12)


def test_shortest_job_first_on_a_table_is_a_priority_queue():
    by_size = MG1SJF(0.4, "discrete(values=[1, 2, 4], probs=[0.5, 0.25, 0.25])")
    assert_agree(by_size, MG1PRIO([0.2, 0.1, 0.1], [1, 0.5, 0.25], 0), rel=1e-12)


@pytest.mark.parametrize("rho", [0.5, 0.9999])
@pytest.mark.parametrize(
    ("service", "density", "work_above", "points"),
    [
        ("exp(mean=1)", lambda x: mpmath.exp(-x), lambda x: (1 + x) * mpmath.exp(-x), [0, 4, 8, 12, 16, 24, 90]),
        ("uniform(low=0, high=2)", lambda x: 0.5, lambda x: 1 - x * x / 4, [0, 1.9, 1.99, 1.999, 2]),
        (
            "pareto(shape=2.5, scale=1.5)",
            lambda x: (1 + x / 1.5) ** -3.5 * 2.5 / 1.5,
            lambda x: (1 + x / 1.5) ** -2.5 * (x + 1 + x / 1.5),
            [0, 1, 10, 100, 1e3, 1e4, 1e5, mpmath.inf],
        ),
    ],
)
def test_shortest_job_first_under_any_load(rho, service, density, work_above, points):
    queue = MG1SJF(rho, service)
    integral = mpmath.quad(lambda x: density(x) / (1 - rho + rho * work_above(x)) ** 2, points)
    assert pytest.approx(float(integral) * rho * queue.service.moment(2) / 2, rel=1e-10) == queue.WQ
