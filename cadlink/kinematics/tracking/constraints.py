"""The equations of some bodies of a linkage, for any number of poses at once.

The *variables* are complex: the number 1, each joint, and each bar's direction. That a bar holds its joints is
linear in them, and is eliminated. What remains has the form Re(a·conj b) = c, with a and b linear, but for angles,
which get unknowns of their own. A *state* is the real vector of all that is unknown, with the input last.
Lengths are over the size of the drawing, and angles are radians.
"""

from __future__ import annotations

import cmath
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cadlink.core.arrays import Points, Reals

if TYPE_CHECKING:
    from cadlink.kinematics.structure import Structure

# A singular value below this is zero, for the pose as drawn.
SINGULAR = 1e-7
ONE = ""


@dataclass(frozen=True)
class Equation:
    """Re(a·conj b) − rate·input − curve·input² stays as drawn. `a` and `b` are coefficients by variable.

    `carries` says what the force in it is, where it has a transmission angle: "axial" or "side".
    """

    a: Mapping[str, complex]
    b: Mapping[str, complex]
    rate: float = 0.0
    curve: float = 0.0
    carries: str = ""


@dataclass(frozen=True)
class AngleEquation:
    """The sum of the bodies' angles times their factors, less rate·input, stays as drawn."""

    factors: Mapping[str, float]
    rate: float = 0.0


def null_space(matrix: np.ndarray) -> np.ndarray:
    _, values, rows = np.linalg.svd(matrix)
    return np.asarray(rows[np.count_nonzero(values > SINGULAR) :].conj().T)


