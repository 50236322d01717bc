"""With these links the crank and the slider lie at depths 4 to 12, and the coupler at 16 to 24."""

import dataclasses
import shutil
import tomllib
from pathlib import Path

import pytest
import shapely

import cadlink
from cadlink import Fit, Project, Region, Space
from cadlink.analysis.study import Study
from cadlink.fitting.search import Search
from cadlink.kinematics.placement import Placement

from designs import poses
from support import EXAMPLES, need_example, need_module

PRESS = cadlink.quick_return(stroke=200, time_ratio=1.2).placed(angle=40, origin=(900, 300))
LINKS = cadlink.Links(width=24, pin=10, thickness=8, gap=4)
# The envelope is 472 × 212, so the mechanism cannot dodge what stands at (160, 0) either way up.
BOX = Region.box(-112, -112, 372, 112)


def fit(*keep_out, inside=BOX, **options):
    space = Space(inside=inside, keep_out=keep_out, clearance=3)
    return cadlink.fit(
        Project(PRESS, links=LINKS, space=space, fit=Fit(keep=["dimensions", "mirror"], **options))
    )


@pytest.mark.parametrize(("height", "fits"), [(12.9, True), (13.5, False)])
def test_the_coupler_passes_over_a_boss_that_leaves_it_the_clearance(height, fits):
    found = fit(Region.circle(160, 0, 36, depth=(0, height)))
    assert found.fits == fits
    if fits:
        gaps = {
            link: shapely.distance(cores, shapely.Point(160, 0)).min() - radius - 18
            for link, (cores, radius) in poses(found.project, steps=200).items()
        }
        assert gaps["coupler"] < 0
        assert min(gaps["crank"], gaps["slider"]) >= 3


def test_a_ledge_in_front_needs_only_the_rest_of_the_clearance_in_the_plane():
    # 2.4 mm in depth leave 1.8 mm of the 3, and the coupler sweeps 212.2 mm.
    def ledges(half_gap):
        return [Region.box(-200, y, 500, y + 50, depth=(26.4, 30)) for y in (half_gap, -half_gap - 50)]

    assert fit(*ledges(106.1 + 2)).fits
    assert not fit(*ledges(106.1 + 1.6)).fits


@pytest.mark.parametrize(
    ("depth", "words"),
    [
        ((26, 30), "lies 2 mm in front of the coupler, and the clearance is 3 mm"),
        ((-5, 3), "lies 1 mm behind the crank"),
        ((20, 30), "reaches the depths of the coupler"),
    ],
)
def test_a_cover_that_no_placement_escapes_is_named(depth, words):
    with pytest.raises(cadlink.NoSolutionError, match=f"whatever the placement.*'lid' {words}"):
        fit(Region.box(-200, -200, 500, 200, name="lid", depth=depth))


def test_a_joint_may_be_pinned_behind_a_cover_and_not_within_a_boss():
    assert fit(Region.box(-200, -200, 500, 200, depth=(28, 30)), at={"A0": (0, 0)}).fits
    with pytest.raises(cadlink.NoSolutionError, match="lies within 'keep_out 1'"):
        fit(Region.circle(0, 0, 20, depth=(0, 6)), at={"A0": (0, 0)})


def test_a_wall_that_only_the_first_plane_meets_holds_only_that():
    found = fit(inside=dataclasses.replace(BOX, depth=(0, 12)))
    assert found.fits
    assert shapely.within(poses(found.project, steps=50)["crank"][0], BOX.shape()).all()


def test_a_design_whose_stack_reaches_into_the_cover_is_not_stood_beside_the_housing():
    wall = dataclasses.replace(
        BOX, contours=BOX.contours + Region.box(-120, -120, 380, 120).contours, depth=(0, 28)
    )
    lid = Region.box(-120, -120, 380, 120, depth=(28, 30))
    study = Study.of(Project(PRESS, links=LINKS, space=Space(keep_out=[wall, lid], clearance=3)))
    search = Search(study, None)
    given = search.designs.given
    deeper = dataclasses.replace(given, spans={(4, 36): given.whole})
    assert search.free.gap(given, Placement()) > 3
    assert search.free.gap(deeper, Placement(origin=1000j)) < 0


def test_it_finds_the_way_into_a_step_housing_and_keeps_the_keys(cli, spec):
    need_module("build123d")
    from build123d import Box, Cylinder, Pos, Rot, export_step

    shell = Pos(130, 0, 14) * (Box(504, 244, 40) - Box(484, 224, 28)) + Pos(160, 0, 6) * Cylinder(18, 12)
    export_step(Pos(2000, -50, 0) * Rot(90, 0, 0) * shell, "case.step")
    Path("rod.svg").write_text('<svg width="9mm" height="9mm" viewBox="0 0 9 9"><circle r="4"/></svg>')
    regions = (
        "[links]\nwidth = 24\npin = 10\nthickness = 8\ngap = 4\n[space]\nclearance = 3\n"
        '[[space.keep_out]]\nstep = "case.step"\nplane = "XZ"\nat = 50\norigin = [1000, 0]\n'
        '[[space.keep_out]]\nsvg = "rod.svg"\npick = [0, 9]\ndepth = [0, 6]\n'
    )
    Path("out").mkdir()
    outcome = cli("fit", spec(regions), "-o", "out/fitted.toml", "--keep", "dimensions", "--json")
    assert (outcome.status, outcome.json["space"]["verdict"]) == (0, "fits")
    assert outcome.json["placement"]["origin"] == pytest.approx([1000, 0], abs=4)
    expected = regions.replace('"case', '"../case').replace('"rod', '"../rod')
    assert tomllib.loads(Path("out/fitted.toml").read_text())["space"] == tomllib.loads(expected)["space"]


def test_the_cover_of_a_step_housing_is_found_at_its_true_distance(cli):
    need_example("step-housing")
    shutil.copytree(EXAMPLES, "examples")
    outcome = cli(
        "fit",
        "examples/step-housing.toml",
        "-o",
        "a.toml",
        "--keep",
        "dimensions",
        "--set",
        "links.thickness=9.25",
    )
    assert (outcome.status, Path("a.toml").exists()) == (1, False)
    assert "'housing' lies 2.5 mm in front of the coupler" in outcome.err
