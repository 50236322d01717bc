"""Machines as made, by an exact solver of our own that shares nothing with the bound but the meaning of a tolerance.

Each hole is off in its part's own frame, each pin lies off its first holder's hole by up to half the play, and each
slider off its line. The poses are then found by Newton's method with differences, from the nominal ones.
"""

import numpy as np
from scipy.optimize import minimize

import cadlink
from cadlink.kinematics.motion import move


class MadeMachines:
    """An array of errors has a complex number for each of `sources`, each within the unit disc."""

    def __init__(self, design, holes, play):
        self.design, self.linkage = design, (linkage := design.linkage)
        self.holders = {
            joint: [""] * (joint in linkage.fixed) + linkage.bodies_on(joint) for joint in linkage.joints
        }
        order = ["", *(body for group in (linkage.driver, *linkage.groups) for body in group.links)]
        self.holders = {joint: sorted(bodies, key=order.index) for joint, bodies in self.holders.items()}
        bought = [body for it in linkage.cylinders.values() for body in (it.barrel, it.rod)]
        self.sources = {
            ("hole", body, joint): 0 if body in bought else holes
            for joint, it in self.holders.items()
            for body in it
        }
        self.sources |= {
            ("play", body, joint): play / 2 for joint, it in self.holders.items() for body in it[1:]
        }
        self.sources |= {("slide", body, ""): play / 2 for body in (*linkage.guides, *linkage.channels)}

    def nominal(self, inputs):
        poses = move(self.linkage, inputs).poses
        parts = [
            (poses[it].origin.value.real, poses[it].origin.value.imag, np.angle(poses[it].rotation.value))
            for it in self.linkage.bodies
        ]
        return np.array(parts).reshape(-1, len(inputs)).T

    def frames(self, state):
        found = {
            name: (state[..., 3 * n] + 1j * state[..., 3 * n + 1], np.exp(1j * state[..., 3 * n + 2]))
            for n, name in enumerate(self.linkage.bodies)
        }
        return found | {"": (0 * state[..., 0] + 0j, 1)}

    def holes(self, state, errors):
        frames, off = (
            self.frames(state),
            dict(zip(self.sources, np.moveaxis(errors * [*self.sources.values()], -1, 0), strict=True)),
        )
        places = {name: it.joints for name, it in self.linkage.bodies.items()} | {"": self.linkage.fixed}
        at = {
            (body, joint): frames[body][0]
            + frames[body][1] * (places[body][joint] + off["hole", body, joint])
            for joint, it in self.holders.items()
            for body in it
        }
        return at, frames, off

    def misses(self, state, errors, inputs, start):
        linkage, (at, frames, off), rows = self.linkage, self.holes(state, errors), []
        for joint, (first, *others) in self.holders.items():
            for body in others:
                miss = at[body, joint] - at[first, joint] - off["play", body, joint]
                rows += [miss.real, miss.imag]
        lines = {name: ("", it.point, it.direction) for name, it in linkage.guides.items()}
        lines |= {
            name: (it.rod, 1j * it.offset * it.direction, it.direction)
            for name, it in linkage.channels.items()
        }
        lines |= {it.rod: (it.barrel, 0, 1) for it in linkage.cylinders.values()}
        for name, (carrier, point, direction) in lines.items():
            origin, turn = frames[carrier]
            rows.append(
                (((frames[name][0] - origin) / turn - point) / direction).imag
                - np.real(off.get(("slide", name, ""), 0))
            )
            rows.append(np.angle(frames[name][1] / (turn * direction)))

        def turned(body):
            first, second, *_ = linkage.bodies[body].joints
            return np.angle((at[body, second] - at[body, first]) / self.frames(start)[body][1])

        rows += [turned(body) - gear.ratio * turned(gear.mate) for body, gear in linkage.gears.items()]
        driver = linkage.driver
        if driver.quantity == "length":
            rows.append(
                abs(
                    at[driver.cylinder.rod, driver.cylinder.joints[1]]
                    - at[driver.cylinder.barrel, driver.cylinder.joints[0]]
                )
                - inputs
            )
        elif driver.quantity == "travel":
            guide = linkage.guides[driver.body]
            rows.append(((at[driver.body, driver.joint] - guide.point) / guide.direction).real - inputs)
        else:
            rows.append(turned(driver.body) - (turned(driver.housing) if hasattr(driver, "housing") else 0))
        return np.stack(np.broadcast_arrays(*rows), axis=-1)

    def solved(self, errors, inputs):
        """`errors` has the shape (machines, 1 or inputs, sources)."""
        start = self.nominal(inputs)
        still, nudges = np.zeros(len(self.sources), complex), 1e-6 * np.eye(start.shape[1])[:, None]
        slopes = (
            self.misses(start + nudges, still, inputs, start)
            - self.misses(start - nudges, still, inputs, start)
        ) / 2e-6
        inverse, state = np.linalg.inv(slopes.transpose(1, 2, 0)), start + np.zeros((len(errors), 1, 1))
        for _ in range(60):
            misses = self.misses(state, errors, inputs, start)
            if np.abs(misses).max() < 1e-11 * self.linkage.size:
                return state
            state = state - (inverse @ misses[..., None])[..., 0]
        raise AssertionError("a machine cannot be assembled")

    def corners(self, count, rng):
        """Every error at its limit, along x or y: all of them if they are few enough, or else a random choice."""
        size = len(self.sources)
        picks = (
            np.indices([4] * size).reshape(size, -1).T
            if 4**size <= count
            else rng.integers(4, size=(count, size))
        )
        return (1j**picks)[:, None]

    def strays(self, errors, inputs):
        """By joint, of shape (machines, inputs)."""
        made = self.holes(self.solved(errors, inputs), errors)[0]
        exact = self.holes(self.nominal(inputs), np.zeros(len(self.sources), complex))[0]
        return {
            joint: np.max([abs(made[it, joint] - exact[it, joint]) for it in bodies], axis=0)
            for joint, bodies in self.holders.items()
        }

    def worst(self, figure, rng, inputs):
        """The greatest of figure(errors, inputs), by SciPy from the worst corner."""
        corners = self.corners(150, rng)
        values = figure(corners, inputs)
        machine, step = np.unravel_index(values.argmax(), values.shape)
        near, turns = inputs[step : step + 1], np.angle(corners[machine, 0]) + 0.3

        def falling(turns):
            trials = figure(
                np.exp(1j * (turns + np.vstack([0 * turns, 1e-4 * np.eye(len(turns))])))[:, None], near
            )[:, 0]
            return -trials[0] / np.ptp(values), -(trials[1:] - trials[0]) * 1e4 / np.ptp(values)

        turns = minimize(falling, turns, jac=True, method="L-BFGS-B", options={"maxiter": 40}).x
        return max(values.max(), figure(np.exp(1j * turns)[None, None], inputs).max())


def as_made(design, **keys):
    return cadlink.check(cadlink.Project(design, tolerances=cadlink.Tolerances(**keys)))["as_made"]
