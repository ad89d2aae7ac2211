import pytest

from qtsxl.cli.inputs import add_inputs, read_inputs
from qtsxl.cli.options import Parser
from qtsxl.core.errors import QueueError


def read(*words):
    parser = Parser()
    add_inputs(parser)
    return read_inputs(parser.read(list(words)), "DEMO", ["lam", "x"]).values


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("6", 6),
        ("3/5", 0.6),
        ("80%", 0.8),
        ("-1e-3", -0.001),
        ("1.310", 1.31),
        ("0:04:00", 240),
        ("inf", "inf"),
        ("", None),
        ("1,2/4,inf", [[1], [0.5], ["inf"]]),
        ("[1, 2]", [[1], [2]]),
        ("[[1, 2]]", [[1, 2]]),
        ("1,2;,4", [[1, 2], [None, 4]]),
        ("{1,2;3,4}", [[1, 2], [3, 4]]),
        ("[[1,2], [3,4]]", [[1, 2], [3, 4]]),
        ("hyperexp(probs=[0.3, 0.7], means=[1, 4])", "hyperexp(probs=[0.3, 0.7], means=[1, 4])"),
        ('[erlang(k=3, mean=2), "det(value=1)"]', [["erlang(k=3, mean=2)"], ["det(value=1)"]]),
    ],
)
def test_values(text, value):
    assert read(f"X={text}") == {"x": value}


@pytest.mark.parametrize(
    ("content", "column", "value"),
    [
        ("t,calls\na,1\nb,2\n", "#Calls", [[1], [2]]),
        ("Calls, March\nt,calls\na,1\nb,2\nTotal,3\n", "#calls", [[1], [2]]),
        ("t,# calls\na,1\n", "## calls", [[1]]),
        ("t,p,v\na,1,2\n", "#v,p", [[2, 1]]),
        ("t,x,y\na,1,2\n", "", [[1]]),
        ("0.5,0.5\n1,\n", "", [[0.5, 0.5], [1, None]]),
        (",up,down\nup,0.5,0.5\ndown,1,0\n", "", [[0.5, 0.5], [1, 0]]),
        ("law\nexp(mean=1)\n", "", [["exp(mean=1)"]]),
    ],
)
def test_files(tmp_path, content, column, value):
    path = tmp_path / "week #1.csv"
    path.write_text(content)
    assert read(f"x=@{path}{column}") == {"x": value}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["lambda=6"], "did you mean lam"),
        (["rho=6"], "inputs are lam, x"),
        (["6"], "not name=value"),
        (["x=1", "x=2"], "given twice"),
        (["x=[1,2"], "do not match"),
        (["x=1,000"], "thousands"),
        (["x=4:00"], "h:mm:ss"),
        (["x=@absent.csv#calls"], "no file absent.csv:"),
    ],
)
def test_mistakes(words, message):
    with pytest.raises(QueueError, match=message):
        read(*words)
