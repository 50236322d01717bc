"""A judge of results that shares no code with the engine. It knows a linkage by its keys alone.

It takes no pose on trust: each must meet every constraint, and together they must make an unbroken path without a
kink, through the pose as drawn. That fixes the motion. Shapes, distances and forces are then worked out anew.
"""

import itertools
import json

import numpy as np
import shapely

import cadlink

from degenerate import degenerate_linkage, degenerate_synthesis, general_linkage

METRES = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254}


def xy(points):
    return np.stack([np.real(points), np.imag(points)], axis=-1)


def cross(one, other):
    return (np.conj(one) * other).imag


class Machine:
    def __init__(self, design, keys):
        self.design, self.keys = design, keys
        self.drawn = {name: complex(*at) for name, at in keys["joints"].items()}
        self.bars = {name: held for name, held in keys["bodies"].items() if set(held) - set(keys["fixed"])}
        self.motor = None if isinstance(keys["driver"], str) else keys["driver"]
        self.cylinders, self.gears = keys.get("cylinders", {}), keys.get("gears", {})
        self.ends_of_cylinders = {
            f"{name}_{part}": joint
            for name, ends in self.cylinders.items()
            for part, joint in zip(("barrel", "rod"), ends, strict=True)
        }
        # By swivel: its rod, and the direction of its slide in the rod's frame.
        self.slides = {joint: self._slide(given) for joint, given in keys["swivels"].items()}
        if not self.motor and keys["driver"] in self.bars:
            self.bars[keys["driver"]] = sorted(
                self.bars[keys["driver"]], key=lambda it: it not in keys["fixed"]
            )
        self.sliders, self.blocks = (
            {stem if len(keys[key]) == 1 else f"{stem}_{joint}": joint for joint in keys[key]}
            for stem, key in (("slider", "guides"), ("block", "swivels"))
        )
        self.size = max(
            abs(self.drawn[a] - self.drawn[b]) for it in self.bars.values() for a in it for b in it
        )
        self.ends = cadlink.solve(design)["motion"]["range"]
        self.turns = bool(self.motor) or keys["driver"] in self.bars

    def _slide(self, given):
        return (
            (given, None)
            if isinstance(given, str)
            else (given["body"], np.exp(1j * np.radians(given["angle"])))
        )

    def along(self, joint):
        rod, direction = self.slides[joint]
        first, second = (self.drawn[it] for it in self.bars[rod][:2])
        return 1 if direction is None else direction * abs(second - first) / (second - first)

    def input_of(self, at):
        """A turn is given as a unit vector."""
        driver, frames = self.keys["driver"], self.frames(at)
        if self.motor:
            return frames[driver[1]][1] / frames[driver[0]][1]
        if driver in self.cylinders:
            return abs(at[self.cylinders[driver][1]] - at[self.cylinders[driver][0]])
        return (
            frames[driver][1]
            if self.turns
            else ((at[driver] - self.drawn[driver]) / self._guide(driver)).real
        )

    def joints(self, inputs):
        """The engine's, once they have met every constraint."""
        table = cadlink.table(
            self.design, at=inputs, columns=[f"{it}_{axis}" for it in self.drawn for axis in "xy"]
        )
        at = {name: table[f"{name}_x"] + 1j * table[f"{name}_y"] for name in self.drawn}
        misses = {name: at[name] - self.drawn[name] for name in self.keys["fixed"]}
        frames, drawn = (
            self.frames(at),
            self.frames({name: np.array([it]) for name, it in self.drawn.items()}),
        )

        def seen(name, joint):
            now, then = (
                (it[joint] - frame[name][0]) / frame[name][1]
                for it, frame in ((at, frames), (self.drawn, drawn))
            )
            return now - then

        misses |= {(name, joint): seen(name, joint) for name, held in self.bars.items() for joint in held}
        misses |= {
            name: (seen(self.slides[it][0], it) / self.along(it)).imag for name, it in self.blocks.items()
        }
        misses |= {name: cross(frames[name][1], at[it] - self.drawn[it]) for name, it in self.sliders.items()}
        for name, gear in self.gears.items():
            # The ratios are whole numbers.
            own, mate = (frames[it][1] / drawn[it][1] for it in (name, gear["with"]))
            misses[name, "gear"] = (own - mate ** gear["ratio"]) * self.size
        reached = self.input_of(at)
        misses["input"] = (
            (reached - np.exp(1j * np.radians(inputs))) * self.size if self.turns else reached - inputs
        )
        for name, miss in misses.items():
            assert np.abs(miss).max() < 1e-6 * self.size, (
                f"the constraint {name} is missed by {np.abs(miss).max()}"
            )
        return at

    def _guide(self, joint):
        return np.exp(1j * np.radians(self.keys["guides"][joint]))

    def frames(self, at):
        """By link: its origin, and the direction of its x axis."""
        found = {
            name: (at[a], (at[b] - at[a]) / abs(at[b] - at[a])) for name, (a, b, *_) in self.bars.items()
        }
        found |= {name: (at[it], self._guide(it) + 0 * at[it]) for name, it in self.sliders.items()}
        for name, (foot, head) in self.cylinders.items():
            axis = (at[head] - at[foot]) / abs(at[head] - at[foot])
            found |= {f"{name}_barrel": (at[foot], axis), f"{name}_rod": (at[head], axis)}
        return found | {
            name: (at[it], found[self.slides[it][0]][1] * self.along(it)) for name, it in self.blocks.items()
        }

    def path(self, steps=400):
        """Inputs between which no joint moves by more than a hundredth of the size, and the joints there."""
        inputs = np.linspace(min(self.ends), max(self.ends), steps + 1)
        for _ in range(20):
            at = self.joints(inputs)
            wide = np.abs(np.diff(list(at.values()))).max(axis=0) > self.size / 100
            if not wide.any():
                return inputs, at
            inputs = np.union1d(inputs, np.linspace(inputs[:-1][wide], inputs[1:][wide], 7))
        raise AssertionError(f"the linkage jumps at input {inputs[:-1][wide][:1]}")

    def equations(self, at):
        """At one pose, in metres. A column is a force or moment of a constraint; the last is the drive's.

        Each link has three rows, and each moving pin two.
        """
        metres, frames = METRES[self.keys["units"]], self.frames(at)
        holders = self.bars | {
            name: [it] for name, it in (self.sliders | self.blocks | self.ends_of_cylinders).items()
        }
        pins = [it for it in at if it not in self.keys["fixed"]]
        rows = dict(
            zip(
                [*frames, *pins],
                itertools.accumulate([0] + [3] * len(frames) + [2] * len(pins)),
                strict=False,
            )
        )

        def wrench(name, force, point, moment=0.0):
            column = np.zeros(3 * len(frames) + 2 * len(pins))
            if name in rows:
                column[rows[name] : rows[name] + 2] = np.real(force), np.imag(force)
            if name in frames:
                column[rows[name] + 2] = cross((point - frames[name][0]) * metres, force) + moment
            return column

        columns = {
            (joint, name, unit): wrench(name, unit, at[joint]) - wrench(joint, unit, 0)
            for name, held in holders.items()
            for joint in held
            for unit in (1, 1j)
        }
        slides = [(name, joint, None) for name, joint in self.sliders.items()]
        slides += [(name, joint, self.slides[joint][0]) for name, joint in self.blocks.items()]
        slides += [(f"{name}_rod", ends[1], f"{name}_barrel") for name, ends in self.cylinders.items()]
        for name, gear in self.gears.items():
            columns[name, "mesh"] = wrench(name, 0, 0, 1) - wrench(gear["with"], 0, 0, gear["ratio"])
        for name, joint, rod in slides:
            for kind, force, moment in (("side", 1j * frames[name][1], 0), ("tilt", 0, 1)):
                columns[name, kind] = wrench(name, force, at[joint], moment) - wrench(
                    rod, force, at[joint], moment
                )
        driver = self.keys["driver"]
        if self.motor:
            columns["drive"] = wrench(driver[1], 0, 0, 1) - wrench(driver[0], 0, 0, 1)
        elif self.turns:
            columns["drive"] = wrench(driver, 0, 0, 1)
        elif driver in self.cylinders:
            head, axis = frames[f"{driver}_rod"]
            columns["drive"] = wrench(f"{driver}_rod", axis, head) - wrench(f"{driver}_barrel", axis, head)
        else:
            slider = next(name for name, joint in self.sliders.items() if joint == driver)
            columns["drive"] = wrench(slider, self._guide(driver), at[driver])
        return columns, wrench

    def condition(self, at):
        """Near 0 at a dead point, and near 1 far from any."""
        scale = METRES[self.keys["units"]] * self.size
        matrix = np.array(list(self.equations(at)[0].values())).T
        matrix[2 : 3 * len(self.frames(at)) : 3] /= scale
        return np.linalg.svd(matrix / np.linalg.norm(matrix, axis=0), compute_uv=False)[-1]


