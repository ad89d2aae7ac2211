"""Every template in real Calc with the add-in."""

import pytest

import qtsxl
from qtsxl.sheets.template import Page, workbook_bytes


def set_servers(office, path, counts):
    sheet = office.open(path).Sheets.getByIndex(0)
    seen = []
    for c in counts:
        office.named(sheet, "in_c").Value = c
        plotted = [
            sequence.Values.Data[:3]
            for chart in sheet.Charts
            for sequence in chart.EmbeddedObject.FirstDiagram.CoordinateSystems[0]
            .ChartTypes[0]
            .DataSeries[0]
            .DataSequences
            if sequence.Values.Role == "values-y"
        ]
        seen.append([*(office.values(office.named(sheet, name))[0][0] for name in ("out_CHECK", "out_LQ")), plotted])
    return seen


def test_changing_c_updates_results_and_charts_and_status_says_why_not(calc, tmp_path):
    (tmp_path / "MMC.xlsx").write_bytes(workbook_bytes([Page("MMC")]))
    (status, queue, plotted), (refusal, error, _) = calc.run(set_servers, tmp_path / "MMC.xlsx", [4, 1])
    model = qtsxl.MMC(6, 3, 4)
    assert (status, queue) == ("OK", pytest.approx(model.LQ))
    assert plotted[0] == pytest.approx([model.PN(n) for n in range(3)])
    assert plotted[1][0] == pytest.approx(model.WQ_CDF(0))
    assert "use at least 3 servers" in refusal and error == "#NUM!"
