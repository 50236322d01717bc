"""Runs cadlink from a checkout, with nothing but Python 3.11 or later. The first run makes .venv.

python3 run.py demo           builds the crank press into outputs/crank-press
python3 run.py test [ARGS]    runs the tests; ARGS go to pytest, and --long runs the slow rest
python3 run.py COMMAND ...    any cadlink command, such as: build my.toml
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXTRAS = {"test": "[test]", "serve": "[web]"}


def install(extras: str) -> None:
    """Again only if pyproject.toml has changed, or the checkout has moved."""
    stamp = VENV / f"installed{extras}"
    wanted = os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()
    if stamp.is_file() and stamp.read_bytes() == wanted:
        return
    print("Installing into .venv; this takes a minute, once.", file=sys.stderr)
    if not PYTHON.exists() or subprocess.run([PYTHON, "-m", "pip", "-V"], capture_output=True).returncode:
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--editable", f".{extras}"], cwd=ROOT, stdout=sys.stderr, check=True)
    stamp.write_bytes(wanted)


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        print(__doc__)
        return 0 if arguments else 2
    if tuple(sys.version_info) < (3, 11):
        sys.exit(f"cadlink needs Python 3.11 or later, and this is {sys.version.split()[0]}")
    command, *rest = arguments
    try:
        install(EXTRAS.get(command, ""))
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"could not set up .venv: {error}")
    if command == "test":
        return subprocess.call([PYTHON, "-m", "pytest", "-q", "-n", "auto", *rest], cwd=ROOT)
    if command == "demo":
        return subprocess.call(
            [PYTHON, "-m", "cadlink", "build", "examples/crank-press.toml", *rest], cwd=ROOT
        )
    return subprocess.call([PYTHON, "-m", "cadlink", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
