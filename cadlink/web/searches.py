"""Searches that are under way, by the page's tickets: how far they are, and whether to stop."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from cadlink.core.progress import Progress, interruptible, watched


class StoppedError(Exception):
    """Ends slow work that is no longer wanted."""


def refuse_to_search(done: int, total: int) -> None:
    raise StoppedError


class Searches:
    def __init__(self) -> None:
        self._shares: dict[str, float] = {}
        # A stop may arrive before its search.
        self._stopped: deque[str] = deque(maxlen=64)

    @contextmanager
    def followed(self, ticket: str) -> Iterator[Progress]:
        def unless_stopped() -> None:
            if ticket and ticket in self._stopped:
                raise StoppedError

        def progress(done: int, total: int) -> None:
            unless_stopped()
            self._shares[ticket] = done / max(total, 1)

        try:
            with watched(progress), interruptible(unless_stopped):
                yield progress
        finally:
            self._shares.pop(ticket, None)

    def share(self, ticket: str) -> float | None:
        return self._shares.get(ticket)

    def stop(self, ticket: str) -> None:
        self._stopped.append(ticket[:64])
