"""What many tests need: folders, outside tools, and the command run in this process."""

import json
import os
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
SHARED = ROOT.parent / "shared"

PRESS = '[mechanism]\ntype = "quick-return"\nstroke = 200\ntime_ratio = 1.2\n'


def _missing(what):
    if os.environ.get("CADLINK_REQUIRE_TOOLS"):
        pytest.fail(f"{what} is not installed")
    pytest.skip(f"{what} is not installed")


def need_program(name):
    return shutil.which(name) or _missing(name)


def need_module(name):
    if find_spec(name) is None:
        _missing(name)


def need_example(name):
    if "step =" in (EXAMPLES / f"{name}.toml").read_text(encoding="utf-8"):
        need_module("build123d")


def strict_json(text):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)
