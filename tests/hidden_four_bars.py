"""A plain simulation of a four-bar that shares nothing with the search, and seeded four-bars to find again."""

import numpy as np

import cadlink


def traced(joints, turns):
    """K and the coupler's turn, at these turns of the crank from the pose as given. NaN beyond a lock."""
    pivot, a, b, other, point = (joints[it] for it in ("A0", "A", "B", "B0", "K"))
    pins = pivot + (a - pivot) * np.exp(1j * np.asarray(turns))
    coupler, rocker, diagonal = abs(b - a), abs(b - other), abs(other - pins)
    with np.errstate(invalid="ignore"):
        corner = np.arccos((coupler**2 + diagonal**2 - rocker**2) / (2 * coupler * diagonal))
    turned = np.exp(
        1j * (np.angle(other - pins) + np.sign(np.angle((b - a) / (other - a))) * corner - np.angle(b - a))
    )
    return pins + (point - a) * turned, turned


@np.errstate(invalid="ignore")
def least_angle(joints, turns):
    pins = joints["A0"] + (joints["A"] - joints["A0"]) * np.exp(1j * turns)
    corner = np.angle(
        (joints["B"] - joints["A"])
        * traced(joints, turns)[1]
        / (pins + (joints["B"] - joints["A"]) * traced(joints, turns)[1] - joints["B0"])
    )
    return np.degrees(np.arcsin(np.abs(np.sin(corner)))).min()


def link_ratio(joints):
    lengths = [
        abs(joints[one] - joints[other])
        for one, other in (("A0", "A"), "AB", ("B", "B0"), ("B0", "A0"), "AK", "BK")
    ]
    return max(lengths) / min(lengths[:4])


def hidden(rng):
    """One that turns fully and keeps the default limits with some to spare."""
    while True:
        joints = dict(zip(("A0", "A", "B", "B0", "K"), rng.uniform(-100, 100, (5, 2)) @ [1, 1j], strict=True))
        if link_ratio(joints) < 5.8 and least_angle(joints, np.linspace(0, 2 * np.pi, 361)) > 31:
            return joints


def uneven(rng, count):
    """Turns over a whole circle, from 0."""
    return np.append(0, (np.arange(1, count) + rng.uniform(-0.3, 0.3, count - 1)) * 2 * np.pi / count)


def housed(seed, type_name):
    """A project whose housing is built round a hidden four-bar, with 4 mm to spare."""
    rng = np.random.default_rng(seed)
    joints, links = hidden(rng), cadlink.Links(width=6, pin=2)
    turns = uneven(rng, 6) if type_name == "path" else np.linspace(0, 2, 2 + seed % 3)
    points, turned = traced(joints, turns)
    keys = {"points": np.column_stack([points.real, points.imag]), "closed": True}
    if type_name == "motion":
        keys = {"poses": np.column_stack([points.real, points.imag, np.angle(turned, deg=True)])}
    method = getattr(cadlink, type_name)
    known = cadlink.Project(
        method(**keys, joints={name: (at.real, at.imag) for name, at in joints.items()}), links=links
    )
    if cadlink.check(known)["stack"]["conflicts"]:
        return housed(seed + 1000, type_name)
    rim = cadlink.envelope(known).buffer(15).buffer(-10).simplify(0.2).exterior
    space = cadlink.Space(inside=cadlink.Region.polygon(rim.coords[:-1]), clearance=1)
    return cadlink.Project(method(**keys), links=links, space=space)
