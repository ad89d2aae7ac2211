import pytest

import qtsxl
from qtsxl import QUEUE, QueueError, call
from qtsxl.models import registry
from qtsxl.models.basic import kendall

M, SLOW_M, D = "exp(mean=1)", "exp(mean=2)", "det(value=1)"
G, SLOW_G = "uniform(low=0.5, high=1.5)", "uniform(low=1, high=3)"
E3, SLOW_H2 = "erlang(k=3, mean=1)", "hyperexp(probs=[0.5, 0.5], means=[1, 3])"

CHOICES = [
    # QUEUE's inputs, its notation, and the model that gives the means, with that model's inputs.
    ((SLOW_M, M), "M/M/1", "MM1", (0.5, 1)),
    ((M, SLOW_M, 3), "M/M/3", "MMC", (1, 0.5, 3)),
    ((M, SLOW_M, 3, 3), "M/M/3/3", "MMCC", (1, 0.5, 3)),
    ((M, SLOW_M, 1, 4), "M/M/1/4", "MM1K", (1, 0.5, 4)),
    ((M, SLOW_M, 2, 4), "M/M/2/4", "MMCK", (1, 0.5, 2, 4)),
    ((M, SLOW_M, 2, 9, "exp(mean=4)"), "M/M/2/9+M", "ERLANGA", (1, 0.5, 2, 0.25, 9)),
    ((SLOW_M, M, 2, 4, None, 6), "M/M/2/4/6", "REPAIR", (0.5, 1, 2, 6, 0, 4)),
    ((SLOW_G, M, 2, None, None, 6), "G/M/2/∞/6", "REPAIR", (0.5, 1, 2, 6)),
    ((SLOW_M, G, 2, 2, None, 6), "M/G/2/2/6", "ENGSET", (0.5, 1, 2, 6)),
    ((SLOW_M, G, 1, None, None, 3), "M/G/1/∞/3", "MG1FS", (0.5, G, 3)),
    ((M, M, 2, None, None, None, "LCFS"), "M/M/2/∞/LCFS", "MMCLCFS", (1, 1, 2)),
    ((SLOW_M, E3, 1, None, None, None, "lcfs"), "M/E3/1/∞/LCFS", "MG1LCFS", (0.5, E3)),
    ((M, M, 2, None, None, None, "RANDOM"), "M/M/2/∞/RANDOM", "MMCRSS", (1, 1, 2)),
    ((SLOW_M, G, 1, None, None, None, "SJF"), "M/G/1/∞/SJF", "MG1SJF", (0.5, G)),
    ((SLOW_M, D, 1, None, None, None, "SJF"), "M/D/1/∞/SJF", "MD1", (0.5, 1)),
    ((M, D, 2), "M/D/2", "MDC", (1, 1, 2)),
    ((SLOW_M, G), "M/G/1", "MG1", (0.5, G)),
    ((M, G, 2, 2, D), "M/G/2/2+D", "MGCC", (1, G, 2)),
    ((M, G, 1, 4), "M/G/1/4", "MG1K", (1, G, 4)),
    ((SLOW_G, M), "G/M/1", "GM1", (SLOW_G, 1)),
    ((D, M, 2), "D/M/2", "GMC", (D, 1, 2)),
    ((G, M, 2, 5), "G/M/2/5", "GMCK", (G, 1, 2, 5)),
    ((SLOW_G, E3), "G/E3/1", "GPH1", (SLOW_G, E3)),
    ((SLOW_H2, E3, 2), "H2/E3/2", "PHPHC", (SLOW_H2, E3, 2)),
    ((SLOW_G, G), "G/G/1", "GG1", (SLOW_G, G)),
]


@pytest.mark.parametrize(("inputs", "notation", "id", "its_inputs"), CHOICES, ids=[row[1] for row in CHOICES])
def test_it_picks_the_exact_model(inputs, notation, id, its_inputs):
    queue, model = QUEUE(*inputs), registry.model(id)(*its_inputs)
    assert notation == queue.KENDALL
    assert queue.METHOD.replace(";", " ").split()[:2] == ["exact:", id]
    for name in set(QUEUE.spec.measures) & set(model.spec.measures) - {"SERVERS_SL", "SERVERS_WQ"}:
        arguments = [0.9] * len(model.spec.measures[name].params)
        got, expected = (each.spec.measures[name].of(each, *arguments) for each in (queue, model))
        assert got == pytest.approx(expected, rel=1e-12, abs=1e-15), name
        assert queue.HALFWIDTH(name) == 0


def test_every_model_in_the_table_is_tried_above():
    assert {row.model for row in kendall.ROWS} == {row[2] for row in CHOICES}


