import math
import re
from io import BytesIO
from zipfile import ZipFile

import openpyxl
import pytest

import qtsxl
from qtsxl import QueueError
from qtsxl.sheets.template import Page, workbook_bytes
from qtsxl.sheets.xlsx import Book
from tests.sheets.templates import Opened, close, column, new, template

ROUTING = [[0, 0.5], [0.25, 0]]


def chart_points(sheet, data, number):
    """What each series of a chart is bound to now, as (x, y) pairs."""
    xml = ZipFile(BytesIO(data)).read(f"xl/charts/chart{number}.xml").decode()
    columns = [column(sheet.book.read(sheet.book.area(address))) for address in re.findall("<c:f>(.*?)</c:f>", xml)]
    return [list(zip(x, y, strict=True)) for x, y in zip(columns[::2], columns[1::2], strict=True)]


def test_the_textbooks_machine_repair_printout():
    """Shortle, Appendix E: ten machines, one repairer, and mean times of 30 and 5."""
    means = {"lam": 30, "mu": 5, "unit_lam": "mean time", "unit_mu": "mean time"}
    data = workbook_bytes([Page("REPAIR", means | {"c": 1, "m": 10, "t": 20})])
    sheet = Opened(Book(data), "REPAIR")
    assert sheet["out_LQ"] == pytest.approx(3.301993, abs=5e-7)
    assert sheet["out_W"] == pytest.approx(22.254349, abs=5e-7)
    assert sheet["out_WQ_SF"] == pytest.approx(0.36331, abs=5e-6)
    weights = [math.perm(10, n) / 6**n for n in range(11)]
    expected = [weight / sum(weights) for weight in weights]
    assert column(sheet["table_1_of_PN"])[:11] == close(expected)
    assert [y for _, y in chart_points(sheet, data, 1)[0][:11]] == close(expected)


def test_the_same_page_gives_the_same_bytes():
    assert workbook_bytes([Page("JACKSON")]) == template("JACKSON")


def test_results_are_the_public_formulas_with_their_values_stored():
    formulas, stored = (
        openpyxl.load_workbook(BytesIO(template("MMC")), data_only=only)["MMC"] for only in (False, True)
    )
    ((_, address),) = formulas.defined_names["out_LQ"].destinations
    assert formulas[address].value == "=MMC_LQ(used_lam,used_mu,in_c)"
    assert stored[address].value == close(8 / 9)
    assert formulas.defined_names["qtsxl_sheet"].hidden
    assert formulas.sheet_properties.pageSetUpPr.fitToPage


def test_inputs_have_validation_and_a_hint():
    sheet = openpyxl.load_workbook(BytesIO(template("MMC")))["MMC"]
    ((_, address),) = sheet.defined_names["in_c"].destinations
    (rule,) = (rule for rule in sheet.data_validations.dataValidation if address.replace("$", "") in rule.sqref)
    assert (rule.type, rule.formula1) == ("whole", "1")
    assert "side by side" in rule.prompt


def test_several_pages_keep_their_own_names_words_and_inputs():
    pages = [
        Page("MMC", {"lam": 1, "mu": 2, "c": 1}, name="Ann's 3.4", title="=1+1", story="A {small} shop.\n=A1"),
        Page("MMC", name="A1"),
    ]
    book = Book(workbook_bytes(pages))
    first, second = (Opened(book, page.name) for page in pages)
    second.set(in_c=4).solve()
    assert (first["out_L"], second["out_L"]) == close((1, qtsxl.MMC(6, 3, 4).L))
    assert {"=1+1", "A {small} shop.", "=A1"} <= set(book.sheets[first.name].values.values())


@pytest.mark.parametrize(
    ("pages", "words"),
    [
        ([Page("MMC", {"lambda": 1})], "did you mean lam"),
        ([Page("MMC", {"unit_lam": "per week"})], "per unit time"),
        ([Page("MMC", name="a/b")], "cannot be called"),
        ([Page("MMC"), Page("MMC")], "a name of its own"),
        ([Page("MMC", {"lam": [1, 2]})], "one value for lam"),
        ([Page("JACKSON", {"lam": [[1, 2], [3, 4]]})], "one row or one column"),
        ([Page("MG1", {"service": f"empirical(data={[1.5] * 9000})"})], "characters in one cell"),
        ([Page("JACKSON", {"lam": [1] * 400})], "qtsxl run"),
    ],
)
def test_a_page_that_cannot_be_made_says_why(pages, words):
    with pytest.raises(QueueError, match=words):
        workbook_bytes(pages)


