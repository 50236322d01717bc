"""Linkages as drawn: known ones, and seeded random ones."""

import numpy as np

import cadlink

FOUR_BAR = {"crank": ["A0", "A"], "coupler": ["A", "B"], "rocker": ["B0", "B"]}
# The eight-bar in which no loop has fewer than five links, so that its six driven links are one group.
BUTTERFLY = {
    "fixed": ["O", "P", "Q"],
    "driver": "crank",
    "joints": {"O": (0, 0), "P": (170, 0), "Q": (85, -20), "A": (-10, 50), "B": (80, 150), "C": (40, 85)}
    | {"D": (60, 20), "E": (115, 25), "F": (185, 70), "K": (120, 95)},
    "bodies": {"crank": ["O", "A"], "first": ["A", "B", "C"], "second": ["B", "F", "K"], "rocker": ["P", "F"]}
    | {"middle": ["Q", "D", "E"], "left": ["C", "D"], "right": ["E", "K"]},
}


def four_bar(A, B, B0, **more):
    joints = {"A0": (0, 0), "A": A, "B": B, "B0": B0}
    return cadlink.linkage(fixed=["A0", "B0"], driver="crank", joints=joints, bodies=FOUR_BAR, **more)


def random_keys(rng):
    """A driver and one to three groups of any kind, each hung on what is there already."""

    def point(reach=150):
        return rng.uniform(-reach, reach, 2).tolist()

    if rng.random() < 0.75:
        joints, fixed, bodies, guides = {"O": [0, 0], "A": point(50)}, ["O"], {"crank": ["O", "A"]}, {}
        keys = {"driver": "crank"}
    else:
        joints, fixed, bodies, guides = {"A": point()}, [], {}, {"A": rng.uniform(0, 360)}
        keys = {"driver": "A", "range": [-15, 20]}
    swivels, moving = {}, ["A"]
    for n in range(rng.integers(1, 4)):
        known, middle, pivot, tip = str(rng.choice(moving)), f"M{n}", f"F{n}", f"K{n}"
        joints[middle], bodies[f"link{n}"] = point(), [known, middle]
        kind = rng.integers(3)
        if kind == 0:
            joints[pivot], bodies[f"rocker{n}"] = point(), [pivot, middle]
            fixed.append(pivot)
        elif kind == 1:
            guides[middle] = rng.uniform(0, 360)
        else:
            joints[pivot], swivels[pivot] = point(), f"link{n}"
            fixed.append(pivot)
        joints[tip] = point()
        bodies[f"link{n}"].append(tip)
        moving.append(tip)
    return keys | {"joints": joints, "fixed": fixed, "bodies": bodies, "guides": guides, "swivels": swivels}


def random_linkage(rng, least_angle=15):
    """One that moves freely, with the keys that make it."""
    while True:
        keys = random_keys(rng)
        try:
            design = cadlink.linkage(**keys)
            motion = cadlink.solve(design)["motion"]
            if "range" not in keys and not motion["full_turn"]:
                low, high = motion["range"]
                keys["range"] = [low + 0.2 * (high - low), high - 0.2 * (high - low)]
                design = cadlink.linkage(**keys)
        except cadlink.CadlinkError:
            continue
        if design.quality["min_transmission_angle"] > least_angle:
            return design, keys


def vectors(table, prefix):
    return np.asarray(table[f"{prefix}x"] + 1j * table[f"{prefix}y"])
