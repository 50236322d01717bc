"""Cylinders as bought parts, offset swivel blocks, and slots."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely

import cadlink

from support import EXAMPLES, need_module


@pytest.fixture(scope="module")
def damper():
    return cadlink.load(EXAMPLES / "damper-cylinder.toml")


def test_a_cylinder_is_whole_at_every_length_and_is_not_cut(damper):
    for length in (349.3, 420, 490.7):
        outlines, row = cadlink.outlines(damper, length), cadlink.table(damper, at=[length])
        foot, head = (np.array([row[f"{it}_x"][0], row[f"{it}_y"][0]]) for it in "MP")
        axis = shapely.LineString([foot + (head - foot) * share for share in (7 / length, 1 - 7 / length)])
        assert outlines["ram_barrel"].union(outlines["ram_rod"]).covers(axis)
        assert not outlines["ram_barrel"].intersects(shapely.Point(head).buffer(15))
    result = cadlink.check(damper)
    assert result["stack"]["planes"]["ram_barrel"] == result["stack"]["planes"]["ram_rod"]
    assert (result["links"]["ram_barrel"]["width"], result["links"]["ram_barrel"]["thickness"]) == (50, 50)
    assert sorted(cadlink.part_drawings(damper)) == [
        "parts-layout.dxf",
        "parts/base-plate.dxf",
        "parts/flap.dxf",
    ]


def test_a_stroke_too_long_for_its_pins_gets_a_warning():
    project = cadlink.load(
        EXAMPLES / "damper-cylinder.toml",
        {"mechanism.joints.M": [-150, 0], "mechanism.range": [70, 230], "mechanism.positions": None},
    )
    assert any("trunnion" in it for it in cadlink.check(project)["warnings"])


@pytest.mark.parametrize(
    ("each", "message"),
    [
        ({"ram": {"width": 9}}, "takes the diameters barrel, rod and pin"),
        ({"ram": {"barrel": 20, "rod": 20}}, "must be thinner"),
        ({"flap": {"barrel": 20}}, "the flap is none"),
        ({"ram_rod": {"pin": 5}}, "'ram'"),
    ],
)
def test_bad_sizes_are_refused(damper, each, message):
    links = cadlink.Links(each={name: cadlink.LinkSize(**keys) for name, keys in each.items()})
    with pytest.raises(cadlink.InputError, match=message):
        cadlink.check(replace(damper, links=links))


def lever(swivel, **sizes):
    joints = {"A0": (0, 0), "A": (5, 20), "B0": (70, 0), "B": (-60, 0)}
    bodies = {"crank": ["A0", "A"], "lever": ["B0", "B"]}
    design = cadlink.linkage(
        fixed=["A0", "B0"],
        driver="crank",
        joints=joints,
        bodies=bodies,
        swivels={"A": swivel},
        range=[75, 200],
    )
    return cadlink.Project(design, links=cadlink.Links(width=10, **sizes))


def test_an_offset_block_reaches_from_its_pin_round_its_rod():
    block = cadlink.check(lever("lever"))["links"]["block"]
    assert (block["length"], block["width"]) == pytest.approx((15, 20 + 7.5 + 5))
    assert cadlink.check(lever("lever", slider=(12, 14)))["links"]["block"]["width"] == pytest.approx(32)
    with pytest.raises(cadlink.InputError, match="must reach round its 10 mm"):
        cadlink.check(lever("lever", slider=(12, 9)))


def test_a_block_that_slides_across_its_link_runs_in_a_slot():
    project = lever({"body": "lever", "angle": 60})
    for value in (75, 110, 155, 200):
        outlines = cadlink.outlines(project, value)
        assert outlines["block"].intersection(outlines["lever"]).area < 1e-9
        assert outlines["block"].distance(outlines["lever"]) < 1e-9
        assert shapely.Polygon(outlines["lever"].exterior).contains(outlines["block"])


@pytest.mark.parametrize("swivel", [None, "lever", {"body": "lever", "angle": 60}])
def test_no_two_solids_overlap(damper, swivel):
    need_module("build123d")
    solids = cadlink.assembly(lever(swivel) if swivel else damper, position=1).children
    assert all(it.is_valid and it.volume > 0 for it in solids)
    for one, other in itertools.combinations(solids, 2):
        if one.bounding_box().overlaps(other.bounding_box()):
            common = one.intersect(other)
            assert sum(it.volume for it in common or ()) < 1e-6, (one.label, other.label)
