import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageSequence

import cadlink
from cadlink import Drive, Links, Loads, Mass, Project

from designs import randomly_placed
from linkages import four_bar, random_linkage, vectors
from support import PRESS

CENTRIC = cadlink.quick_return(stroke=200, time_ratio=1, coupler=300)


def driven(rng):
    design, keys = random_linkage(rng)
    if cadlink.solve(design)["motion"]["full_turn"]:
        drive = Drive(rpm=rng.uniform(30, 300) * rng.choice([-1, 1]))
    else:
        drive = Drive(
            stroke_time=rng.uniform(0.1, 1), law=str(rng.choice(["harmonic", "cycloidal", "polynomial"]))
        )
    return Project(
        randomly_placed(rng, design), drive=drive, links=Links(width=2, pin=0.5, thickness=30)
    ), keys


def slope(values, times):
    """At all times but the first and last."""
    return (values[2:] - values[:-2]) / (times[2:] - times[:-2])


def close(found, expected, share=1e-3):
    return abs(found - expected).max() <= share * abs(expected).max() + 1e-6


@pytest.mark.parametrize("seed", range(10))
def test_velocities_and_accelerations_are_the_slopes(seed):
    project, keys = driven(np.random.default_rng(seed))
    table = cadlink.table(project, steps=40000)
    times = table["time"]
    for joint in keys["joints"]:
        place, speed, acceleration = (vectors(table, f"{joint}_{it}") for it in ("", "v", "a"))
        assert close(speed[1:-1], slope(place, times))
        assert close(acceleration[1:-1], slope(speed, times))
    for link in keys["bodies"]:
        assert close(
            table[f"{link}_omega"][1:-1], slope(np.unwrap(np.radians(table[f"{link}_rotation"])), times)
        )
        assert close(table[f"{link}_alpha"][1:-1], slope(table[f"{link}_omega"], times))


@pytest.mark.parametrize("seed", range(12))
def test_drive_power_is_the_change_of_energy_and_the_power_of_the_load(seed):
    rng = np.random.default_rng(100 + seed)
    project, keys = driven(rng)
    masses = {
        name: Mass(mass=rng.uniform(0.1, 2), inertia=rng.uniform(0, 0.01), center=[rng.uniform(-50, 50), 0])
        for name in keys["bodies"]
    }
    project = replace(project, loads=Loads(force=40, gravity=True, density=0, each=masses))
    table, energy = cadlink.table(project, steps=40000), 0
    times = table["time"]
    for name, (first, second, *_) in keys["bodies"].items():
        start, end = vectors(table, f"{first}_") / 1000, vectors(table, f"{second}_") / 1000
        along, mass = (end - start) / abs(end - start), masses[name]
        center = start + along * mass.center[0] / 1000
        energy += mass.mass * (abs(slope(center, times)) ** 2 / 2 + 9.80665 * center.imag[1:-1])
        energy += mass.inertia * abs(slope(along, times)) ** 2 / 2
    load_power = 40 * slope(table["output"] / 1000, times)[1:-1]
    assert close(table["drive_power"][2:-2], slope(energy, times[1:-1]) + load_power)


@pytest.mark.parametrize(("units", "metre"), [("mm", 1000), ("m", 1), ("in", 1 / 0.0254)])
def test_a_slider_crank_derived_by_hand(units, metre):
    """Massless bars: the coupler carries P/cos β, the guide P·tan β, and the crank P·r·sin(θ + β)/cos β."""
    design = cadlink.quick_return(stroke=0.2 * metre, time_ratio=1, coupler=0.3 * metre, units=units)
    loads = Loads(force=500, density=0, each={"slider": Mass(mass=4)})
    project = Project(design, drive=Drive(rpm=300, direction="counterclockwise"), loads=loads)
    table, speed = cadlink.table(project, steps=3600), 10 * np.pi
    crank = np.radians(table["input"])
    lean = np.arcsin(np.sin(crank) / 3)
    acceleration = (
        -0.1 * speed**2 * (np.cos(crank + lean) / np.cos(lean) + np.cos(crank) ** 2 / 3 / np.cos(lean) ** 3)
    )
    push = 500 + 4 * acceleration
    torque = -push * 0.1 * np.sin(crank + lean) / np.cos(lean)
    assert table["drive_torque"] == pytest.approx(torque, abs=1e-8)
    assert table["slider_side_force"] == pytest.approx(push * np.tan(lean), abs=1e-8)
    assert vectors(table, "A0_f") == pytest.approx(-push * (1 - 1j * np.tan(lean)), abs=1e-8)
    assert all(table[f"{it}_pin_force"] == pytest.approx(abs(push) / np.cos(lean)) for it in ("A0", "A", "B"))
    result = cadlink.check(project)["loads"]
    figures = {"peak": abs(torque).max(), "rms": np.sqrt(np.mean(torque[1:] ** 2))}
    assert result["drive_torque"] == pytest.approx(figures, rel=1e-5)
    assert result["drive_power"]["peak"] == pytest.approx(abs(torque).max() * speed, rel=1e-5)


