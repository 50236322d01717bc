"""Exudyn, a multibody engine, integrates the same linkage through time and finds the same forces."""

from dataclasses import replace

import numpy as np
import pytest

import cadlink

from linkages import vectors
from support import EXAMPLES, need_module

STEPS = 6000


def simulate(project, first, force):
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
    output = project.design.quality["output"]
    holder = next(it for it in reversed(masses) if output in members[it])
    system.AddLoad(items.Force(markerNumber=marker(holder, output), loadVector=[-force, 0, 0]))
    angles = [
        items.MarkerNodeCoordinate(nodeNumber=it, coordinate=2)
        for it in (system.AddNode(items.NodePointGround()), nodes["crank"])
    ]
    motor = items.CoordinateConstraint(
        markerNumbers=[system.AddMarker(it) for it in angles],
        offsetUserFunction=lambda _, time, *__: float(first["crank_omega"] * time),
    )
    joins["motor"] = [system.AddObject(motor)]
    system.Assemble()

    settings, rows = exudyn.SimulationSettings(), []
    settings.timeIntegration.numberOfSteps = STEPS
    settings.timeIntegration.endTime = 60 / project.drive.rpm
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


@pytest.mark.parametrize(("example", "rpm", "force"), [("shaper", 90, 3000), ("jansen-leg", 400, 0.2)])
def test_forces_agree(example, rpm, force, tmp_path, monkeypatch):
    need_module("exudyn")
    monkeypatch.chdir(tmp_path)
    project = cadlink.load(EXAMPLES / f"{example}.toml")
    project = replace(project, drive=cadlink.Drive(rpm=rpm), loads=cadlink.Loads(force=force, gravity=True))
    table = cadlink.table(project, steps=STEPS)
    found = simulate(project, {name: column[0] for name, column in table.items()}, force)

    def agree(theirs, column):
        # The integrator rings for its first steps.
        ours = abs(table[column][101:])
        assert abs(abs(theirs[100:]) - ours).max() < 2e-3 * ours.max(), column

    agree(found.pop("motor")[0][:, 0], "drive_torque")
    for name, joins in found.items():
        if name in ("slider", "block"):
            agree(joins[0][:, 0], f"{name}_side_force")
        elif joins:
            forces = [it[:, 0] + 1j * it[:, 1] for it in joins]
            agree(np.abs([*forces, sum(forces)]).max(axis=0), f"{name}_pin_force")
