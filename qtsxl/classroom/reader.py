"""Returned workbooks are read in another process, which is ended if one is too slow or takes too much memory."""

import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from qtsxl.classroom.submission import Submission, read_submission
from qtsxl.core.errors import QueueError, Unreadable
from qtsxl.models import registry

SECONDS_EACH = 10.0
MAX_MEMORY = 2 * 2**30


class Reader:
    def __init__(self, questions: Sequence[int]) -> None:
        self._questions = questions
        self._process: Any = None
        self._pipe: Any = None

    def read(self, data: bytes) -> Submission:
        """The last reading that came in time."""
        if not self._process:
            self._start()
        latest: Submission | str = "It is damaged, or takes too long or too much memory to read."
        deadline = time.monotonic() + SECONDS_EACH
        finished = False
        with suppress(EOFError, OSError):
            self._pipe.send_bytes(data)
            while not finished and self._pipe.poll(max(deadline - time.monotonic(), 0)):
                message = self._pipe.recv()
                finished, latest = message is None, message or latest
        if not finished:
            self.close()
        if isinstance(latest, str):
            raise Unreadable(latest)
        return latest

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far = context.Pipe()
        process = context.Process(target=_serve, args=(far, self._questions), daemon=True)
        process.start()
        self._process = process
        far.close()
        try:
            self._pipe.recv()  # starting up is not charged to the first workbook
        except (EOFError, OSError):
            raise RuntimeError("the process that reads the workbooks did not start") from None


def _serve(pipe: Any, questions: Sequence[int]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # or SciPy, once loaded, would reserve memory for every core
    registry.models()
    _limit_memory()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # the engine's last words would only alarm the teacher
    with suppress(EOFError, OSError):  # the parent has gone
        pipe.send(None)
        while True:
            _send_readings(pipe, pipe.recv_bytes(), questions)
            pipe.send(None)


def _limit_memory() -> None:
    """Only Linux enforces this. It is on top of what is reserved already, which grows with the number of cores."""
    if sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            reserved = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_DATA, (reserved + MAX_MEMORY,) * 2)


def _send_readings(pipe: Any, data: bytes, questions: Sequence[int]) -> None:
    """Any failure but a refusal ends this process, and the next workbook gets a fresh one."""
    has_read = False
    try:
        for submission in read_submission(data, questions):
            pipe.send(submission)
            has_read = True
    except QueueError as refusal:
        if not has_read:
            pipe.send(str(refusal))
