from dataclasses import dataclass

import pytest

from cadlink.cli import main

from support import PRESS, strict_json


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
