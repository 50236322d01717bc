"""Seeded degenerate designs: joints on a coarse grid, so that they coincide, line up and have change points."""

import numpy as np

import cadlink

ANGLES = (0, 45, 90, 135, 180, -135, -90, -45)
PITCHES = {"mm": 20.0, "cm": 2.5, "m": 0.2, "in": 2.0}


def grid_keys(rng):
    """A driver and one to three groups of any kind, each hung on any joints that are there already."""
    units = str(rng.choice(["mm", "mm", "mm", "cm", "m", "in"]))
    reach = int(rng.choice([1, 2, 2, 3, 4]))
    joints, fixed, bodies, guides, swivels = {}, [], {}, {}, {}

    def pick(choices):
        return choices[rng.integers(len(choices))]

    def joint(at=None):
        name = f"J{len(joints)}"
        joints[name] = at or (rng.integers(-reach, reach + 1, 2) * PITCHES[units]).tolist()
        return name

    def pivot():
        fixed.append(joint())
        return fixed[-1]

    def body(*held):
        name = f"b{len(bodies)}"
        bodies[name] = [*held, joint()] if rng.random() < 0.3 else list(held)
        return name

    def known():
        return pick(list(joints)) if rng.random() < 0.4 else pivot()

    if rng.random() < 0.75:
        driver = body(pivot(), joint())
    else:
        driver = joint()
        guides[driver] = pick(ANGLES)
    for _ in range(pick([1, 1, 1, 2, 2, 3])):
        start, kind, rods = pick([it for it in joints if it not in fixed]), rng.integers(8), list(bodies)
        if kind < 3:
            end = known()
            # The fourth corner of a parallelogram has change points.
            corner = np.add(joints[start], joints[end]) - joints[pick(list(joints))]
            middle = joint(corner.tolist() if kind == 0 else None)
            body(start, middle)
            body(end, middle)
        elif kind < 5 or not rods:
            guides[middle := joint()] = pick(ANGLES)
            body(start, middle)
        elif kind == 5:
            ends = rng.permutation([start, known()]).tolist()
            swivels[ends[0]] = body(ends[1], joint())
        elif kind == 6:
            end = known()
            swivels[middle := joint()] = pick(rods)
            body(end, middle)
        else:
            guides[middle := joint()] = pick(ANGLES)
            swivels[middle] = pick(rods)
    keys = {"joints": joints, "fixed": fixed, "bodies": bodies, "guides": guides, "swivels": swivels}
    return keys | {"driver": driver, "units": units}


def degenerate_linkage(rng):
    """One that is accepted, with its keys. Half have a range: up to a lock, or between round inputs."""
    while True:
        keys = grid_keys(rng)
        step = 45 if keys["driver"] in keys["bodies"] else PITCHES[keys["units"]]
        try:
            if rng.random() < 0.3:
                keys["range"] = (rng.integers(-8, 9, 2) * step / rng.choice([1, 2, 4])).tolist()
            design = cadlink.linkage(**keys)
            if "range" not in keys and rng.random() < 0.25:
                ends = rng.permutation(cadlink.solve(design)["motion"]["range"]).tolist()
                keys["range"] = rng.permutation([ends[0], np.mean(ends)]).tolist()
                design = cadlink.linkage(**keys)
        except cadlink.CadlinkError:
            continue
        return design, keys