def pose(at, index):
    return {name: path[index] for name, path in at.items()}


def judge_motion(machine, inputs, at):
    keys, span = machine.keys, np.ptp(machine.ends)
    drawn = machine.input_of(machine.drawn)
    candidates = np.angle(drawn, deg=True) + 360 * np.arange(-2, 3) if machine.turns else np.array([drawn])
    if len(candidates := candidates[(inputs[0] <= candidates) & (candidates <= inputs[-1])]):
        found = machine.joints(candidates[[np.abs(candidates).argmin()]])
        assert max(abs(found[it][0] - machine.drawn[it]) for it in found) < 1e-6 * machine.size, (
            "not as drawn"
        )
    # A kink keeps its angle however near one looks, where a smooth path straightens out.
    paths = np.array(list(at.values()))
    slopes = np.diff(paths) / np.diff(inputs)
    speeds = np.abs(slopes).max(axis=0)
    bends = np.abs(np.diff(slopes)).max(axis=0) / np.maximum(speeds[1:], speeds[:-1])
    for index in np.flatnonzero(bends[3:-3] > 0.1)[:6] + 4:
        low, high = inputs[index - 1], inputs[index + 1]
        for _ in range(4):
            near = np.linspace(low, high, 17)
            steps = np.diff(list(machine.joints(near).values()))
            bend = np.abs(np.diff(steps)).max(axis=0) / np.abs(steps).max()
            low, high = near[bend.argmax()], near[bend.argmax() + 2]
        assert bend.max() < 0.05 or "just misses" in str(machine.design.warnings), f"a kink at input {low}"
    if "range" not in keys and machine.design.type == "linkage":
        if round(span, 9) % 360 == 0 and abs(paths[:, 0] - paths[:, -1]).max() < 1e-6 * machine.size:
            return
        for end in (pose(at, 0), pose(at, -1)):
            frames = machine.frames(end)
            sines = [
                abs(cross(frames[slider][1], frames[block][1]))
                for (slider, one), (block, other) in itertools.product(
                    machine.sliders.items(), machine.blocks.items()
                )
                if one == other
            ]
            shallow = np.isclose(sines, np.sin(np.radians(5))).any()
            shortest = min([np.inf, *(abs(end[a] - end[b]) for a, b in machine.cylinders.values())])
            assert shallow or shortest < 2e-3 * machine.size or machine.condition(end) < 1e-4, (
                "the motion ends where nothing locks"
            )


