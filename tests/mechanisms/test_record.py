"""A type is one record: a toy one gets its spec, its build and its form from that alone."""

from __future__ import annotations

import tomllib
from dataclasses import replace

import pytest

import cadlink
from cadlink.core.keys import Angle, Length
from cadlink.mechanisms.record import TYPES, Example, Exclusion, MechanismType
from cadlink.web.draft import Draft
from cadlink.web.form import form_of
from cadlink.web.shelf import Shelf


@pytest.fixture
def wiper():
    @MechanismType(
        name="wiper",
        purpose="An arm that swings.",
        examples={
            "arm": Example(80, "from the shaft to the tip", given=True),
            "sweep": Example(100, given=True),
        },
        exclusions=[Exclusion(("sweep", "arc"), "each fixes the other")],
        figures={"half_sweep": "angle"},
        explanation="The arm turns about its shaft.",
    )
    def wiper(*, arm: Length, sweep: Angle | None = None, arc: Length | None = None, units: str = "mm"):
        sweep = sweep or arc / arm * 57.3
        keys = {"joints": {"O": (0, 0), "T": (arm, 0)}, "bodies": {"arm": ["O", "T"]}, "range": [0, sweep]}
        drawn = cadlink.linkage(fixed=["O"], driver="arm", units=units, **keys)
        return replace(drawn, type="wiper", quality={**drawn.quality, "half_sweep": sweep / 2})

    yield wiper
    del TYPES["wiper"]


def test_it_gets_its_spec_and_its_build(wiper, cli, quick_build, tmp_path):
    assert cli("new", "wiper").status == 0
    outcome = cli("build", "wiper.toml", "-o", "out", "--set", "mechanism.arm=12 cm")
    assert outcome.status == 0
    rows = {" ".join(line.split()) for line in outcome.out.splitlines()}
    assert {"arm 120 mm", "sweep 100°", "half sweep 50°"} <= rows
    assert "The arm turns about its shaft." in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_it_gets_its_form(wiper, tmp_path):
    spec, shelf = cadlink.starter_spec("wiper"), Shelf(tmp_path)
    fields = form_of(Draft(spec=spec).source(shelf))[0]["fields"]
    assert [(it["label"], it["unit"], it["required"], it["value"], it["help"]) for it in fields] == [
        ("arm", "mm", True, "80", "from the shaft to the tip"),
        ("sweep", "°", False, "100", ""),
        ("arc", "mm", False, "", ""),
    ]
    changed = Draft(spec=spec, changes=[("mechanism.arc", "50")]).changed(shelf).spec
    assert tomllib.loads(changed)["mechanism"] == {"type": "wiper", "arm": 80, "arc": 50}


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"arm": -1, "sweep": 9}, "greater than 0"), ({"arm": 1, "sweep": 9, "arc": 1}, "together")],
)
def test_its_keys_are_checked_although_its_annotations_are_text(wiper, keys, message):
    with pytest.raises(cadlink.InputError, match=message):
        wiper(**keys)


def test_a_number_must_say_what_it_measures():
    def vague(*, size: float):
        pass

    with pytest.raises(TypeError, match="size"):
        MechanismType(name="vague", purpose="", examples={}, explanation="")(vague)
    assert "vague" not in TYPES