def general_keys(rng):
    """A linkage on the grid with a larger group, gears, a slot or a spare link, and with any kind of driver."""
    keys = grid_keys(rng)
    joints, fixed, bodies, pitch = keys["joints"], keys["fixed"], keys["bodies"], PITCHES[keys["units"]]

    def pick(choices):
        return list(choices)[rng.integers(len(choices))]

    def joint(is_fixed=False, at=None):
        joints[name := f"J{len(joints)}"] = at or (rng.integers(-4, 5, 2) * pitch).tolist()
        fixed.extend([name] if is_fixed else [])
        return name

    def body(*held):
        bodies[name := f"b{len(bodies)}"] = list(held)
        return name

    moving, kind = [it for it in joints if it not in fixed], rng.integers(7)
    if kind < 2:
        # A plate on three links.
        corners = [joint(), joint(), joint()]
        body(*corners)
        for corner, end in zip(corners, (pick(moving), joint(True), pick([*moving, *fixed])), strict=True):
            body(end, corner)
    elif kind == 2:
        # A loop of four links, of which two opposite ones are hung on.
        corners = [joint(), joint(), joint(), joint()]
        (
            body(pick(moving), *corners[:2]),
            body(joint(True), *corners[2:]),
            body(*corners[::2]),
            body(*corners[1::2]),
        )
    elif kind == 3 and keys["driver"] in bodies:
        keys["gears"] = {
            body(joint(True), pin := joint()): {"with": keys["driver"], "ratio": pick([-2, -1, 1, 2])}
        }
        body(pin, middle := joint()), body(pick(moving), middle)
    elif kind == 4 and keys["driver"] in bodies:
        # Two more cranks like the driver, under one rod.
        arm = np.subtract(*(joints[it] for it in bodies[keys["driver"]][1::-1]))
        pivots = [joint(True), joint(True)]
        pins = [joint(at=(joints[it] + arm).tolist()) for it in pivots]
        body(pivots[0], pins[0]), body(pivots[1], pins[1]), body(bodies[keys["driver"]][1], *pins)
    elif keys["swivels"]:
        slot = pick(keys["swivels"])
        keys["swivels"][slot] = {"body": keys["swivels"][slot], "angle": pick(ANGLES)}
    if kind != 4 and rng.random() < 0.4:
        keys["joints"] = joints = {
            it: (at + rng.uniform(-0.4, 0.4, 2) * pitch).tolist() for it, at in joints.items()
        }
    moving, drive = [it for it in joints if it not in fixed], rng.integers(6)
    if drive < 3:
        keys["cylinders"] = {"ram": [pick(joints) if drive else joint(True), pick(moving)]}
        keys["driver"] = "ram" if rng.random() < 0.8 else keys["driver"]
    elif drive == 3:
        keys["driver"] = [pick(bodies), pick(bodies)]
    elif drive == 4:
        keys["driver"] = pick([*bodies, *keys["guides"]])
    return keys


def general_linkage(rng):
    """One that is accepted, with its keys. Half keep clear of their locks."""
    while True:
        keys = general_keys(rng)
        try:
            design = cadlink.linkage(**keys)
            if rng.random() < 0.5:
                low, high = cadlink.solve(design)["motion"]["range"]
                keys["range"] = rng.permutation([0.9 * low + 0.1 * high, 0.1 * low + 0.9 * high]).tolist()
                design = cadlink.linkage(**keys)
        except cadlink.CadlinkError:
            continue
        return design, keys


def degenerate_synthesis(rng):
    """A slider mechanism at a limit of its method, with the keys of the same linkage as drawn."""
    stroke = float(rng.choice([40, 100, 250]))
    kind = rng.integers(4)
    if kind == 0:
        design = cadlink.quick_return(stroke=stroke, time_ratio=1, coupler=stroke * rng.choice([0.75, 1, 2]))
    elif kind == 1:
        design = cadlink.crank_slider(stroke=stroke, input_angle=rng.choice([60, 90, 180, 200, 240]))
    elif kind == 2:
        design = cadlink.slider_rocker(stroke=stroke, output_angle=rng.choice([60, 90, 120, 180]))
    else:
        angle, full_turn = rng.choice([0, 30, 45, 60]), bool(rng.integers(2))
        design = cadlink.straight_line(height=stroke, design_angle=angle, full_turn=full_turn)
    layout = {
        "slider-rocker": ("A", ["B0"], {"coupler": ["A", "B"], "rocker": ["B0", "B"]}, {"A": 0}, {}),
        "straight-line": (
            "crank",
            ["A0", "B0"],
            {"crank": ["A0", "A"], "rod": ["A", "K"]},
            {},
            {"B0": "rod"},
        ),
    }.get(design.type, ("crank", ["A0"], {"crank": ["A0", "A"], "coupler": ["A", "B"]}, {"B": 0}, {}))
    keys = dict(zip(("driver", "fixed", "bodies", "guides", "swivels"), layout, strict=True))
    return design, keys | {"joints": design.positions[0].joints, "units": "mm"}
