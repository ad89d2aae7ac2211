"""The line to the worker process: one line of JSON each way."""

from __future__ import annotations

import os
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from qtsxl.hosts.calc.shim.lines import Lines

# Calc is frozen while it waits. Every formula's size limit keeps it well within this many seconds.
TIMEOUT = float(os.environ.get("QTSXL_TIMEOUT", 30))
_STILL_THERE = 0.001


class WorkerFailed(Exception):
    """The worker could not be started, or died. The next request starts a new one."""


class WorkerOverran(WorkerFailed):
    """The worker took too long, and was stopped."""


class Connection:
    def __init__(self, command: list[str]) -> None:
        self._command = command
        self._process: Any = None
        self._deadline: float | None = None
        self._last_asked = 0.0
        self._overran = False
        self._lock = threading.Lock()

    def ask(self, request: list[Any], serve: Callable[[str, list[Any]], Any] | None = None) -> Any:
        """The worker's answer. Until it has one, it may ask things of `serve` in turn."""
        # Another thread's call ends soon. Our own, met again while a command waits, would never end.
        if not self._lock.acquire(blocking=serve is None):
            raise WorkerFailed("Another Queueing command is still running: wait for it to end.")
        try:
            # In the middle of a recalculation, asking the system after the worker would add a tenth to each cell.
            if not self._process or time.monotonic() - self._last_asked > _STILL_THERE:
                self.start()
            reply = self._exchange(request)
            while serve and reply[0] == "ask":
                reply = self._exchange(_served(serve, *reply[1:]))
            return reply[1]
        finally:
            self._lock.release()

    def start(self) -> None:
        if self._process and self._process.poll() is None:
            return
        self._stop()
        # LibreOffice's own Python settings would send the worker to the wrong libraries.
        kept = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON") and k != "LD_LIBRARY_PATH"}
        try:
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=kept,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise WorkerFailed(
                f"Python could not be started at {self._command[0]} ({error.strerror}): run `qtsxl install` again."
            ) from None
        self._lines = Lines(self._process.stdout, self._process.stdin)
        threading.Thread(target=self._watch, args=(self._process,), daemon=True).start()

    def _exchange(self, message: list[Any]) -> Any:
        self._last_asked = time.monotonic()
        self._overran, self._deadline = False, self._last_asked + TIMEOUT
        try:
            self._lines.send(message)
            return self._lines.receive()
        except (EOFError, OSError, ValueError):
            self._stop()
            if self._overran:
                raise WorkerOverran(
                    f"This took more than {TIMEOUT:g} seconds and was stopped: use `qtsxl run` on the command line."
                ) from None
            raise WorkerFailed("The qtsxl worker stopped: try again, and run `qtsxl doctor` if it recurs.") from None
        finally:
            self._deadline = None

    def _watch(self, process: Any) -> None:
        """Pipes have no timeout on Windows, so a thread ends a worker that overruns, which ends the wait."""
        while process is self._process:
            time.sleep(0.25)
            deadline = self._deadline
            if process is self._process and deadline and time.monotonic() > deadline:
                self._overran = True
                process.kill()

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError, ValueError):
                process.communicate()


def _served(serve: Callable[[str, list[Any]], Any], method: str, args: list[Any]) -> list[Any]:
    try:
        return ["answer", serve(method, args)]
    except WorkerFailed:
        raise
    except Exception as error:  # the worker is waiting, and must hear of it
        return ["failure", str(error) or type(error).__name__]
