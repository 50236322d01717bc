"""Exudyn, a multibody engine, integrates the same linkage through time and finds the same forces."""

from dataclasses import replace

import numpy as np
import pytest

import cadlink

from linkages import BUTTERFLY, vectors
from support import EXAMPLES, need_module

STEPS = 6000


def simulate(project, first, force, seconds):
    """From the first row of our table. Gives the drive torque, and the forces of pins and guides."""
    import exudyn
    import exudyn.itemInterface as items

    keys, masses = project.design.requirements, cadlink.check(project)["loads"]["links"]
    at = {joint: complex(vectors(first, f"{joint}_")) / 1000 for joint in keys["joints"]}
    system = (container := exudyn.SystemContainer()).AddSystem()
    frames, nodes = {"frame": (system.AddObject(items.ObjectGround()), 0j, 1)}, {}
    members = keys["bodies"] | {
        "slider": list(keys.get("guides", [])),
        "block": list(keys.get("swivels", [])),
    }
    for name, (foot, head) in keys.get("cylinders", {}).items():
        members |= {f"{name}_barrel": [foot], f"{name}_rod": [head]}
    for name, mass in masses.items():
        turn, omega = np.radians(first.get(f"{name}_rotation", 0)), first.get(f"{name}_omega", 0)
        arm = complex(*mass["center"]) / 1000 * np.exp(1j * turn)
        center, speed = (
            at[members[name][0]] + arm,
            vectors(first, f"{members[name][0]}_v") / 1000 + 1j * omega * arm,
        )
        nodes[name] = system.AddNode(
            items.Rigid2D(
                referenceCoordinates=[center.real, center.imag, turn],
                initialVelocities=[speed.real, speed.imag, omega],
            )
        )
        body = system.AddObject(
            items.RigidBody2D(mass=mass["mass"], inertia=mass["inertia"], nodeNumber=nodes[name])
        )
        frames[name] = body, center, np.exp(1j * turn)
        weight = system.AddMarker(items.MarkerBodyPosition(bodyNumber=body))
        system.AddLoad(items.Force(markerNumber=weight, loadVector=[0, -9.80665 * mass["mass"], 0]))

    def marker(name, joint):
        body, center, turn = frames[name]
        local = (at[joint] - center) / turn
        return system.AddMarker(
            items.MarkerBodyRigid(bodyNumber=body, localPosition=[local.real, local.imag, 0])
        )

    joins = {}
    for joint in at:
        hub, *others = ["frame"] * (joint in keys["fixed"]) + [it for it in masses if joint in members[it]]
        joins[joint] = [
            system.AddObject(items.RevoluteJoint2D(markerNumbers=[marker(hub, joint), marker(it, joint)]))
            for it in others
        ]
    for name, rod in (("slider", "frame"), ("block", next(iter(keys.get("swivels", {}).values()), None))):
        for joint in members[name]:
            ends = [marker(rod, joint), marker(name, joint)]
            joins[name] = [
                system.AddObject(
                    items.PrismaticJoint2D(markerNumbers=ends, axisMarker0=[1, 0, 0], normalMarker1=[0, 1, 0])
                )
            ]

    def holder(joint):
        return next((it for it in reversed(masses) if joint in members[it]), "frame")

    if force:
        output = project.design.quality["output"]
        system.AddLoad(items.Force(markerNumber=marker(holder(output), output), loadVector=[-force, 0, 0]))
    for it in project.forces:
        system.AddLoad(
            items.Force(markerNumber=marker(it.body or holder(it.at), it.at), loadVector=[*it.force, 0])
        )
    for it in project.springs:
        ends = [marker(holder(joint), joint) for joint in it.between]
        system.AddObject(
            items.SpringDamper(
                markerNumbers=ends, stiffness=1000 * it.rate, referenceLength=it.free_length / 1000
            )
        )
    for name, (foot, head) in keys.get("cylinders", {}).items():
        ends = [marker(f"{name}_barrel", foot), marker(f"{name}_rod", head)]
        system.AddObject(
            items.PrismaticJoint2D(markerNumbers=ends, axisMarker0=[1, 0, 0], normalMarker1=[0, 1, 0])
        )
    ground = items.MarkerNodeCoordinate(nodeNumber=system.AddNode(items.NodePointGround()), coordinate=2)
    if keys["driver"] == "ram":
        bodies = [frames[it][0] for it in ("ram_barrel", "ram_rod")]
        driven = items.MarkerBodiesRelativeTranslationCoordinate(bodyNumbers=bodies, axis0=[1, 0, 0])
        start, speed = abs(frames["ram_rod"][1] - frames["ram_barrel"][1]), project.drive.speed / 1000
    else:
        driven = items.MarkerNodeCoordinate(nodeNumber=nodes["crank"], coordinate=2)
        start, speed = 0, first["crank_omega"]
    motor = items.CoordinateConstraint(
        markerNumbers=[system.AddMarker(it) for it in (ground, driven)],
        offsetUserFunction=lambda _, time, *__: float(start + speed * time),
    )
    joins["motor"] = [system.AddObject(motor)]
    system.Assemble()

    settings, rows = exudyn.SimulationSettings(), []
    settings.timeIntegration.numberOfSteps = STEPS
    settings.timeIntegration.endTime = seconds
    settings.timeIntegration.generalizedAlpha.spectralRadius = 0.5
    settings.solution.file.write = False
    system.SetPostStepUserFunction(
        lambda *_: rows.append(np.array(system.systemData.GetAECoordinates())) or True
    )
    system.SolveDynamic(settings)
    multipliers = np.array(rows[-STEPS:])
    found = {
        name: [multipliers[:, system.systemData.GetObjectLTGAE(it)] for it in objects]
        for name, objects in joins.items()
    }
    del container
    return found


