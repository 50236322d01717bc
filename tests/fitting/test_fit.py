import dataclasses
import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely

import cadlink
from cadlink import Fit, Project, Region, Space

from designs import joint_paths, poses
from housings import CLEARANCE, KINDS, tight_case
from support import EXAMPLES

PRESS = cadlink.quick_return(stroke=200, time_ratio=1.2, min_transmission_angle=35)
LINKS = cadlink.Links(width=20)
ROOM = Space(inside=Region.box(-600, -600, 600, 600), clearance=2)


def angle(project):
    return project.design.quality["min_transmission_angle"]


def joint(project, name, position=1):
    return complex(*project.design.positions[position - 1].joints[name])


def fitted(space=ROOM, design=PRESS, **options):
    found = cadlink.fit(Project(design, links=LINKS, space=space, fit=Fit(**options)))
    assert found.fits
    return found.project


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS * 2)))
@pytest.mark.long(but=2)
def test_it_finds_the_way_into_a_housing_built_round_a_hidden_design(seed, kind):
    project, hidden = tight_case(seed, kind)
    assert cadlink.check(project)["space"]["verdict"] == "collides"
    found = cadlink.fit(project)
    assert (found.fits, found.shortfall) == (True, 0)
    assert angle(found.project) >= angle(hidden) - 0.05
    assert found.project.design.requirements.items() >= project.design.requirements.items()
    if kind != "crank-rocker":
        housing = project.space.inside.shape()
        for cores, radius in poses(found.project, steps=600).values():
            assert shapely.within(cores, housing).all()
            assert shapely.distance(cores, housing.boundary).min() - radius >= CLEARANCE


def test_a_design_that_fits_at_its_best_stays_as_it_is():
    project = fitted(design=PRESS.placed(angle=10, origin=(5, 7)))
    assert project.design.dimensions == pytest.approx(PRESS.dimensions)
    assert cadlink.solve(project)["placement"] == {"mirror": False, "angle": 10, "origin": [5, 7]}


def test_a_pinned_shaft_turns_the_mechanism_away_from_an_obstacle():
    project = fitted(Space(keep_out=[Region.box(150, -300, 500, 400)], clearance=5), at={"A0": (20, 30)})
    assert joint(project, "A0") == pytest.approx(20 + 30j)
    assert angle(project) == pytest.approx(47.2, abs=0.01)


def test_a_slider_runs_along_a_given_line_from_a_given_point():
    project = fitted(at={"B": (100, -50)}, direction=-90)
    assert [joint(project, "B", 1), joint(project, "B", 2)] == pytest.approx([100 - 50j, 100 - 250j])


def test_a_shaft_and_a_line_together_fix_the_free_dimension():
    project = fitted(at={"A0": (0, 0)}, direction=90, through=(110, 0))
    assert joint_paths(project, steps=8)["B"].real == pytest.approx(110, abs=0.01)
    assert project.design.dimensions["offset"] == pytest.approx(110, abs=0.01)
    with pytest.raises(cadlink.NoSolutionError, match="misses them by"):
        fitted(at={"A0": (0, 0)}, direction=90, through=(550, 0))


def test_the_least_space_is_that_of_a_scan():
    least = cadlink.envelope(fitted(Space(), aim="space")).area
    low, high = PRESS.ranges["coupler"]
    scan = [cadlink.quick_return(stroke=200, time_ratio=1.2, coupler=it) for it in np.linspace(low, high, 12)]
    assert least == pytest.approx(
        min(cadlink.envelope(Project(it, links=LINKS)).area for it in scan), rel=2e-3
    )


def test_the_most_clearance_in_a_circle_is_that_of_the_least_circle():
    project = fitted(Space(inside=Region.circle(900, 50, 800)), aim="clearance", keep="dimensions")
    expected = 400 - shapely.minimum_bounding_radius(cadlink.envelope(project))
    assert cadlink.check(project)["space"]["clearance"] == pytest.approx(expected, abs=0.2)