def test_a_refusal_empties_the_charts_but_keeps_the_way_out():
    sheet = new("MMC").set(in_lam=10).solve()
    assert "use at least 4 servers" in sheet["out_CHECK"]
    assert sheet["out_LQ"].code == "#NUM!"
    assert sheet["table_1"] == sheet["table_2_of_WQ_CDF"] == []
    assert all(isinstance(y, QueueError) for _, y in chart_points(sheet, template("MMC"), 2)[0])
    assert sheet["table_3"][0] == [4]
    assert sheet["out_SERVERS_WQ"] == 5


def test_blank_rows_of_a_table_draw_no_point():
    """Erlang C has no answer for the what-if's first rows, and the table ends early."""
    sheet = new("ERLANG")
    lost, waiting = map(dict, chart_points(sheet, template("ERLANG"), 1))
    assert lost == close({c: qtsxl.ERLANG(c, 7).B for c in range(6, 15)} | lost)
    assert min(lost) < 7 < min(waiting)
    assert waiting == close({c: qtsxl.ERLANG(c, 7).C for c in waiting})


@pytest.mark.parametrize(("lam", "mu"), [(0.01, 3), (8.99, 3), (6e-6, 3e-6), (6e6, 3e6)])
def test_tables_range_to_the_far_tail_at_any_scale(lam, mu):
    sheet, queue = new("MMC").set(in_lam=lam, in_mu=mu).solve(), qtsxl.MMC(lam, mu, 3)
    counts, times = column(sheet["table_1"]), column(sheet["table_2"])
    assert queue.PN_CDF(counts[-1]) > 0.998
    assert column(sheet["table_1_of_PN"]) == close([queue.PN(n) for n in counts])
    assert len(times) >= 25 and times == sorted(set(times))
    assert column(sheet["table_2_of_W_CDF"])[-1] == pytest.approx(0.999, abs=1e-4)


def test_a_block_takes_its_size_from_what_is_filled_in():
    sheet = new("JACKSON").set(in_lam=[[1], [0]], in_mu=[[4], [5]], in_routing=ROUTING, in_c=[]).solve()
    assert column(sheet["out_NODE_L"]) == close(list(qtsxl.JACKSON([1, 0], [4, 5], ROUTING).NODE_L))
    assert [sheet.book.read(sheet.beside("in_routing", i, -1)) for i in range(3)] == [[[0.5]], [[0.25]], [[""]]]


@pytest.mark.parametrize("values", [False, True])
def test_blocks_grow_to_hold_large_inputs(values):
    mu = [3 + i / 100 for i in range(150)]
    sheet = new("SERIES", values, lam=2, mu=mu)
    assert column(sheet["out_NODE_L"]) == close([2 / (rate - 2) for rate in mu])
    sheet.set(in_mu=[[4]] * 153).solve()
    assert column(sheet["out_NODE_L"]) == close([1] * 153)


def test_tables_grow_to_hold_long_results_or_say_that_they_are_full():
    sheet = new("RANDOM", dist="exp(mean=1)", n=130)
    assert column(sheet["out_SAMPLE"]) == close(list(qtsxl.RANDOM("exp(mean=1)", 130).SAMPLE))

    def warned():
        return any("more than fits" in str(value) for value in sheet.book.sheets["RANDOM"].values.values())

    assert not warned()
    sheet.set(in_n=200).solve()
    assert warned()


def test_status_and_results_stay_on_the_first_screen_beside_a_wide_matrix():
    book = new("JACKSON").book
    for name in ("out_CHECK", "out_L", "in_lam"):
        area = book.area(name, "JACKSON")
        assert area.top <= 20 and area.left <= 14


