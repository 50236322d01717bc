"""Starts the server, on this machine's loopback address only."""

import asyncio
import socket
import sys
import tempfile
import threading
import webbrowser
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path

from cadlink.core.errors import InputError
from cadlink.core.files import PathLike
from cadlink.core.units import checked_count
from cadlink.web.shelf import Shelf

HOST = "127.0.0.1"
USUAL_PORT = 8765


def serve(spec: PathLike | None = None, *, port: int | None = None, open_browser: bool = True) -> None:
    """Serves the design page on this machine, and prints its address. It needs the extra `web`.

    It blocks until Ctrl-C. Where an event loop is running, as in a notebook, it returns at once,
    and the page is served until Python ends.

    Parameters
    ----------
    spec : str or path, optional
        The spec that the page starts with. The file is never changed.
    port : int, optional
        By default 8765, or any free one if that is taken. 0 asks for any free one.
    open_browser : bool
        Whether to open the page in the browser.

    Returns
    -------
    None

    Examples
    --------
    >>> import cadlink
    >>> cadlink.serve(port=8000, open_browser=False)  # doctest: +SKIP
    """
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise InputError(
            'the design page needs the extra web: in the cadlink folder, run pip install ".[web]"'
        )
    import uvicorn

    from cadlink.web.routes import application

    with ExitStack() as resources:
        folder = tempfile.TemporaryDirectory(prefix="cadlink-", ignore_cleanup_errors=True)
        shelf = Shelf(Path(resources.enter_context(folder)))
        start = None if spec is None else shelf.opened(Path(spec))
        listener = resources.enter_context(_listening(port))
        port = int(listener.getsockname()[1])
        app, address = application(shelf, start, port), f"http://{HOST}:{port}/"
        config = uvicorn.Config(app, log_level="critical", lifespan="off", timeout_graceful_shutdown=1)
        # The folder and the socket now last as long as the server.
        held = resources.pop_all()

    def run() -> None:
        with held, suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])

    background = _loop_is_running()
    end = "this Python session ends" if background else "you press Ctrl-C"
    print(f"The design page is at {address} until {end}.", file=sys.stderr, flush=True)
    if open_browser:
        # A text browser would not return.
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    if background:
        threading.Thread(target=run, daemon=True).start()
    else:
        run()


def _loop_is_running() -> bool:
    try:
        return asyncio.get_running_loop().is_running()
    except RuntimeError:
        return False


def _listening(port: int | None) -> socket.socket:
    number = USUAL_PORT if port is None else checked_count("port", port, 0, 65535)
    try:
        listener = socket.create_server((HOST, number))
    except OSError as error:
        if port is None:
            return _listening(0)
        raise InputError(f"cannot listen on port {port}: it is in use, or not allowed") from error
    # Otherwise each reply waits 40 ms between its head and its body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
