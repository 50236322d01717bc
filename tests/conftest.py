import os
from collections import defaultdict
from dataclasses import dataclass
from importlib import import_module

import pytest

from cadlink.cli import main

from support import PRESS, need_module, need_program, strict_json

# For the workers and commands that this process starts: idle BLAS threads would spin on the others' cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="Run the long tests in the place of the others.")


def pytest_collection_modifyitems(config, items):
    """`@pytest.mark.long(but=3)` leaves three of a test's cases to the quick run. Of many seeds, it has a quarter."""
    cases, long = defaultdict(list), set()
    for item in items:
        cases[item.path, item.originalname].append(item)
    for own in cases.values():
        mark = own[0].get_closest_marker("long")
        if mark or ("seed" in own[0].fixturenames and len(own) >= 8):
            quick = mark.kwargs.get("but", 0) if mark else len(own) // 4
            long |= set(own) - {own[number * len(own) // quick] for number in range(quick)}
    # Tests that are named run whether or not they are long.
    if config.args_source != pytest.Config.ArgsSource.ARGS:
        items[:] = [it for it in items if (it in long) == config.getoption("long")]


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return strict_json(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder. A fault of cadlink's own is raised."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CADLINK_DEBUG", "1")

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def spec(tmp_path):
    """Writes a spec: by default the 200 mm quick-return, followed by `more`."""

    def write(more="", text=PRESS, name="spec.toml"):
        (tmp_path / name).write_text(text + more, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture(scope="module")
def browser():
    need_module("playwright")
    program = need_program("chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # It can find no host but this machine.
        yield playwright.chromium.launch(
            executable_path=program,
            args=[
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--disable-background-networking",
            ],
        )


@pytest.fixture
def no_solids(monkeypatch):
    """They have their own tests, and take as long as all the rest."""
    monkeypatch.setattr("cadlink.export.solids.available", lambda: False)


@pytest.fixture
def quick_build(no_solids, monkeypatch):
    """For tests of which files are written, and not of what they hold."""
    monkeypatch.setattr("cadlink.export.animation.animate.DEFAULT_FRAMES", 2)
    # The one that imports from the other comes first, or it would keep the stand-in.
    for module in ("jobs.pictures", "export.charts.for_report"):
        monkeypatch.setattr(import_module(f"cadlink.{module}"), "report_charts", lambda study, kinds: {})
