import os
import re
import shutil
import subprocess
import sys

import pytest

from browsing import shows
from support import EXAMPLES, need_module


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """The address of `cadlink serve`, started on a spec with a housing, and the folder of that spec."""
    need_module("starlette")
    folder = tmp_path_factory.mktemp("served")
    shutil.copy(EXAMPLES / "housing-fits.toml", folder / "feed.toml")
    for name in ("housing.dxf", "secret.dxf"):
        shutil.copy(EXAMPLES / "housing.dxf", folder / name)
    command = [sys.executable, "-m", "cadlink", "serve", "feed.toml", "--port", "0", "--no-browser"]
    environment = os.environ | {"CADLINK_DEBUG": "1"}
    with subprocess.Popen(
        command, cwd=folder, env=environment, stderr=subprocess.PIPE, text=True, errors="replace"
    ) as server:
        try:
            yield re.search(r"http\S+", server.stderr.readline())[0], folder
        finally:
            server.terminate()
        assert server.stderr.read() == ""


@pytest.fixture
def page(browser, served, tmp_path, monkeypatch):
    """No test may raise an error in the page, or make it ask another address. Downloads go to an empty folder."""
    monkeypatch.chdir(tmp_path)
    page, faults = browser.new_page(viewport={"width": 1366, "height": 740}, reduced_motion="reduce"), []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
    page.on("request", lambda request: served[0] in request.url or faults.append(request.url))
    page.goto(served[0])
    shows(page, "#verdict", "Fits")
    yield page
    page.close()
    assert faults == []
