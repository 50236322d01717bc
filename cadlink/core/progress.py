"""How work deep within a call tells its progress to whoever shows it, and lets them stop it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[int, int], None]
_watcher: ContextVar[Progress | None] = ContextVar("watcher", default=None)
_interrupter: ContextVar[Callable[[], None] | None] = ContextVar("interrupter", default=None)


@contextmanager
def watched(progress: Progress | None) -> Iterator[None]:
    token = _watcher.set(progress)
    try:
        yield
    finally:
        _watcher.reset(token)


def report_progress(done: int, total: int) -> None:
    if progress := _watcher.get():
        progress(done, total)


@contextmanager
def interruptible(give_way: Callable[[], None]) -> Iterator[None]:
    """`give_way` is called between the steps of a proof, and may raise."""
    token = _interrupter.set(give_way)
    try:
        yield
    finally:
        _interrupter.reset(token)


def give_way() -> None:
    if interrupt := _interrupter.get():
        interrupt()