class Shapes:
    """Each link as a core in its own frame, grown by a radius. The engine draws those of no plain shape, once."""

    def __init__(self, machine, sizes, width, outlines):
        self.machine, self.corners, self.radii = machine, {}, {}
        slotted = [
            rod for joint, (rod, _) in machine.slides.items() if abs(np.imag(machine.along(joint))) > 1e-9
        ]
        start = machine.frames(pose(machine.joints(np.array(machine.ends[:1])), 0))
        for name, (origin, direction) in machine.frames(machine.drawn).items():
            if name in (*slotted, *machine.blocks, *machine.ends_of_cylinders):
                outline = max(shapely.get_parts(outlines[name]), key=lambda it: it.area).exterior
                corners = shapely.get_coordinates(outline) @ [1, 1j]
                self.corners[name], self.radii[name] = (corners - start[name][0]) / start[name][1], 0
            elif name in machine.bars:
                self.corners[name] = np.array(
                    [(machine.drawn[it] - origin) / direction for it in machine.bars[name]]
                )
                self.radii[name] = width / 2
            else:
                half = complex(sizes[name]["length"], sizes[name]["width"]) / 2
                self.corners[name], self.radii[name] = (
                    np.array([half, -half.conjugate(), -half, half.conjugate()]),
                    0,
                )

    def cores(self, name, at):
        origin, direction = self.machine.frames(at)[name]
        corners = origin[:, None] + direction[:, None] * self.corners[name]
        if name in self.machine.ends_of_cylinders:
            return shapely.polygons(xy(corners))
        return shapely.convex_hull(shapely.linestrings(xy(corners)))

    def least(self, name, inputs, at, targets):
        """The least distance to each target: sampled, then narrowed down about the best samples."""
        coarse = shapely.distance(targets[:, None], self.cores(name, at))
        padded = np.pad(coarse, ((0, 0), (1, 1)), constant_values=np.inf)
        dips = (coarse <= padded[:, :-2]) & (coarse <= padded[:, 2:])
        best = np.argsort(np.where(dips, coarse, np.inf), axis=1)[:, :5]
        low, high = inputs[(best - 1).clip(0)], inputs[(best + 1).clip(None, len(inputs) - 1)]
        least = coarse.min(axis=1)
        for _ in range(4):
            trial = np.linspace(low, high, 17, axis=-1)
            cores = self.cores(name, self.machine.joints(trial.ravel())).reshape(trial.shape)
            fine = shapely.distance(targets[:, None, None], cores)
            nearest = fine.argmin(axis=2)[..., None]
            low, high = (
                np.take_along_axis(trial, (nearest + it).clip(0, 16), axis=2)[..., 0] for it in (-1, 1)
            )
            least = np.minimum(least, fine.min(axis=(1, 2)))
        return least - self.radii[name]


