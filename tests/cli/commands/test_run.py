import csv

import openpyxl
import pytest
from pytest import approx

from qtsxl.models import registry
from tests.cli.running import qtsxl

MMC = "run", "MMC", "lam=6", "mu=3", "c=3"
DAY = "start,calls,aht\n08:00,42,240\n08:30,118,252.5\n=1+1,0,240\n09:30,1310,231\n"
AGENTS = [9, 21, 0, 177]


def staff(path, *more):
    return qtsxl(
        "run", "STAFF", f"volume=@{path}#calls", f"aht=@{path}#aht", "interval=1800", "target=80%", "within=20", *more
    )


@pytest.fixture
def day(tmp_path):
    (path := tmp_path / "day.csv").write_text(DAY)
    return path


def test_json_has_every_measure_with_no_argument_of_its_own():
    plain = [name for name, measure in registry.model("MMC").spec.measures.items() if not measure.params]
    assert qtsxl(*MMC, "--json").json == {name: approx(registry.call(f"MMC_{name}", 6, 3, 3)) for name in plain}


def test_the_table_for_people():
    assert ["LQ", "Mean", "number", "waiting", "0.8888889"] in [line.split() for line in qtsxl(*MMC).text.splitlines()]


def test_a_measures_own_arguments():
    assert qtsxl(*MMC, "--json", "t=0").json["WQ_CDF"] == approx(5 / 9)
    assert qtsxl(*MMC[:4], "w=0.2", "--only", "servers_wq", "--json").json == {"SERVERS_WQ": 3}


def test_a_column_is_a_list_and_a_matrix_is_rows():
    results = qtsxl("run", "DTMC", "p=0.5,0.5;0.25,0.75", "n=2", "--json").json
    assert results["STATIONARY"] == approx([1 / 3, 2 / 3])
    assert results["POWER"] == [approx([0.375, 0.625]), approx([0.3125, 0.6875])]


def test_an_infinite_result_does_not_stop_the_others():
    results = qtsxl("run", "MG1", "lam=0.1", "service=pareto(shape=2.5, scale=1)", "--json").json
    assert results["WQ_VAR"] == "inf" and results["RHO"] == approx(0.1 / 1.5)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("MMC lam=9 mu=3 c=3", "at least 4 servers"),
        ("MMC lam=6 mu=3", "no value for c"),
        ("MMC lam=1,5 mu=3 c=3", "one number"),
        ("MMC lamda=6", "did you mean lam?"),
        ("JAKSON", "did you mean JACKSON?"),
        ("MMC --only LQQ", "did you mean LQ?"),
        ("MMC lam=6 mu=3 c=3 -o out.txt", ".csv or .xlsx"),
    ],
)
def test_mistakes(line, words):
    assert words in qtsxl("run", *line.split()).refusal


def test_a_forecast_becomes_a_plan(day):
    assert staff(day, "--json").json["AGENTS"] == AGENTS
    plan = day.with_name("plan.csv")
    assert "PEAK" in staff(day, "-o", plan).text
    rows = list(csv.DictReader(plan.read_text().splitlines()))
    assert [(row["start"], row["calls"], int(row["AGENTS"])) for row in rows] == list(
        zip(["08:00", "08:30", "'=1+1", "09:30"], ["42", "118", "0", "1310"], AGENTS, strict=True)
    )
    assert "--force" in staff(day, "-o", plan).refusal
    clean = plan.read_bytes()
    day.write_text(DAY.replace(",", ";").replace("252.5", "252,5").replace("1310", "1.310"), encoding="utf-16")
    assert staff(day, "-o", plan, "--force").status == 0 and plan.read_bytes() == clean


def test_a_plan_in_a_workbook_has_a_chart(day):
    plan = day.with_name("plan.xlsx")
    assert staff(day, "-o", plan).status == 0
    book = openpyxl.load_workbook(plan)
    sheet = book["Results"]
    assert [cell.value for cell in sheet["D"]] == ["AGENTS", *AGENTS]
    assert (sheet["A4"].value, sheet["A4"].data_type) == ("=1+1", "s")
    assert sheet._charts[0].series[0].val.numRef.f == "Results!$D$2:$D$5"
    assert ("PEAK", 177) in [(row[0], row[2]) for row in book["Summary"].values]


def test_a_refused_entry_is_found_in_its_file(day):
    day.write_text("Title\n\n" + DAY.replace("118", "-118"))
    assert "day.csv, row 5, column B (calls)" in staff(day).refusal


def test_a_simulation_has_half_widths_whatever_the_jobs():
    line = "run", "SIM", "arrival=exp(mean=2)", "service=exp(mean=1)", "customers=2000", "t=1"
    results = qtsxl(*line, "--json").json
    assert 0 < abs(results["WQ"] - 1) < 3 * results["HALFWIDTH"]["WQ"] < 1
    assert "SL" in results["HALFWIDTH"] and "half-width" in qtsxl(*line).text
    assert qtsxl(*line, "--json", "--jobs", 2).json == results


def test_two_designs_are_compared_with_half_widths():
    designs = "service1=exp(mean=0.5)", "c1=1", "service2=exp(mean=1)", "c2=2"
    results = qtsxl("run", "SIMCOMPARE", "arrival=exp(mean=1)", *designs, "customers=2000", "--json").json
    named = qtsxl("run", "SIMCOMPARE", "arrival=exp(mean=1)", *designs, "customers=2000", "measure=W")
    assert ["DIFF", f"{results['W']:.7g}"] in [line.split()[:1] + line.split()[-1:] for line in named.text.splitlines()]
    assert abs(results["W"] - (1 - 4 / 3)) < 3 * results["HALFWIDTH"]["W"] < 0.2


def test_the_servers_needed_are_found_though_the_present_ones_are_too_few():
    finished = qtsxl("run", "MMC", "lam=6", "mu=3", "c=1", "w=0.1", "--only", "WQ,SERVERS_WQ", "--json")
    assert finished.json == {"WQ": None, "SERVERS_WQ": 4} and "WQ: Arrivals (6) exceed" in finished.err
    # QUEUE has one server unless it is told otherwise.
    times = ["arrival=exp(rate=6)", "service=exp(rate=3)"]
    assert qtsxl("run", "QUEUE", *times, "w=0.1", "--only", "SERVERS_WQ", "--json").json == {"SERVERS_WQ": 4}
    assert "for w" in qtsxl("run", "QUEUE", *times, "--only", "SERVERS_WQ").refusal
