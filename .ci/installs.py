"""Installs cadlink as a stranger would, into clean environments, and runs the main job from another folder.

python3 .ci/installs.py [wheel-lowest] [git-newest] [wheel-extras-lowest] [git-extras-newest]
It takes what is committed, and needs several minutes and a package index.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
import urllib.request
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CASES = ("wheel-lowest", "git-newest", "wheel-extras-lowest", "git-extras-newest")
EXTRAS = ("solid", "web")
# What build123d depends on needs later versions of these than cadlink does.
RAISED_BY_SOLID = ("numpy", "pillow")


def lowest(extras):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needs = project["dependencies"] + [
        it for extra in extras for it in project["optional-dependencies"][extra]
    ]
    raised = RAISED_BY_SOLID if "solid" in extras else ()
    return [it.replace(">=", "==") for it in needs if not it.startswith(raised)]


def try_case(case, folder):
    def run(program, *arguments, status=0):
        done = subprocess.run([programs / program, *arguments], cwd=folder, capture_output=True, text=True)
        if done.returncode != status or "Traceback" in done.stderr or "Warning:" in done.stderr:
            sys.exit(f"{case}: {program} {arguments} ended with {done.returncode}\n{done.stderr[-3000:]}")

    venv.create(folder / "env", with_pip=True)
    programs, extras = folder / "env" / ("Scripts" if os.name == "nt" else "bin"), EXTRAS * ("extras" in case)
    # Older versions of pip want a host in the address.
    source = ROOT.as_uri().replace("file://", "git+file://localhost")
    if "wheel" in case:
        run("pip", "wheel", "--no-deps", source)
        source = next(folder.glob("cadlink-*.whl")).as_uri()
    run("pip", "install", f"cadlink[{','.join(extras)}] @ {source}", *lowest(extras) * ("lowest" in case))
    run("cadlink", "new", "slider-rocker", "flap.toml")
    run("cadlink", "build", "flap.toml", "--set", "loads.torque=5")
    run("cadlink", "fit", ROOT / "examples/housing-tight.toml", "-o", "fitted.toml")
    run("cadlink", "build", "fitted.toml")
    run("cadlink", "batch", ROOT / "examples/family.csv", "--check-only")
    if (folder / "outputs/flap/assembly.step").exists() != bool(extras):
        sys.exit(f"{case}: assembly.step does not go with the extra")
    if not extras:
        return run("cadlink", "serve", "--no-browser", status=2)
    with subprocess.Popen(
        [programs / "cadlink", "serve", "--port", "0", "--no-browser"], stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            address = re.search(r"http\S+", server.stderr.readline())[0]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            direct.open(f"{address}main.js")
            draft = direct.open(f"{address}api/open?example=housing-fits", b"").read()
            if b"Fits" not in direct.open(f"{address}api/scene", draft).read():
                sys.exit(f"{case}: the page does not show the example")
        finally:
            server.terminate()


if __name__ == "__main__":
    for case in sys.argv[1:] or CASES:
        with tempfile.TemporaryDirectory() as folder:
            try_case(case, Path(folder))
        print(f"{case}: works", flush=True)