@pytest.fixture(autouse=True)
def exudyn_in_a_folder(tmp_path, monkeypatch):
    need_module("exudyn")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("example", "rpm", "force"), [("shaper", 90, 3000), ("jansen-leg", 400, 0.2)])
def test_forces_agree(example, rpm, force):
    project = cadlink.load(EXAMPLES / f"{example}.toml")
    project = replace(project, drive=cadlink.Drive(rpm=rpm), loads=cadlink.Loads(force=force, gravity=True))
    compare(project, cadlink.table(project, steps=STEPS), force)


@pytest.mark.parametrize(("seed", "driver"), [(0, "crank"), (1, "ram")])
@pytest.mark.long(but=1)
def test_forces_agree_for_a_larger_group_with_a_cylinder_and_a_spring(seed, driver):
    rng = np.random.default_rng(seed)
    joints = {name: (at + rng.uniform(-3, 3, 2)).tolist() for name, at in BUTTERFLY["joints"].items()}
    keys = BUTTERFLY | {
        "joints": joints | {"S": (70, 170), "T": (100, 70)},
        "driver": driver,
        "cylinders": {"ram": ["O", "K"]},
    }
    keys |= {"fixed": [*keys["fixed"], "S"], "bodies": keys["bodies"] | {"right": ["E", "K", "T"]}}
    low, high = cadlink.solve(cadlink.linkage(**keys))["motion"]["range"]
    project = cadlink.Project(
        cadlink.linkage(**keys, range=[0.8 * low + 0.2 * high, 0.2 * low + 0.8 * high]),
        drive=cadlink.Drive(rpm=60) if driver == "crank" else cadlink.Drive(speed=100),
        loads=cadlink.Loads(
            gravity=True, each={it: cadlink.Mass(mass=0.2) for it in ("ram_barrel", "ram_rod")}
        ),
        forces=[cadlink.Force(at="T", force=(3, -8)), cadlink.Force(at="E", body="middle", force=(5, 0))],
        springs=[cadlink.Spring(between=("S", "T"), rate=0.3, free_length=10)],
    )
    there = {name: column[: STEPS + 1] for name, column in cadlink.table(project, steps=2 * STEPS).items()}
    compare(project, there, 0)


def compare(project, table, force):
    found = simulate(project, {name: column[0] for name, column in table.items()}, force, table["time"][-1])

    def agree(theirs, column):
        # The integrator rings for its first steps.
        ours = abs(table[column][101:])
        assert abs(abs(theirs[100:]) - ours).max() < 2e-3 * ours.max(), column

    agree(found.pop("motor")[0][:, 0], "drive_torque" if "drive_torque" in table else "drive_force")
    for name, joins in found.items():
        if name in ("slider", "block"):
            agree(joins[0][:, 0], f"{name}_side_force")
        elif joins:
            forces = [it[:, 0] + 1j * it[:, 1] for it in joins]
            agree(np.abs([*forces, sum(forces)]).max(axis=0), f"{name}_pin_force")