@pytest.mark.parametrize(
    ("text", "letter"),
    [
        ("erlang(k=1, mean=1)", "M"),
        ("gamma(mean=1, scv=1)", "M"),
        ("weibull(shape=1, scale=1)", "M"),
        ("hyperexp(probs=[0.3, 0.7], means=[1, 1])", "M"),
        ("ph(alpha=[1, 0], t=[[-2, 1], [0, -1]])", "M"),
        ("hypoexp(means=[0.5, 0.5])", "E2"),
        ("gamma(mean=1, scv=0.25)", "E4"),
        ("empirical(data=[1, 1])", "D"),
        ("hypoexp(means=[0.4, 0.6])", "PH"),
        ("lognormal(mean=1, sd=1)", "G"),
        ("gamma(mean=1, scv=0.3)", "G"),
    ],
)
def test_equivalent_spellings(text, letter):
    assert call("QUEUE_KENDALL", M, text, 2, 10) == f"M/{letter}/2/10"


def test_each_measure_says_how_it_was_found():
    queue = QUEUE(M, G, 1, 3)
    assert queue.METHOD == "exact: MG1K; simulation for SL, WQ_CDF, WQ_INV"
    assert queue.HALFWIDTH("WQ") == 0 < queue.HALFWIDTH("SL(0)") < 0.005
    assert abs(queue.SL(0) - (1 - queue.PWAIT)) < 2 * queue.HALFWIDTH("SL(0)")
    with pytest.raises(QueueError, match="takes an argument"):
        queue.HALFWIDTH("SL")


def test_the_means_ignore_a_blind_order_but_the_waits_do_not():
    queue, in_order = QUEUE(M, M, 1, 4, discipline="LCFS"), qtsxl.MM1K(1, 1, 4)
    assert (queue.WQ, queue.HALFWIDTH("WQ")) == (in_order.WQ, 0)
    assert queue.WQ_CDF(1) > in_order.WQ_CDF(1) + 0.05
    impatient = QUEUE(M, M, patience=D, discipline="LCFS")._system
    assert impatient.for_measure("WQ").discipline == "LCFS"


def test_without_an_exact_model_it_simulates_to_its_precision(monkeypatch):
    exact = QUEUE(M, "erlang(k=3, mean=1.3)", 2)
    expected = {name: getattr(exact, name) for name in ("WQ", "L", "LQ", "W", "PWAIT")}
    servers = exact.SERVERS_SL(0.9, 0.2), exact.SERVERS_WQ(0.01)
    monkeypatch.setattr(kendall, "ROWS", [])
    queue = QUEUE(M, "erlang(k=3, mean=1.3)", 2)
    assert queue.METHOD.startswith("simulation") and "short" not in queue.METHOD
    assert 0 < queue.HALFWIDTH("WQ") <= 0.02 * queue.WQ
    for name, value in expected.items():
        assert abs(getattr(queue, name) - value) < 2 * queue.HALFWIDTH(name), name
    assert (queue.RHO, queue.PBLOCK, queue.HALFWIDTH("RHO")) == (0.65, 0, 0)
    assert (queue.SERVERS_SL(0.9, 0.2), queue.SERVERS_WQ(0.01)) == servers


def test_a_model_that_refuses_for_size_gives_way():
    inputs = "exp(mean=0.1)", "erlang(k=30, mean=1)", 14
    with pytest.raises(QueueError):
        qtsxl.PHPHC(*inputs)
    assert QUEUE(*inputs).METHOD.startswith("simulation")


@pytest.mark.parametrize(("p", "t"), [(0.8, 0.1), (0.3, 2), (0.999, 0)])
def test_servers_as_the_exact_models_find_them(p, t):
    inputs = "exp(rate=40)", M
    assert call("QUEUE_SERVERS_SL", p, t, *inputs) == call("MMC_SERVERS_SL", p, t, 40, 1)
    assert call("QUEUE_SERVERS_SL", p, t, *inputs, None, M) == call("ERLANGA_SERVERS_SL", p, t, 40, 1, 1)
    assert call("QUEUE_SERVERS_WQ", p / 10, *inputs) == call("MMC_SERVERS_WQ", p / 10, 40, 1)
    assert call("QUEUE_SERVERS_WQ", 1e-9, *inputs, 5) == 5


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: QUEUE(M, G), "grows for ever"),
        (lambda: QUEUE(M, M, 3, 2), "cannot be less"),
        (lambda: QUEUE("exp(mean=0.5001)", G, 2).WQ, "settles too slowly"),
        (lambda: QUEUE(M, "pareto(shape=1.8, scale=0.4)").WQ, "infinite"),
        (lambda: QUEUE(M, M, 2).HALFWIDTH("KENDALL"), "not a measure"),
    ],
)
def test_refusals(ask, words):
    with pytest.raises(QueueError, match=words):
        ask()


def test_its_formulas_are_as_published():
    formulas = {formula.name: ", ".join(map(str, formula.params)) for formula in registry.formulas(QUEUE)}
    rest = 'k=, patience=, m=, discipline="FCFS"'
    assert formulas["QUEUE_SL"] == f"t, arrival, service, c=1, {rest}"
    assert formulas["QUEUE_SERVERS_SL"] == f"p, t, arrival, service, {rest}"
    assert formulas["QUEUE_HALFWIDTH"] == f"name, arrival, service, c=1, {rest}"
    assert registry.models()[0] is QUEUE