def test_the_nearest_miss_says_by_how_much():
    needed = shapely.minimum_bounding_radius(cadlink.envelope(Project(PRESS, links=LINKS)))
    space = Space(inside=Region.circle(0, 0, 2 * needed - 6), clearance=2)
    found = cadlink.fit(Project(PRESS, links=LINKS, space=space, fit=Fit(keep=["dimensions"])))
    assert (found.fits, found.shortfall) == (False, pytest.approx(5, abs=0.2))


def test_a_drawn_linkage_is_placed_within_a_wall():
    leg = cadlink.load(EXAMPLES / "jansen-leg.toml")
    xmin, ymin, xmax, ymax = cadlink.envelope(
        dataclasses.replace(leg, design=leg.design.placed(angle=90, origin=(500, 0)))
    ).bounds
    inner, outer = (Region.box(xmin - it, ymin - it, xmax + it, ymax + it) for it in (1, 10))
    found = cadlink.fit(
        dataclasses.replace(leg, space=Space(keep_out=[Region(inner.contours + outer.contours)]))
    )
    assert found.fits
    assert inner.shape().contains(cadlink.envelope(found.project))


def test_the_command_writes_a_spec_that_keeps_comments_and_finds_its_files(cli):
    assert cli("check", EXAMPLES / "housing-tight.toml").status == 1
    outcome = cli("fit", EXAMPLES / "housing-tight.toml", "-o", "deep/new.toml", "--json")
    result, text = outcome.json, Path("deep/new.toml").read_text(encoding="utf-8")
    assert (outcome.status, result.pop("fit")["fits"], result["space"]["verdict"]) == (0, True, "fits")
    assert result == cli("check", "deep/new.toml", "--json").json
    assert "# what lies above this may be spent on space" in text
    assert 35 <= result["quality"]["min_transmission_angle"] < 47
    cli("fit", EXAMPLES / "housing-tight.toml", "-o", "deep/again.toml")
    assert Path("deep/again.toml").read_text(encoding="utf-8") == text


def test_a_miss_claims_nothing_and_spares_the_source(cli, spec):
    source = spec("[space.inside]\nbox = [0, 0, 300, 150]\n")
    shutil.copy(source, "before.toml")
    outcome = cli("fit", source, "-o", "spec.toml", "--keep", "dimensions,mirror")
    assert outcome.status == 1
    assert "misses by about" in outcome.out
    assert "may still exist" in outcome.out
    assert source.read_text() == Path("before.toml").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "nothing to fit into"),
        (["--aim", "spaec"], "did you mean 'space'"),
        (["--set", "fit.at.Q=[0,0]"], "'Q'"),
    ],
)
def test_refusals(options, message, cli, spec):
    outcome = cli("fit", spec(), "-o", "new.toml", *options)
    assert (outcome.status, Path("new.toml").exists()) == (2, False)
    assert message in outcome.err


@pytest.mark.parametrize(
    "text",
    [
        'mechanism = { type = "quick-return", stroke = 200, time_ratio = 1.2 }  # kept',
        'mechanism.type = "quick-return"\nmechanism.stroke = 200\n'
        "mechanism.time_ratio = 1.2  # kept\nplacement.mirror = true",
        '[Placement]\nAngle = "5°"  # kept\n[Mechanism]\ntype = "quick-return"\nstroke = 200\nTime Ratio = 1.2',
    ],
)
def test_a_spec_in_any_form_takes_changes(text, spec, tmp_path):
    changes = {
        "mechanism.coupler": 300.0,
        "placement.angle": 12.5,
        "placement.origin": [1.0, 2.5],
        "fit.at.A0": [0, 0],
    }
    cadlink.save_spec(spec(text=text), changes, tmp_path / "spec2.toml")
    assert cadlink.solve(cadlink.load(tmp_path / "spec2.toml", {"name": "spec"})) == cadlink.solve(
        cadlink.load(tmp_path / "spec.toml", changes)
    )
    assert "# kept" in (tmp_path / "spec2.toml").read_text(encoding="utf-8")


def test_a_pin_outside_the_housing_is_named():
    with pytest.raises(cadlink.NoSolutionError, match=r"A0 is pinned at .* outside 'inside'"):
        fitted(at={"A0": (700, 0)})
