"""Runs spread over processes. Only the command line imports this."""

import multiprocessing
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from qtsxl.core.errors import QueueError

Task = Callable[[int], Iterable[Any]]

MOST_JOBS = 256


def in_processes(task: Task, count: int, jobs: int) -> Iterator[Any]:
    """All that task(0), task(1), … yield, in that order. However this ends, it stops the workers.

    Each worker has a pipe of its own, which holds it back when it is ahead and shows when it has died.
    """
    context = multiprocessing.get_context("spawn")
    jobs = min(jobs, MOST_JOBS)
    workers, pipes = [], []
    try:
        for _ in range(jobs):
            near, far = context.Pipe()
            worker = context.Process(target=_work, args=(far,), daemon=True)
            with _deaf_to_interrupts():
                worker.start()
                workers.append(worker)
            pipes.append(near)
            far.close()
        for job, pipe in enumerate(pipes):
            pipe.send((task, range(job, count, jobs)))
        for index in range(count):
            results = pipes[index % jobs].recv()
            if isinstance(results, Exception):
                raise results
            yield from results
    except (EOFError, OSError) as error:
        raise QueueError("A worker process stopped, perhaps for lack of memory: use fewer jobs.") from error
    finally:
        for worker in workers:
            worker.terminate()
        for worker in workers:
            worker.join()


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """A process started now inherits this, so Ctrl-C cannot catch it halfway through its imports."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _work(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    with suppress(EOFError, OSError), np.errstate(all="ignore"):  # a broken pipe means that the parent has gone
        task, indices = pipe.recv()
        for index in indices:
            try:
                results: Any = list(task(index))
            except Exception as error:
                results = error
            pipe.send(results)
