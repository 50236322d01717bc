"""What a release has promised: its public surface, and its specs and results."""

import inspect
import json
from pathlib import Path

import pytest
import typer

import cadlink
from cadlink.cli import app
from cadlink.inputs.specs import schema
from cadlink.mechanisms.record import TYPES

HERE = Path(__file__).parent
SPECS = sorted(HERE.glob("format-*/*.toml"))
# The other members of these classes are the engine's.
MEMBERS = {
    "Design": "type units requirements dimensions quality ranges positions warnings placed",
    "Region": "box circle polygon name warnings shape",
    "LockError": "input",
}


def arguments(name, function):
    for number, it in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if it.kind is it.KEYWORD_ONLY else f"argument {number}"
        yield f"python {name} {place} {it.name}" + (
            "" if it.default is it.empty else f" = {str(it.default).partition('(')[0]}"
        )


def surface():
    samples = {
        "Design": cadlink.quick_return(stroke=1, time_ratio=1),
        "Region": cadlink.Region.box(0, 0, 1, 1),
        "LockError": cadlink.LockError(""),
    }
    for name in cadlink.__all__:
        yield f"python {name}"
        if name in MEMBERS:
            for member in MEMBERS[name].split():
                yield f"python {name}.{member}"
                if callable(method := getattr(samples[name], member)):
                    yield from arguments(f"{name}.{member}", method)
        elif not name.endswith("Error"):
            yield from arguments(name, getattr(cadlink, name))
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"command {name} {flag}" for parameter in command.params for flag in parameter.opts)
    sources = {
        "links.NAME": cadlink.LinkSize,
        "loads.NAME": cadlink.Mass,
        "region": cadlink.Region,
        "tolerances.NAME": cadlink.Tolerance,
        "joints.NAME": cadlink.Joint,
        "carries": cadlink.Carried,
        "forces": cadlink.Force,
        "springs": cadlink.Spring,
    } | schema.TABLES
    tables = {name: schema.spec_keys(source) for name, source in sources.items()} | {"": schema.SPEC_KEYS}
    for name, keys in (tables | {it: schema.mechanism_keys(it) for it in TYPES}).items():
        yield from (f"spec [{name}] {key}" for key in keys if key != "each")


def test_the_public_surface_is_the_pinned_one():
    pinned, present = set((HERE / "surface.txt").read_text(encoding="utf-8").splitlines()), set(surface())
    assert sorted(pinned - present) == [], "these were released, and must stay"
    assert sorted(present - pinned) == [], "these are new: pin them if they are meant to last"


def assert_holds(old, new, path=""):
    """All that the old result has, the new one has too. Sentences may be reworded."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{path}.{key}"
            if key != "warnings":
                assert_holds(value, new[key], f"{path}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), path
        for one, other in zip(old, new, strict=True):
            assert_holds(one, other, path)
    elif isinstance(old, float):
        # What is within the space's tolerance may change within it.
        assert new == (
            pytest.approx(old, rel=1e-3, abs=0.02)
            if path.startswith((".space", ".loads"))
            else pytest.approx(old, rel=1e-6, abs=1e-4)
        ), path
    else:
        assert new == old, path


@pytest.mark.parametrize("spec", SPECS, ids=lambda it: it.stem)
def test_a_saved_spec_gives_its_saved_result(spec):
    saved, project = json.loads(spec.with_suffix(".json").read_text(encoding="utf-8")), cadlink.load(spec)
    assert set(saved.pop("table columns")) <= cadlink.table(project, steps=1).keys()
    assert_holds(saved, cadlink.check(project))
