import pytest

from qtsxl import QueueError
from tests.sheets.templates import new


@pytest.mark.parametrize(
    ("model", "block", "result", "down"),
    [
        ("SERIES", "in_mu", "out_L", True),
        ("JACKSON", "in_routing", "out_L", True),
        ("JACKSON", "in_routing", "out_L", False),
        ("MG1", "sample_service", "out_L", True),
    ],
)
@pytest.mark.parametrize("values", [False, True])
def test_a_paste_past_the_end_of_a_block_is_refused_not_cut_short(model, block, result, down, values):
    sheet = new(model, values)
    if block == "sample_service":
        sheet.set(in_service="pasted sample", sample_service=[[0.01], [0.02]])
    area = sheet.book.area(block, model)
    sheet.book.write(sheet.beside(block, area.height * down, area.width * (not down)), [[0.5]])
    assert "runs past the shaded cells" in sheet.solve()["out_CHECK"]
    assert sheet[result] is None if values else isinstance(sheet[result], QueueError)