def judge_envelopes(rng, project, shapes, inputs, at, tolerance):
    whole = cadlink.envelope(project)
    for name, radius in shapes.radii.items():
        area, cores = cadlink.envelope(project, name), shapes.cores(name, at)
        edge = area.boundary
        shapely.prepare([area, edge])
        assert shapely.covers(area, cores).all(), f"the {name} leaves its envelope"
        assert not (radius and shapely.dwithin(edge, cores, radius).any()), (
            f"the {name} sticks out of its envelope"
        )
        assert area.difference(whole).area < 1e-6 * tolerance * area.length, f"the {name} is not in the whole"
        corners = shapely.get_coordinates(area)
        outermost = corners[
            [*corners.argmin(axis=0), *corners.argmax(axis=0), *rng.integers(len(corners), size=3)]
        ]
        places = np.append(shapely.points(outermost), area.representative_point())
        excess = shapes.least(name, inputs, at, places)
        assert excess.max() <= tolerance, f"the envelope of the {name} exceeds it by {excess.max()}"
        assert excess[:-1].min() >= 0, f"between the samples, the {name} sticks out by {-excess.min()}"


def grazing_obstacle(rng, swept, gap, size):
    """A square with a corner or a side about `gap` from an outermost point of the swept area."""
    way = np.exp(1j * np.radians(rng.choice([0, 90, 180, 270, rng.uniform(0, 360)])))
    corners = shapely.get_coordinates(swept) @ [1, 1j]
    square = np.array([0, 1 - 1j, 2, 1 + 1j] if rng.integers(2) else [-1j, 2 - 1j, 2 + 1j, 1j])
    return xy(corners[(corners / way).real.argmax()] + way * (gap + square * size / 8))


