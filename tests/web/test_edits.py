"""What the page's gestures do to a spec, without a browser."""

import tomllib

import ezdxf
import numpy as np
import pytest
import shapely

import cadlink
from cadlink.mechanisms.record import TYPES
from cadlink.web.draft import Draft
from cadlink.web.shelf import Shelf

from support import EXAMPLES, PRESS, need_example

BLANK = '[mechanism]\ntype = "linkage"\n'


@pytest.fixture
def shelf(tmp_path):
    return Shelf(tmp_path / "shelf")


def after(shelf, start, *steps):
    """A step is an edit's name and its keys."""
    draft = Draft(spec=start) if isinstance(start, str) else start
    edits = [{"do": name, **keys} for name, keys in steps]
    return Draft(**draft.model_dump() | {"changes": edits}).changed(shelf)


def opened(shelf, name):
    need_example(name)
    return Draft(**shelf.opened(EXAMPLES / f"{name}.toml"))


def mechanism(draft):
    return tomllib.loads(draft.spec)["mechanism"]


def places(project):
    return np.array(
        [[it.joints[joint] for joint in sorted(it.joints)] for it in project.design.positions[:2]]
    )


@pytest.mark.parametrize("type", TYPES)
def test_every_type_becomes_a_linkage_with_the_same_motion(type, shelf):
    text = cadlink.starter_spec(type).partition("[hardware]")[0] + "[placement]\nmirror = true\nangle = 20\n"
    link = list(Draft(spec=text).project(shelf).design.linkage.bodies)[1]
    draft = Draft(spec=text + f'[[carries]]\nname = "a"\nlink = "{link}"\nbox = [0, 0, 30, 50]\n')
    old, new = draft.project(shelf), after(shelf, draft, ("to linkage", {})).project(shelf)
    assert (new.design.type, set(new.design.linkage.bodies)) == ("linkage", set(old.design.linkage.bodies))
    assert places(new) == pytest.approx(places(old), abs=1e-3)
    for part in (None, "a"):
        swept = [cadlink.envelope(it, part) for it in (old, new)]
        assert swept[0].buffer(0.05).contains(swept[1])
        assert swept[1].buffer(0.05).contains(swept[0])


@pytest.mark.parametrize("name", sorted(it.stem for it in EXAMPLES.glob("*.toml")))
def test_other_units_give_the_same_machine(name, shelf):
    draft = opened(shelf, name)
    old, converted = draft.project(shelf), after(shelf, draft, ("units", {"name": "cm"}))
    new = converted.project(shelf)
    assert places(new) * 10 == pytest.approx(places(old), abs=1e-3)
    for one, other in zip(
        *([*filter(None, [it.space.inside]), *it.space.keep_out] for it in (old, new)), strict=True
    ):
        assert np.multiply(other.shape().bounds, 10) == pytest.approx(one.shape().bounds, abs=0.1)
    assert new.space.clearance * 10 == pytest.approx(old.space.clearance)
    tables = [cadlink.table(it, steps=7) for it in (old, new)]
    for column in (it for it in tables[0] if it in ("time", "drive_torque", "drive_force", "hand_force")):
        assert tables[1][column] == pytest.approx(tables[0][column], rel=1e-4, abs=1e-6)
    back = after(shelf, converted, ("units", {"name": "in"}), ("units", {"name": "mm"}))
    if not old.design.problem:
        assert tomllib.loads(back.spec) == tomllib.loads(draft.spec) | {"units": "mm"}
    assert [it for it in back.spec.splitlines() if it.startswith("#")] == [
        it for it in draft.spec.splitlines() if it.startswith("#")
    ]


def test_files_without_units_keep_their_size_in_other_units(shelf, tmp_path):
    drawing = ezdxf.new(units=0)
    drawing.modelspace().add_circle((0, 0), 500)
    drawing.saveas(tmp_path / "a.dxf")
    (tmp_path / "a.csv").write_text("0,10\n200,50\n")
    (tmp_path / "a.toml").write_text(
        PRESS
        + '[space]\nclearance = "1 cm"\ninside.dxf = "a.dxf"\n[loads]\ntable = "a.csv"\n[links]\nwidth = "12,5"\n'
    )
    new = after(shelf, Draft(**shelf.opened(tmp_path / "a.toml")), ("units", {"name": "m"})).project(shelf)
    assert (new.space.inside.shape().bounds[2], new.space.clearance, new.links.width) == (0.5, 0.01, 0.0125)
    assert new.loads.table == ((0, 10), (0.2, 50))


def test_a_flap_on_a_cylinder_with_a_spring_and_then_without(shelf):
    draft = after(
        shelf,
        BLANK,
        ("pivot", {"at": [(0, 0)]}),
        ("plate", {"at": ["A0", (200, 0), (100, 40)]}),
        ("cylinder", {"at": [(0, -300), "A"]}),
        ("spring", {"at": ["B", (0, 300)]}),
        ("output", {"name": "plate1"}),
    )
    design = draft.project(shelf).design
    assert (mechanism(draft)["driver"], mechanism(draft)["range"], design.warnings) == (
        "ram1",
        [288, 430],
        (),
    )
    draft = after(
        shelf,
        draft.spec + "[links.plate1]\nwidth = 9\n",
        ("delete", {"name": "ram1"}),
        ("delete", {"name": "B"}),
    )
    assert (mechanism(draft)["driver"], draft.project(shelf).springs) == ("plate1", ())
    assert "plate1" not in after(shelf, draft, ("delete", {"name": "plate1"})).spec


