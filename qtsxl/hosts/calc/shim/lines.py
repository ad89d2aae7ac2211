"""Lines of JSON over a pair of pipes, for both ends. Only one line is ever on its way."""

from __future__ import annotations

import json
import os
import select
import time
from typing import IO, Any

# To sleep on a pipe and be woken costs several times what a closed form does. While Calc recalculates, the next
# line is never far off, so each end stays awake for this many seconds first: long enough for the system to give
# the two a core each.
_AWAKE = 5e-3

_encode = json.JSONEncoder(check_circular=False).encode
_decode = json.JSONDecoder().raw_decode


class Lines:
    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._poller = select.poll() if hasattr(select, "poll") else None  # Windows cannot poll a pipe
        if self._poller:
            self._poller.register(incoming, select.POLLIN)

    def send(self, message: list[Any]) -> None:
        self._outgoing.write(f"{_encode(message)}\n".encode())
        self._outgoing.flush()

    def receive(self) -> list[Any]:
        """Raises EOFError when the other end has gone."""
        if self._poller:
            until = time.perf_counter() + _AWAKE
            while not self._poller.poll(0) and time.perf_counter() < until:
                os.sched_yield()
        line = self._incoming.readline()
        if not line.endswith(b"\n"):
            raise EOFError
        return _decode(line.decode())[0]