def judge_verdict(space, shapes, inputs, at, obstacle):
    least = min(shapes.least(name, inputs, at, np.array([obstacle]))[0] for name in shapes.radii)
    (low, high), tolerance, required = (
        space["clearance_bounds"],
        space["tolerance"],
        space["required_clearance"],
    )
    assert low <= max(least, 0) + 1e-5 * tolerance, f"the distance is {least}, below its bound {low}"
    assert least <= high + tolerance / 20, f"the distance is {least}, above its bound {high}"
    # A block's distance is 0 however deep it goes, so a smaller obstacle tells a clear hit from a touch.
    core = np.array([obstacle.buffer(-tolerance / 20)])
    hit = least == 0 and min(shapes.least(name, inputs, at, core)[0] for name in shapes.radii) <= 0
    if min(abs(least), abs(least - required)) > tolerance / 20 or hit:
        expected = "collides" if least <= 0 else "too-close" if least < required else "fits"
        assert space["verdict"] == expected, f"{space['verdict']} at a distance of {least}"


def judge_forces(rng, machine, project, result, inputs):
    """By the equilibrium of each link and pin, with accelerations from differences of poses."""
    keys, metres, output = machine.keys, METRES[machine.keys["units"]], machine.keys["output"]
    step = 3e-5 * np.ptp(inputs)
    for value in rng.uniform(inputs[0] + step, inputs[-1] - step, 3):
        near = machine.joints(value + step * np.array([-1, 0, 1]))
        if machine.condition(at := pose(near, 1)) < 0.02:
            continue
        table = cadlink.table(project, at=[value])
        columns, wrench = machine.equations(at)
        seconds = step / (6 * project.drive.rpm) if project.drive else np.inf
        applied = 0
        for name, (origin, direction) in machine.frames(near).items():
            link = result["loads"]["links"][name]
            center, turn = origin + direction * complex(*link["center"]), np.angle(direction / direction[1])
            force = link["mass"] * (-9.80665j - np.diff(center, 2)[0] * metres / seconds**2)
            applied += wrench(name, force, center[1], -link["inertia"] * np.diff(turn, 2)[0] / seconds**2)
        first, second = (complex(*it["joints"][output]) for it in result["positions"][:2])
        way = np.exp(1j * np.radians(keys["output_direction"]))
        way *= -1 if ((second - first) / way).real < -1e-7 * machine.size else 1
        carrier = next((name for name, joint in machine.sliders.items() if joint == output), output)
        applied += wrench(carrier, -project.loads.force * way, at[output])
        for force in project.forces:
            applied += wrench(force.body or force.at, complex(*force.force), at[force.at])
        for spring in project.springs:
            one, other = spring.between
            span = at[other] - at[one]
            push = (spring.force + spring.rate * (spring.free_length - abs(span))) * span / abs(span)
            applied += wrench(other, push, at[other]) - wrench(one, push, at[one])
        matrix = np.array(list(columns.values())).T
        found = dict(zip(columns, np.linalg.lstsq(matrix, -applied, rcond=1e-14)[0], strict=True))
        expected = {f"{name}_side_force": found[name, "side"] for name in machine.sliders | machine.blocks}
        effort = found["drive"] * np.sign(machine.ends[1] - machine.ends[0])
        expected["drive_torque" if machine.turns else "drive_force"] = effort
        for joint in result["loads"]["pin_forces"]:
            held = [
                it + 1j * found[*key[:2], 1j] for key, it in found.items() if key[0] == joint and key[-1] == 1
            ]
            expected[f"{joint}_pin_force"] = max(
                map(abs, [*held, sum(held)] if joint in keys["fixed"] else held)
            )
        scale = max(map(abs, expected.values()))
        if matrix.shape[1] > matrix.shape[0]:
            # Of an overconstrained linkage, only the drive's effort is determined.
            expected = {column: force for column, force in expected.items() if column.startswith("drive")}
        for column, force in expected.items():
            assert abs(table[column][0] - force) <= 1e-3 * scale, (
                f"{column} at {value}: {table[column][0]}, not {force}"
            )