def test_mass_and_inertia_come_from_the_outline():
    links = Links(width=30, pin=10, thickness=8, slider=[60, 40])
    found = cadlink.check(Project(CENTRIC, links=links, loads=Loads(density=2700)))["loads"]["links"]
    per_area, hole = 2700 * 8e-9, np.pi * 25
    assert found["slider"]["mass"] == pytest.approx(per_area * (2400 - hole))
    assert found["slider"]["inertia"] == pytest.approx(per_area * (2400 * 5200 / 12 - hole * 12.5) * 1e-6)
    assert found["coupler"]["mass"] == pytest.approx(per_area * (9000 + np.pi * 225 - 2 * hole))
    assert found["coupler"]["center"] == pytest.approx([150, 0], abs=1e-4)


@pytest.mark.parametrize(
    ("load", "joules"),
    [
        ({"force": 500}, 0),
        ({"force": 500, "during": "working"}, 100),
        ({"table": [[100, 0], [200, 1000]], "during": "working"}, 50),
    ],
)
def test_the_mean_power_is_the_work_of_one_cycle(load, joules):
    project = Project(
        cadlink.quick_return(stroke=200, time_ratio=1.3),
        drive=Drive(rpm=120),
        loads=Loads(gravity=True, **load),
    )
    assert cadlink.check(project)["loads"]["drive_power"]["mean"] == pytest.approx(2 * joules, abs=1e-3)


def test_a_load_table_from_a_spreadsheet(spec, tmp_path):
    (tmp_path / "load.csv").write_text("Press\n\nway (cm);force [kN]\n10;0\n20;1,250\n", encoding="utf-16")
    project = cadlink.load(spec('[loads]\ntable = "load.csv"', PRESS))
    assert [list(row) for row in project.loads.table] == [[100, 0], [200, 1250]]


def test_a_dead_point_is_called_unbounded():
    project = Project(four_bar((0, 80), (50, 80), (100, 0)), loads=Loads(torque=5))
    result = cadlink.check(project)
    assert result["loads"]["drive_torque"] == {"peak": None, "rms": None}
    assert result["loads"]["unbounded_at"] == pytest.approx(result["motion"]["range"], abs=1e-5)
    assert any("no bound" in warning for warning in result["warnings"])
    assert np.isinf(cadlink.table(project, steps=4)["drive_torque"]).tolist() == [
        True,
        False,
        False,
        False,
        True,
    ]


@pytest.mark.parametrize("rpm", [45, 70, 400])
def test_an_animation_in_real_time(rpm, tmp_path):
    cadlink.animate(
        Project(CENTRIC, drive=Drive(rpm=rpm)), tmp_path / "a.gif", real_time=True, size=(240, 136)
    )
    with Image.open(tmp_path / "a.gif") as gif:
        assert sum(it.info["duration"] for it in ImageSequence.Iterator(gif)) == pytest.approx(
            60000 / rpm, abs=11
        )


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("[drive]\nstroke_time = 2", "turns fully, so its drive takes rpm"),
        ("[drive]\nrpm = 0", "other than 0"),
        ("[loads]\ntorque = 3", "its load is a force"),
        ("[loads]\nforce = 3\ntable = [[0, 1], [2, 3]]", "force and table"),
        ("[loads.cranc]\nmass = 1", "did you mean 'crank'"),
        ("[loads.crank]\nmass = -1", "0 or more"),
    ],
)
def test_a_wrong_drive_or_load_is_refused(more, message, spec):
    with pytest.raises(cadlink.InputError, match=message):
        cadlink.load(spec(more))


def test_chosen_columns_are_those_of_the_whole_table_across_blocks():
    project = cadlink.Project(cadlink.quick_return(stroke=200, time_ratio=1.2), drive=cadlink.Drive(rpm=10))
    whole, some = (
        cadlink.table(project, steps=360),
        cadlink.table(project, steps=18_000, columns=["B_ax", "time"]),
    )
    assert list(some) == ["B_ax", "time"]
    assert all(np.allclose(values[::50], whole[name]) for name, values in some.items())
    with pytest.raises(cadlink.InputError, match="did you mean 'B_vx'"):
        cadlink.table(project, columns=["Bvx"])


def test_a_long_table_keeps_no_block_that_is_done():
    project = Project(CENTRIC, drive=Drive(rpm=10))

    def working_memory(steps):
        tracemalloc.start()
        cadlink.table(project, steps=steps, columns=["B_ax"])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        # The column, the inputs and their shares of the cycle grow with the steps.
        return peak - 3 * 8 * steps

    assert working_memory(400_000) < 1.2 * working_memory(40_000)
