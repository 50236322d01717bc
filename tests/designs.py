"""Seeded random designs, and their poses by brute force from the joints alone."""

import numpy as np
import shapely

import cadlink

TYPES = ["quick-return", "crank-slider", "slider-rocker", "straight-line"]


def random_design(rng, type, size=None, units="mm"):
    size = size or float(10 ** rng.uniform(1.3, 3))
    if type == "quick-return":
        return cadlink.quick_return(
            stroke=size, time_ratio=rng.choice([1, *rng.uniform(1.05, 2.2, 5)]), units=units
        )
    if type == "crank-slider":
        return cadlink.crank_slider(stroke=size, input_angle=rng.uniform(40, 255), units=units)
    if type == "slider-rocker":
        return cadlink.slider_rocker(stroke=size, output_angle=rng.uniform(25, 230), units=units)
    angle, full_turn = rng.uniform(5, 70), bool(rng.integers(2))
    return cadlink.straight_line(height=size / 2, design_angle=angle, full_turn=full_turn, units=units)


def randomly_placed(rng, design, reach=1000.0):
    origin = rng.uniform(-reach, reach, 2)
    return design.placed(mirror=bool(rng.integers(2)), angle=rng.uniform(-180, 180), origin=origin)


def joint_paths(subject, **rows):
    table = cadlink.table(subject, **rows)
    joints = [name[:-2] for name in table if name.endswith("_x")]
    return {"input": table["input"]} | {
        joint: table[f"{joint}_x"] + 1j * table[f"{joint}_y"] for joint in joints
    }


def points(values):
    return shapely.points(np.real(values), np.imag(values))


def _xy(values):
    return np.stack([np.real(values), np.imag(values)], axis=-1)


def poses(project, **rows):
    """By link: its core at each input, and the radius by which that is grown."""
    result, at = cadlink.solve(project), joint_paths(project, **rows)
    sizes = cadlink.check(cadlink.Project(project.design, links=project.links))["links"]
    bars = {
        "slider-rocker": {"coupler": ("A", "B"), "rocker": ("B0", "B")},
        "straight-line": {"crank": ("A0", "A"), "rod": ("A", "K")},
    }.get(result["type"], {"crank": ("A0", "A"), "coupler": ("A", "B")})
    found = {
        name: (shapely.linestrings(_xy(np.stack([at[start], at[end]], axis=1))), sizes[name]["width"] / 2)
        for name, (start, end) in bars.items()
    }
    if "block" in sizes:
        name, center, along = "block", at["B0"], (at["K"] - at["A"]) / abs(at["K"] - at["A"])
    else:
        name, center = "slider", at["A" if result["type"] == "slider-rocker" else "B"]
        along = np.full(len(center), np.exp(1j * np.radians(result["placement"]["angle"])))
    corners = (
        np.array([-1, 1, 1, -1]) * sizes[name]["length"] + np.array([-1j, -1j, 1j, 1j]) * sizes[name]["width"]
    )
    found[name] = shapely.polygons(_xy(center[:, None] + along[:, None] * corners / 2)), 0.0
    return found


def largest_step(cores):
    """The furthest that any corner moves from one pose to the next."""
    corners = shapely.get_coordinates(cores).reshape(len(cores), -1, 2)
    return np.linalg.norm(np.diff(corners, axis=0), axis=-1).max()


def distance_to_poses(places, project, link, steps=2000):
    """From each point to the nearest pose of the link: sampled, then narrowed down about the best samples."""
    inputs = cadlink.table(project, steps=steps)["input"]
    cores, radius = poses(project, steps=steps)[link]
    coarse = shapely.distance(places[:, None], cores)
    padded = np.pad(coarse, ((0, 0), (1, 1)), constant_values=np.inf)
    dips = (coarse <= padded[:, :-2]) & (coarse <= padded[:, 2:])
    best = np.argsort(np.where(dips, coarse, np.inf), axis=1)[:, :3]
    centers, reach, least = inputs[best], abs(inputs[1] - inputs[0]), coarse.min(axis=1)
    for _ in range(3):
        trial = np.clip(centers[..., None] + np.linspace(-reach, reach, 21), inputs.min(), inputs.max())
        fine = shapely.distance(
            places[:, None, None], poses(project, at=trial.ravel())[link][0].reshape(trial.shape)
        )
        centers = np.take_along_axis(trial, fine.argmin(axis=2)[..., None], axis=2)[..., 0]
        least, reach = np.minimum(least, fine.min(axis=(1, 2))), reach / 10
    return least - radius