def test_a_slider_crank_is_driven_from_either_end_and_scaled(shelf):
    steps = [
        ("pivot", {"at": [(10, 0)]}),
        ("bar", {"at": ["A0", (10, 30)]}),
        ("bar", {"at": ["A", (110, 0)]}),
    ]
    draft = after(
        shelf, BLANK, *steps, ("guide", {"name": "B", "at": [(200, 2)]}), ("scale", {"name": "1,5"})
    )
    assert mechanism(draft)["joints"] == {"A0": [10, 0], "A": [10, 45], "B": [160, 0]}
    assert draft.project(shelf).design.quality["stroke"] == pytest.approx(90)
    pushed = after(shelf, after(shelf, draft, ("driver", {"name": "B"})).spec, ("scale", {"name": "1"}))
    pushed = Draft(spec=pushed.spec, changes=[("mechanism.range", [-20, 20])]).changed(shelf)
    # Drawn anew 15 further on, it still runs between the same two places.
    moved = after(shelf, pushed, ("move", {"name": "A0", "at": [(10, 1)], "input": 15}))
    assert (mechanism(moved)["joints"]["B"], mechanism(moved)["range"]) == ([175, 0], [-35, 5])


@pytest.mark.parametrize(
    "name", ["jansen-leg", "shaper", "excavator-bucket", "hatch-gas-spring", "plywood-leg"]
)
def test_a_joint_that_is_put_back_in_any_pose_changes_no_dimension(name, shelf):
    draft = opened(shelf, name)
    old = draft.project(shelf)
    for share in (0.3, 0.8):
        value = old.design.linkage.start + share * (old.design.linkage.end - old.design.linkage.start)
        joint, table = old.design.linkage.joints[-1], cadlink.table(old, at=[value])
        at = table[f"{joint}_x"][0], table[f"{joint}_y"][0]
        new = after(shelf, draft, ("move", {"name": joint, "at": [at], "input": value})).project(shelf)
        assert new.design.dimensions == pytest.approx(old.design.dimensions, abs=0.02)
        assert places(new) == pytest.approx(places(old), abs=0.2)


def test_a_drawn_part_stays_where_it_was_drawn_and_goes_with_its_pose(shelf):
    placed = PRESS + "[placement]\nmirror = true\nangle = 30\norigin = [5, 7]\n"
    shape = {"name": "circle", "at": [(40, 50), (43, 54), "coupler"], "input": 77}
    project = after(shelf, placed, ("carried", shape)).project(shelf)
    assert cadlink.outlines(project, 77)["part 1"].centroid.coords[0] == pytest.approx((40, 50), abs=1e-3)
    steps = ("move target", {"at": [(250, 31)]}), ("turn target", {"at": [(250, 99)]})
    lid = cadlink.outlines(
        project := after(shelf, opened(shelf, "lid-hinge"), *steps).project(shelf),
        project.design.positions[0].input,
    )["lid"]
    assert lid.symmetric_difference(shapely.box(241, -219, 259, 281)).area < 0.01


def test_random_edits_give_a_spec_or_a_message(shelf):
    from cadlink.web.editing import LINKAGE_EDITS, SPEC_EDITS
    from cadlink.web.routes import _poses

    rng, solved = np.random.default_rng(0), 0
    for name in ("shaper", "damper-cylinder", "hoeken", "lid-hinge"):
        for step in range(80):
            if step % 4 == 0:
                draft = opened(shelf, name)
            keys = mechanism(draft)
            names = [
                "x",
                "box",
                "2",
                *keys.get("joints", ()),
                *keys.get("bodies", ()),
                *keys.get("cylinders", ()),
            ]
            spots = [*names[3:], *(rng.integers(-2, 3, (4, 2)) * 100).tolist()]
            edit = {
                "do": rng.choice([*LINKAGE_EDITS, *SPEC_EDITS]),
                "name": rng.choice(names),
                "at": [spots[it] for it in rng.integers(len(spots), size=rng.integers(4))],
                "input": [None, 0, 500][rng.integers(3)],
            }
            reply = _poses(Draft(**draft.model_dump() | {"changes": [edit]}), shelf)
            draft = draft.model_copy(update={"spec": reply.get("spec", draft.spec)})
            assert reply.keys() & {"scene", "error", "unsearched"}
            assert "sketch" in reply or "spec" not in reply
            solved += "scene" in reply
    assert solved > 10


def test_points_that_meet_become_one_joint_and_a_carried_part_is_not_lost(shelf):
    pivots = [("pivot", {"at": [it], "reach": 2}) for it in ((0, 0), (150, 0), (151, 0))]
    bars = [
        ("bar", {"at": it, "reach": 2})
        for it in ([(0, 1), (0, 40)], [(1, 40), (130, 100)], [(140, 90), "B0"])
    ]
    draft = after(shelf, BLANK, *pivots, *bars, ("move", {"name": "C", "at": [(130, 101)], "reach": 2}))
    assert mechanism(draft)["bodies"] == {"bar1": ["A0", "A"], "bar2": ["A", "B"], "bar3": ["B", "B0"]}
    assert mechanism(draft)["fixed"] == ["A0", "B0"]
    draft = after(shelf, draft, ("carried", {"name": "box", "at": [(0, 40), (9, 50), "bar2"]}))
    with pytest.raises(cadlink.InputError, match="the bar2 carries a part"):
        after(shelf, draft, ("delete", {"name": "B"}))
