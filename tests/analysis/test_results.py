"""Results are what their types say, and are the caller's own. Printed tables show no rounding noise."""

import copy
import csv
from concurrent.futures import ThreadPoolExecutor
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import ezdxf
import numpy as np
import pytest

import cadlink
from cadlink import Drive, Loads, Project, Region, Space


def conforms(value, kind):
    origin, parts = get_origin(kind), get_args(kind)
    if is_typeddict(kind):
        keys = get_type_hints(kind)
        return (
            type(value) is dict
            and kind.__required_keys__ <= value.keys() <= keys.keys()
            and all(conforms(item, keys[key]) for key, item in value.items())
        )
    if origin in (Union, UnionType):
        return any(conforms(value, part) for part in parts)
    if origin is Literal:
        return value in parts
    if origin is list:
        return type(value) is list and all(conforms(item, parts[0]) for item in value)
    if origin is dict:
        return (
            type(value) is dict
            and conforms([*value], list[parts[0]])
            and conforms([*value.values()], list[parts[1]])
        )
    return kind is Any or isinstance(value, kind) or (kind is float and type(value) is int)


def run_typed(function, *arguments, **options):
    result = function(*arguments, **options)
    assert conforms(result, get_type_hints(function)["return"])
    return result


def parallelograms():
    design = cadlink.linkage(
        fixed=["O", "Q", "R"],
        driver="crank",
        joints={"O": (0, 0), "Q": (100, 0), "R": (200, 0), "A": (0, 40), "B": (100, 40), "C": (200, 40)},
        bodies={"crank": ["O", "A"], "c1": ["A", "B"], "r1": ["Q", "B"], "c2": ["B", "C"], "r2": ["R", "C"]},
        output="r2",
    )
    return Project(design, drive=Drive(rpm=60), loads=Loads(torque=5))


def scott_russell():
    """P runs exactly along the y axis, so its travel along x is 0."""
    design = cadlink.linkage(
        fixed=["O"],
        driver="crank",
        joints={"O": (0, 0), "A": (80, 60), "B": (160, 0), "P": (0, 120)},
        bodies={"crank": ["O", "A"], "bar": ["B", "A", "P"]},
        guides={"B": 0},
        output="P",
    )
    return Project(design, drive=Drive(rpm=30), loads=Loads(force=100))


def flap():
    space = Space(inside=Region.box(-900, -900, 900, 900), keep_out=[Region.circle(0, 0, 50)])
    return Project(cadlink.slider_rocker(stroke=200, output_angle=120), space=space, loads=Loads(torque=5))


def spoil(value):
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            spoil(item)
        value.clear()


@pytest.mark.parametrize(
    "make", [parallelograms, flap, lambda: Project(cadlink.quick_return(stroke=9, time_ratio=1.2))]
)
def test_results_have_their_types_and_share_nothing(make, tmp_path):
    project = make()
    for function in (cadlink.solve, cadlink.check):
        result = run_typed(function, project)
        before = copy.deepcopy(result)
        spoil(result)
        assert function(project) == before
    run_typed(cadlink.build, project, tmp_path, skip="csv,dxf,gif,html,mp4,pdf,step")


def test_the_types_of_inspect_and_batch(tmp_path):
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_circle((0, 0), 10)
    drawing.saveas(tmp_path / "disc.dxf")
    assert run_typed(cadlink.inspect, tmp_path / "disc.dxf")["regions"] == 1
    (tmp_path / "t.csv").write_text("type,stroke,time ratio\nquick-return,200,1.2\nquick-return,200,9\n")
    with ThreadPoolExecutor(1) as pool:
        done = run_typed(cadlink.batch, tmp_path / "t.csv", tmp_path / "out", check_only=True, executor=pool)
    assert len(done["problems"]) == 1


def test_each_dead_point_is_named_once():
    (warning,) = (it for it in cadlink.check(scott_russell())["warnings"] if "no bound" in it)
    assert warning.startswith("at input 90° and 270° the linkage")


@pytest.mark.parametrize(
    ("make", "still"),
    [
        (scott_russell, ["output", "output_d1", "output_d2", "P_x", "P_vx", "P_ax"]),
        (parallelograms, ["output_d2", "c1_rotation", "c1_omega", "c1_alpha", "r1_alpha", "c2_omega"]),
    ],
)
def test_a_printed_table_has_no_noise(make, still, cli, tmp_path):
    cadlink.save(make(), "spec.toml")
    printed = cli("table", "spec.toml").out
    cadlink.build(cadlink.load("spec.toml"), "out", skip="dxf,gif,html,mp4,pdf,step")
    assert (tmp_path / "out" / "kinematics.csv").read_text() == printed
    names, *rows = csv.reader(printed.splitlines())
    columns, raw = dict(zip(names, np.array(rows, float).T, strict=True)), cadlink.table(make())
    assert any(raw[name].any() for name in still)
    # Within a fraction of a degree of a change point, accelerations are less exact than the limit of noise.
    clear = ~np.isclose(columns["input"] % 180, 89.87, atol=0.01)
    assert [name for name in still if columns[name][clear].any()] == []
    assert not any(((values != 0) & (abs(values) < 1e-12)).any() for values in columns.values())
    for name, values in columns.items():
        assert values == pytest.approx(raw[name], rel=0, abs=1e-5)


def test_a_small_slow_mechanism_keeps_its_values(cli, spec):
    text = 'units = "m"\n[mechanism]\ntype = "quick-return"\nstroke = 1e-4\ntime_ratio = 1.2\n'
    path = spec("[drive]\nrpm = 0.001\n", text)
    (row,) = csv.DictReader(cli("table", path, "--at", "40").out.splitlines())
    assert 0 < abs(float(row["B_ax"])) < 1e-12
