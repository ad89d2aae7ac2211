"""Running the command line inside a test."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from qtsxl.cli import main


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def text(self):
        assert self.status == 0, self.err
        return self.out

    @property
    def json(self):
        return json.loads(self.text)

    @property
    def refusal(self):
        """The one sentence that a mistake gets."""
        assert self.status != 0 and not self.out
        assert self.err.count("\n") == 1 and "itself failed" not in self.err, self.err
        return self.err


def qtsxl(*words):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main([str(word) for word in words])
    return Finished(status, out.getvalue(), err.getvalue())
