import subprocess
import sys

from support import EXAMPLES, need_module

SCRIPT = """
import asyncio, contextlib, gc, http.client, io, pathlib, re, sys, tempfile
import cadlink

async def cell():
    with contextlib.redirect_stderr(io.StringIO()) as said:
        cadlink.serve(sys.argv[2], port=0, open_browser=False)
    gc.collect()
    connection = http.client.HTTPConnection(re.search("http://([^/]+)", said.getvalue())[1], timeout=30)
    connection.request("GET", "/")
    print(connection.getresponse().status, *(it.name for it in pathlib.Path(sys.argv[1]).rglob("*.dxf")))

tempfile.tempdir = sys.argv[1]
asyncio.run(cell())
"""


def test_serve_returns_and_keeps_its_files_until_python_ends(tmp_path):
    need_module("starlette")
    command = [sys.executable, "-c", SCRIPT, tmp_path, EXAMPLES / "housing-fits.toml"]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (run.stdout, run.stderr, run.returncode) == ("200 housing.dxf\n", "", 0)
    assert list(tmp_path.iterdir()) == []
