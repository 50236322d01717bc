"""Open CASCADE's own distance from a four-bar to a solid. The links are built here, from the joints' places."""

import cmath
import math

import numpy as np
from scipy.optimize import minimize_scalar

import cadlink

WIDTH, PIN, SPACER, THICKNESS, GAP = 16, 8, 12, 6, 2
LINKS = cadlink.Links(width=WIDTH, pin=PIN, thickness=THICKNESS, gap=GAP)
BARS = {"crank": ("A0", "A"), "coupler": ("A", "B"), "rocker": ("B0", "B")}


class SolidFourBar:
    def __init__(self, design):
        import build123d as cad

        self.design, self.parts = design, []
        planes = cadlink.check(cadlink.Project(design, links=LINKS))["stack"]["planes"]
        self.backs = {name: GAP + (plane - 1) * (THICKNESS + GAP) for name, plane in planes.items()}
        joints = self.joints(0)
        for name, (first, second) in BARS.items():
            length = abs(joints[second] - joints[first])
            outline = cad.Pos(length / 2, 0, self.backs[name]) * cad.SlotCenterToCenter(length, WIDTH)
            self.parts.append((cad.extrude(outline, THICKNESS), first, second))
        for joint in joints:
            backs = [self.backs[name] for name, ends in BARS.items() if joint in ends]
            back = GAP if joint in ("A0", "B0") else min(backs)
            if back < max(backs):
                spacer = cad.extrude(cad.Pos(0, 0, back) * cad.Circle(SPACER / 2), max(backs) - back)
                self.parts.append((spacer, joint, joint))

    def joints(self, value):
        row = cadlink.table(self.design, at=[value])
        return {it: complex(row[f"{it}_x"][0], row[f"{it}_y"][0]) for it in ("A0", "A", "B", "B0")}

    def at(self, value):
        import build123d as cad

        joints, placed = self.joints(value), []
        for solid, first, second in self.parts:
            degrees = math.degrees(cmath.phase(joints[second] - joints[first]))
            placed.append(cad.Location((joints[first].real, joints[first].imag, 0), (0, 0, degrees)) * solid)
        return cad.Compound(placed)

    def least_distance(self, housing, steps):
        """Of the poses at even steps, and of those about the two nearest dips."""

        def distance(value):
            return self.at(value % 360).distance_to(housing)

        values = np.linspace(0, 360, steps, endpoint=False)
        found = np.array([distance(value) for value in values])
        dips = np.flatnonzero((found <= np.roll(found, 1)) & (found <= np.roll(found, -1)))
        polished = [
            minimize_scalar(
                distance, bounds=(it - 360 / steps, it + 360 / steps), options={"xatol": 0.02}
            ).fun
            for it in values[dips[found[dips].argsort()[:2]]]
        ]
        return min(found.min(), *polished)


def grazing_case(seed):
    """A crank-rocker, and a solid that stands close before, behind or beside it."""
    import build123d as cad

    random = np.random.default_rng(seed)
    design = cadlink.crank_rocker(output_angle=random.uniform(30, 70), time_ratio=1.1, rocker=100)
    design = design.placed(
        origin=random.uniform(-50, 50, 2).tolist(), angle=random.uniform(0, 360), mirror=bool(seed % 2)
    )
    four_bar = SolidFourBar(design)
    joints = four_bar.joints(random.uniform(0, 360))
    near = joints["A"] + random.uniform() * (joints["B"] - joints["A"])
    room, front = random.uniform(0.2, 4), max(four_bar.backs.values()) + THICKNESS
    kind = seed % 5
    if kind == 0:
        # A boss from behind, which ends short of the first plane.
        solid = cad.Pos(near.real, near.imag, GAP - room - 10) * cad.Cylinder(random.uniform(3, 15), 20)
    elif kind == 1:
        solid = cad.Pos(near.real, near.imag, front + room + 12) * cad.Sphere(12)
    elif kind == 2:
        # A cover that slopes.
        solid = (
            cad.Pos(near.real, near.imag, front + room + 12)
            * cad.Rot(*random.uniform(-4, 4, 2), 0)
            * cad.Box(150, 150, 4)
        )
    else:
        rim = np.array(
            cadlink.envelope(cadlink.Project(design, links=LINKS)).buffer(8 + room).exterior.coords
        )
        place = cad.Pos(*rim[random.integers(len(rim))], random.uniform(0, front))
        solid = place * (
            cad.Cone(10, 2, 30) if kind == 3 else cad.Rot(*random.uniform(0, 90, 3)) * cad.Torus(5, 2.5)
        )
    return four_bar, solid


if __name__ == "__main__":
    import sys
    import tempfile
    from pathlib import Path

    from build123d import export_step

    wrong = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(5, 5 + int(sys.argv[1]) if sys.argv[1:] else 105):
            four_bar, solid = grazing_case(seed)
            export_step(solid, path := Path(folder, "solid.step"))
            distance = four_bar.least_distance(solid, 120)
            space = cadlink.Space(keep_out=cadlink.read_region(path), clearance=distance / 1.1)
            found = cadlink.check(cadlink.Project(four_bar.design, links=LINKS, space=space))["space"]
            least, most = found["clearance_bounds"]
            print(seed, found["verdict"], least, distance, most, flush=True)
            if not least - 1e-6 <= distance <= most + 1e-3 or (found["verdict"] == "fits") != (
                distance > 1e-6
            ):
                wrong.append(seed)
    sys.exit(f"wrong: {wrong}" if wrong else 0)