class Constraints:
    """Of `bodies`, while the joints and bars in `held` stand still."""

    def __init__(self, structure: Structure, bodies: Collection[str], held: Collection[str]) -> None:
        self.size, self.origin = structure.size, next(iter(structure.joints.values()))
        bars = [name for name, body in structure.bodies.items() if body.kind == "bar"]
        self.names = [ONE, *structure.joints, *bars]
        places = [(at - self.origin) / self.size for at in structure.joints.values()]
        self.drawn = np.array([1, *places, *(structure.directions[name] for name in bars)], complex)
        own = {*bodies, *(joint for name in bodies for joint in structure.bodies[name].joints)}
        self.moving = np.array([name in own and name not in held for name in self.names])
        rigid = [
            self._row({joint: 1, next(iter(structure.bodies[name].joints)): -1, name: -at / self.size})
            for name in bars
            if name in bodies
            for joint, at in list(structure.bodies[name].joints.items())[1:]
        ]
        free = null_space(np.reshape(rigid, (-1, len(self.names)))[:, self.moving])
        self.basis = np.zeros((len(self.names), free.shape[1]), complex)
        self.basis[self.moving] = free
        found = [it for it in structure.equations(bodies) if self._concerns(it, own | set(held))]
        self.equations = [it for it in found if isinstance(it, Equation)]
        self._a, self._b = (
            np.reshape([self._row(getattr(it, side)) for it in self.equations], (-1, len(self.names)))
            for side in "ab"
        )
        self._a_basis, self._b_basis = self._a @ self.basis, self._b @ self.basis
        self._rates, self._curves = np.reshape([(it.rate, it.curve) for it in self.equations], (-1, 2)).T
        angles = [it for it in found if isinstance(it, AngleEquation)]
        turning = list(dict.fromkeys(name for it in angles for name in it.factors if name not in held))
        self._turning = np.array([self.names.index(name) for name in turning], int)
        sums = [[*(it.factors.get(name, 0) for name in turning), -it.rate] for it in angles]
        self._sums = np.reshape(sums, (-1, len(turning) + 1))
        self.input_scale = np.pi / 180 if structure.driver.turns else 1 / self.size
        phases = [cmath.phase(structure.directions[name]) for name in turning]
        self.start = np.array(
            [*np.zeros(2 * free.shape[1]), *phases, structure.drawn_input * self.input_scale]
        )
        self._as_drawn: Reals | float = 0.0
        self._as_drawn = self.residuals(self.start)

    def _row(self, coefficients: Mapping[str, complex]) -> Points:
        return np.array([coefficients.get(name, 0) for name in self.names], complex)

    def _concerns(self, equation: Equation | AngleEquation, present: set[str]) -> bool:
        names = (
            {*equation.factors} if isinstance(equation, AngleEquation) else {*equation.a, *equation.b} - {ONE}
        )
        return names <= present and any(self.moving[self.names.index(name)] for name in names)

    def variables(self, states: Reals) -> Points:
        count = self.basis.shape[1]
        return np.asarray(
            self.drawn + (states[..., :count] + 1j * states[..., count : 2 * count]) @ self.basis.T
        )

    def residuals(self, states: Reals) -> Reals:
        variables, inputs = self.variables(states), states[..., -1:]
        angles = states[..., 2 * self.basis.shape[1] :]
        products = ((variables @ self._a.T) * (variables @ self._b.T).conj()).real
        parts = [
            products - (self._rates + self._curves * inputs) * inputs,
            (variables[..., self._turning] * np.exp(-1j * angles[..., :-1])).imag,
            angles @ self._sums.T,
        ]
        return np.asarray(np.concatenate(parts, axis=-1) - self._as_drawn)

    def jacobian(self, states: Reals) -> Reals:
        return self._jacobian(self.variables(states), states[..., -1:])

    def _jacobian(self, variables: Points, inputs: Reals) -> Reals:
        a, b = (variables @ it.T for it in (self._a, self._b))
        slopes = np.concatenate(
            [
                b.conj()[..., None] * self._a_basis + a.conj()[..., None] * self._b_basis,
                -1j * variables[..., self._turning, None].conj() * self.basis[self._turning],
            ],
            axis=-2,
        )
        count, products, rows = self.basis.shape[1], len(self.equations), slopes.shape[-2]
        matrix = np.zeros((*variables.shape[:-1], rows + len(self._sums), len(self.start)))
        matrix[..., :rows, :count], matrix[..., :rows, count : 2 * count] = slopes.real, -slopes.imag
        matrix[..., :products, -1] = -self._rates - 2 * self._curves * inputs
        matrix[..., products:rows, 2 * count : -1] = -np.eye(rows - products)
        matrix[..., rows:, 2 * count :] = self._sums
        return matrix

    def loose(self) -> set[str]:
        """The joints and bars that can move, as drawn, while the input stands still."""
        ways, count = null_space(self.jacobian(self.start)[:, :-1]), self.basis.shape[1]
        moves = np.abs(self.basis @ (ways[:count] + 1j * ways[count : 2 * count])).max(axis=1, initial=0)
        return {name for name, move in zip(self.names, moves, strict=True) if move > SINGULAR**0.5}

    def transmission(self, variables: Points) -> Points | None:
        """For each pose, a vector at the worst transmission angle.

        Each two-force member is made a little longer, or its slide is moved aside. How far its ends then move
        across it, for each unit along it, is the tangent of its pressure angle.
        """
        rows = [row for row, it in enumerate(self.equations) if it.carries]
        if not rows:
            return None
        matrix, count = (
            self._jacobian(variables, np.zeros((len(variables), 1)))[..., :-1],
            self.basis.shape[1],
        )
        steps = solved(matrix, np.eye(matrix.shape[1])[:, rows])
        steps = (steps[:, :count] + 1j * steps[:, count : 2 * count]).swapaxes(1, 2)
        a, b = (variables @ it[rows].T for it in (self._a, self._b))
        moves = (steps * self._a_basis[rows]).sum(axis=2) * b.conj()
        sides = [self.equations[row].carries == "side" for row in rows]
        moves += np.where(sides, a * (steps * self._b_basis[rows]).sum(axis=2).conj(), 0)
        worst = np.arctan2(abs(moves.imag), abs(moves.real)).argmax(axis=1)
        return np.asarray(1j * moves[np.arange(len(moves)), worst])


def solved(matrices: Reals, right: Reals) -> Reals:
    """By least squares where there are equations to spare, or where one of the matrices is singular."""
    if matrices.shape[-1] == matrices.shape[-2]:
        with suppress(np.linalg.LinAlgError):
            return np.asarray(
                np.linalg.solve(matrices, np.broadcast_to(right, (*matrices.shape[:-1], right.shape[-1])))
            )
    return np.asarray(np.linalg.pinv(matrices, rcond=1e-13) @ right)
