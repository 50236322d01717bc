"""Hands one piece of work to a second Python, which the command starts before its own slow imports.

Without one, or if anything goes wrong there, the work is done here when its result is asked for. So an error
is always raised by this process. A pool would leave its worker behind if the command were killed.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pkgutil import resolve_name
from subprocess import DEVNULL, PIPE
from typing import Any

# Work goes by its name, so that this process need not import what only the other uses.
PICTURES = "cadlink.jobs.pictures:make_pictures"
# In seconds: how long it may take to stop its ffmpeg and end.
PATIENCE = 10
# Garbage is collected after so many new objects.
RARE_COLLECTION = 500_000

_waiting: list["subprocess.Popen[bytes]"] = []


@contextmanager
def started(function: str) -> Iterator[None]:
    """It imports the function while it waits for its arguments."""
    if (os.cpu_count() or 1) > 1:
        # It finds the same packages as this process, and none that only lie in the working folder.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        command = [sys.executable, "-P", "-m", __name__, function]
        with suppress(OSError):
            _waiting.append(
                subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, env=environment)
            )
    try:
        yield
    finally:
        while _waiting:
            with _waiting.pop() as unused:
                unused.kill()


@contextmanager
def meanwhile(function: str, *arguments: Any) -> Iterator[Callable[[], Any]]:
    """Gives a function that waits for the result. The work has ended when the block has."""

    def work() -> Any:
        return resolve_name(function)(*arguments)

    if not _waiting:
        yield work
        return
    process = _waiting.pop()
    sender = threading.Thread(target=_send, args=(process, pickle.dumps(arguments)), daemon=True)

    def result() -> Any:
        try:
            return pickle.load(process.stdout)  # type: ignore[arg-type]
        except (EOFError, OSError, pickle.UnpicklingError):
            _end(process, sender)
            return work()

    sender.start()
    try:
        yield result
    finally:
        _end(process, sender)


def _send(process: "subprocess.Popen[bytes]", content: bytes) -> None:
    """In a thread, since the other reads only once it has made its imports."""
    assert process.stdin
    with suppress(OSError):
        process.stdin.write(content)
        process.stdin.flush()


def _end(process: "subprocess.Popen[bytes]", sender: threading.Thread) -> None:
    sender.join(PATIENCE)
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    try:
        process.wait(PATIENCE)
    except subprocess.TimeoutExpired:
        process.kill()


def _serve(function: str) -> None:
    gc.set_threshold(RARE_COLLECTION)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    work = resolve_name(function)
    arguments = pickle.load(sys.stdin.buffer)

    def watch() -> None:
        """The pipe closes when the command ends, however it does."""
        os.read(sys.stdin.fileno(), 1)
        interrupt_main()

    threading.Thread(target=watch, daemon=True).start()
    pickle.dump(work(*arguments), answers)
    answers.flush()
    # Nobody needs it to free its objects one by one.
    os._exit(0)


if __name__ == "__main__":
    _serve(sys.argv[1])