def test_every_simulated_estimate_has_its_interval():
    sheet, model = new("SIM"), qtsxl.SIM(**qtsxl.SIM.spec.example_inputs)
    assert sheet["halfwidth_WQ"] == close(model.HALFWIDTH("WQ"))
    assert sheet["halfwidth_SL"] == close(model.HALFWIDTH(f"SL({sheet['arg_SL_t']})"))
    network = qtsxl.SIMNET(**qtsxl.SIMNET.spec.example_inputs)
    assert column(new("SIMNET")["halfwidth_NODE_L"]) == close(list(network.HALFWIDTH("NODE_L")))
    designs = qtsxl.SIMCOMPARE(**qtsxl.SIMCOMPARE.spec.example_inputs)
    compared = new("SIMCOMPARE")
    assert (compared["out_DIFF_L"], compared["halfwidth_DIFF_L"]) == close((designs.DIFF("L"), designs.HALFWIDTH("L")))


def test_an_approximation_says_so_and_shows_the_exact_value_where_there_is_one():
    sheet = new("GGAPPROX", lam=1, mu=2, scv_a=1, scv_s=3, c=1)
    assert "RESULTS (APPROXIMATE)" in sheet.book.sheets["GGAPPROX"].values.values()
    assert sheet["beside_WQ_1"] == close(1)  # Pollaczek-Khinchine
    assert sheet.set(in_scv_a=0.5, in_scv_s=1).solve()["beside_WQ_1"] == close((5**0.5 - 1) / 4)  # E2/M/1
    assert sheet.set(in_scv_a=0.1).solve()["beside_WQ_1"] == ""


def test_the_histogram_counts_every_value_against_the_fit():
    data = [1, 1, 2, 2, 2, 3, 4, 6, 9, 13]
    rows = new("FIT", data=data, family="exp")["table_1_histogram"]
    assert [row[2] for row in rows] == [5, 1, 1, 0, 1, 0, 0, 1, 0, 0, 0, 1]
    assert rows[0][3] == close(10 * (1 - math.exp(-2 / 4.3)))
    assert sum(row[3] for row in rows) == close(10)


def test_conditional_formats_survive_copying_a_sheet_between_workbooks_in_calc():
    """Calc matches their styles by number, and drops any name in their conditions."""
    parts = [ZipFile(BytesIO(template(model))) for model in ("MMC", "SIM")]
    first, second = (re.search("<dxfs.*</dxfs>", part.read("xl/styles.xml").decode())[0] for part in parts)
    assert re.sub(r'numFmtId="\d+"', "", first) == re.sub(r'numFmtId="\d+"', "", second)
    conditions = re.findall("<formula>(.*?)</formula>", parts[0].read("xl/worksheets/sheet1.xml").decode())
    assert conditions and not any("_" in condition for condition in conditions)
    assert all('"OK"&amp;""' in condition for condition in conditions if "OK" in condition)


def test_the_running_total_of_the_states_shows_only_while_no_state_is_skipped():
    sheet, queue = new("MD1", lam=1, mu=2), qtsxl.MD1(1, 2)
    assert column(sheet["table_1_of_PN_CDF"])[3] == close(sum(map(queue.PN, range(4))))
    assert sheet.set(in_lam=1.98).solve()["table_1_of_PN_CDF"] == []
    assert sheet["table_1"][1][0] > 1


@pytest.mark.parametrize("lam", [0.3, 0.47, 0.85])
def test_a_what_if_steps_through_the_input_and_keeps_its_ends(lam):
    rates = column(new("MG1SJF", lam=lam, service="exp(mean=1)")["table_2"])
    assert lam in rates and rates == sorted(set(rates))
    assert (rates[0], rates[-1]) == (0, close(0.9))


def test_a_curve_steps_on_round_numbers_and_draws_a_constant_as_a_level_line():
    sheet = new("SLOWDOWN", lam=0.5, service="exp(mean=1.5)")
    assert column(sheet["table_1"])[:3] == close([0.3, 0.5, 1])
    assert column(sheet["table_1_of_PS"]) == close([4] * 31)