def random_loads(rng, machine):
    """A force on a pin, one on a body, and a spring between two joints that move apart."""
    moving = [it for it in machine.drawn if it not in machine.keys["fixed"]]
    body = str(rng.choice(list(machine.bars)))
    forces = [
        cadlink.Force(at=str(rng.choice(moving)), force=rng.uniform(-200, 200, 2).tolist()),
        cadlink.Force(at=machine.bars[body][-1], body=body, force=rng.uniform(-200, 200, 2).tolist()),
    ]
    pairs = [
        pair
        for pair in itertools.combinations(moving, 2)
        if not any(set(pair) <= set(held) for held in machine.bars.values())
        and np.ptp(np.abs(np.subtract(*map(machine.joints(np.linspace(*machine.ends, 9)).get, pair))))
        > machine.size / 100
    ]
    springs = [
        cadlink.Spring(between=pair, rate=200 / machine.size, free_length=machine.size, force=50)
        for pair in pairs[:1]
    ]
    return {"forces": forces, "springs": springs}


def judge(seed, general=False):
    """Raises an AssertionError at the first fault of the degenerate design with this seed."""
    rng = np.random.default_rng(seed)
    loads = None
    if seed % 10 or general:
        design, keys = (general_linkage if general else degenerate_linkage)(rng)
        keys["output"] = str(rng.choice([it for it in keys["joints"] if it not in keys["fixed"]]))
        keys["output_direction"] = float(rng.choice([0, 90, 30]))
        keys["bodies"] = {
            name: keys["bodies"][name] for name in rng.permutation(list(keys["bodies"])).tolist()
        }
        design, loads = cadlink.linkage(**keys), cadlink.Loads(force=200, gravity=True)
    else:
        design, keys = degenerate_synthesis(rng)
    machine = Machine(design, keys)
    inputs, at = machine.path()
    judge_motion(machine, inputs, at)

    width = min(
        abs(machine.drawn[a] - machine.drawn[b])
        for it in machine.bars.values()
        for a, b in itertools.combinations(it, 2)
    )
    width *= rng.choice([0.1, 0.25, 0.5])
    tolerance, required = machine.size * rng.choice([1e-4, 5e-4]), width * rng.choice([0, 0.5])
    links = cadlink.Links(width=width, pin=width / 4)
    bare = cadlink.Project(design, links=links, space=cadlink.Space(tolerance=tolerance))
    gap = rng.choice([0, required]) + tolerance * rng.uniform(-2, 1)
    obstacle = grazing_obstacle(rng, cadlink.envelope(bare), gap, machine.size)
    space = cadlink.Space(
        keep_out=[cadlink.Region.polygon(obstacle.tolist())], clearance=required, tolerance=tolerance
    )
    drive = cadlink.Drive(rpm=60) if cadlink.solve(design)["motion"]["full_turn"] else None
    applied = random_loads(rng, machine) if general else {}
    project = cadlink.Project(design, links=links, space=space, loads=loads, drive=drive, **applied)
    result = cadlink.check(project)
    json.dumps(result, allow_nan=False)
    fine = cadlink.Project(design, links=links, space=cadlink.Space(tolerance=tolerance / 200))
    shapes = Shapes(machine, result["links"], width, cadlink.outlines(fine, machine.ends[0]))
    judge_envelopes(rng, project, shapes, inputs, at, tolerance)
    judge_verdict(result["space"], shapes, inputs, at, shapely.Polygon(obstacle))
    if loads:
        judge_forces(rng, machine, project, result, inputs)
