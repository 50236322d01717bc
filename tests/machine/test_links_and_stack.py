import itertools

import ezdxf
import numpy as np
import pytest
import shapely

import cadlink
from cadlink import InputError, Links, LinkSize
from cadlink.analysis.study import Study

from designs import TYPES, joint_paths, points, poses, random_design

DESIGN = cadlink.quick_return(stroke=200, time_ratio=1.2)


@pytest.mark.parametrize("type", TYPES)
@pytest.mark.parametrize(("size", "units"), [(0.5, "mm"), (5, "m"), (8, "in"), (5e4, "mm")])
def test_default_links_could_be_made(type, size, units):
    design = random_design(np.random.default_rng(3), type, size, units)
    result = cadlink.check(design)
    for name, outline in cadlink.outlines(design, design.positions[0].input).items():
        link = result["links"][name]
        assert len(outline.interiors) == len(link["pins"])
        assert 1.9 * max(link["pins"].values()) <= link["width"] < size
        assert link["width"] / 10 < link["thickness"] < link["width"]


def test_a_bar_is_all_points_near_its_center_line():
    project = cadlink.Project(DESIGN, links=Links(width=30, pin=12, each={"coupler": LinkSize(width=20)}))
    found = cadlink.outlines(project, 40)
    for name, width in (("crank", 30), ("coupler", 20)):
        exact = DESIGN.dimensions[name] * width + np.pi * width**2 / 4 - 2 * np.pi * 6**2
        assert found[name].area == pytest.approx(exact, abs=0.01 * found[name].length)


@pytest.mark.parametrize(
    ("links", "message"),
    [
        (lambda: Links(width=10, pin=10), "the pin at A0 is 10 mm wide, and the crank only 10 mm"),
        (lambda: Links(width=-1), "width must be greater than 0"),
        (lambda: Links(width=400, pin=100), "holes of the crank run into each other"),
        (lambda: Links(each={"cupler": LinkSize(width=5)}), "did you mean 'coupler'"),
        (lambda: Links(each={"crank": LinkSize(pin=5), "coupler": LinkSize(pin=6)}), "one pin joins"),
        (lambda: Links(each={"crank": LinkSize(slider=(5, 5))}), "is a bar"),
    ],
)
def test_sizes_that_cannot_be_made(links, message):
    with pytest.raises(InputError, match=message):
        cadlink.check(cadlink.Project(DESIGN, links=links()))


@pytest.mark.parametrize(
    ("holes", "message"),
    [([0], "needs 2 round, and has 1"), ([0, 90], "is 90 mm apart"), ([0, 94.09, 188.18], "2 choices")],
)
def test_an_outline_that_cannot_be_located(holes, message, tmp_path):
    document = ezdxf.new(units=4)
    document.modelspace().add_lwpolyline([(-20, -20), (220, -20), (220, 20), (-20, 20)], close=True)
    for x in holes:
        document.modelspace().add_circle((x, 0), 4)
    document.saveas(tmp_path / "part.dxf")
    links = Links(each={"crank": LinkSize(outline=cadlink.read_region(tmp_path / "part.dxf"))})
    with pytest.raises(InputError, match=message):
        cadlink.check(cadlink.Project(DESIGN, links=links))


def test_the_crank_stands_between_the_coupler_and_the_base():
    stack = cadlink.check(cadlink.Project(DESIGN, links=Links(thickness=10, gap=1)))["stack"]
    assert stack["planes"] == {"crank": 1, "coupler": 2, "slider": 1}
    assert stack["pin_lengths"] == pytest.approx({"A0": 21, "A": 21, "B": 21})
    assert stack["depth"] == pytest.approx(22)


def test_no_stack_names_the_link_and_the_pin():
    """The slider of this one runs over the crankshaft."""
    design = cadlink.quick_return(stroke=200, time_ratio=1, coupler=105)
    result = cadlink.check(cadlink.Project(design, links=Links(width=20)))
    assert result["stack"]["planes"] is None
    assert {"link": "slider", "pin": "A0"} in result["stack"]["conflicts"]
    assert "the slider sweeps over the shaft at A0" in result["warnings"][-1]


@pytest.mark.parametrize("seed", range(12))
def test_the_stack_is_sound_and_has_the_fewest_planes(seed):
    rng = np.random.default_rng(seed)
    design = random_design(rng, TYPES[seed % 3])
    width = design.linkage.size * rng.uniform(0.03, 0.2)
    project = cadlink.Project(design, links=Links(width=width, pin=width / 4))
    result, every, at = cadlink.check(project), poses(project, steps=1500), joint_paths(project, steps=1500)
    holders = {
        joint: [name for name, it in result["links"].items() if joint in it["pins"]]
        for joint in design.linkage.joints
    }
    meet = {
        (one, other)
        for one, other in itertools.combinations(every, 2)
        if shapely.distance(every[one][0], every[other][0]).min() <= every[one][1] + every[other][1]
    }
    spacer = Study.of(project).members.spacers
    over = {
        (link, joint)
        for link, joint in itertools.product(every, holders)
        if link not in holders[joint]
        and shapely.distance(every[link][0], points(at[joint])).min() <= every[link][1] + spacer[joint] / 2
    }

    def sound(planes):
        # A slider reaches back to its slot in the base plate, and so does a fixed shaft.
        taken = {
            name: set(range(0 if name == "slider" else plane, plane + 1)) for name, plane in planes.items()
        }
        held = {
            joint: [planes[name] for name in names] + [0] * joint.endswith("0")
            for joint, names in holders.items()
        }
        return not any(taken[one] & taken[other] for one, other in meet) and not any(
            taken[link] & set(range(min(held[joint]), max(held[joint]) + 1)) for link, joint in over
        )

    counts = [
        max(it) for it in itertools.product((1, 2, 3), repeat=3) if sound(dict(zip(every, it, strict=True)))
    ]
    planes = result["stack"]["planes"]
    assert (planes and max(planes.values())) == min(counts, default=None)
    assert planes is None or sound(planes)
