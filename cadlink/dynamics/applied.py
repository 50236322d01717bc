"""Forces at joints, and springs between them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from cadlink.core.arrays import Points, Reals
from cadlink.core.errors import InputError, about, known_name, listed
from cadlink.core.keys import Distance, Measure, Row, check_fields
from cadlink.dynamics.loads import Newtons
from cadlink.kinematics.linkage import Linkage
from cadlink.kinematics.motion import Motion
from cadlink.kinematics.placement import Placement


@dataclass(frozen=True, kw_only=True)
class Force:
    """A force of fixed size and direction at a joint.

    Parameters
    ----------
    at : str
        The joint.
    force : (x, y)
        In N, after placement.
    body : str, optional
        The link that it acts on; by default it acts on the pin.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> project = cadlink.Project(design, forces=[cadlink.Force(at="A", force=(0, -1000))])
    >>> round(cadlink.check(project)["loads"]["drive_torque"]["peak"], 1)
    94.1
    """

    at: str
    force: Annotated[Sequence[Newtons], Row("x, y")]
    body: str | None = None

    def __post_init__(self) -> None:
        check_fields(self)


@dataclass(frozen=True, kw_only=True)
class Spring:
    """A spring between two joints. It pushes them apart with force + rate × (free_length − its length).

    Parameters
    ----------
    between : (str, str)
        The joints. A fixed joint need not be on any body.
    rate : float, optional
        In N per unit of length. It needs `free_length`.
    free_length : float, optional
        In the design's units.
    force : float, optional
        In N: the steady push of a gas spring. A negative one pulls.
    name : str, optional
        For the table's columns: by default "spring", or "spring_1" and so on if there are several.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> spring = cadlink.Spring(between=("A0", "B"), rate=2, free_length=100)
    >>> round(cadlink.table(cadlink.Project(design, springs=[spring]))["spring_force"].min())
    -500
    """

    between: Annotated[Sequence[str], Row("one joint, another")]
    rate: Annotated[float, Measure("N/unit", "above 0")] | None = None
    free_length: Distance | None = None
    force: Newtons | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        if (self.rate is None) != (self.free_length is None) or (self.rate is None and self.force is None):
            raise InputError("a spring needs rate and free_length, or the force of a gas spring")
        if self.between[0] == self.between[1]:
            raise InputError(f"a spring needs two different joints, not {self.between[0]} twice")

    def _push(self, lengths: Reals) -> Reals:
        return (self.force or 0.0) + (self.rate or 0.0) * ((self.free_length or 0.0) - lengths)


@dataclass(frozen=True)
class Applied:
    """The forces and the springs of a project, checked against its linkage. The springs are by name."""

    forces: Sequence[Force]
    springs: Mapping[str, Spring]

    @classmethod
    def of(cls, linkage: Linkage, forces: Sequence[Force], springs: Sequence[Spring]) -> "Applied":
        for number, force in enumerate(forces, 1):
            with about(f"forces.{number}"):
                holders = linkage.bodies_on(known_name("joint", force.at, linkage.joints))
                if force.body and known_name("body", force.body, linkage.bodies) not in holders:
                    raise InputError(
                        f"{force.at} is on the {listed(holders or ['frame'])}, not on the {force.body}"
                    )
        named: dict[str, Spring] = {}
        for number, spring in enumerate(springs, 1):
            name = spring.name or ("spring" if len(springs) == 1 else f"spring_{number}")
            with about(f"springs.{number}"):
                ends = {known_name("joint", joint, linkage.joints) for joint in spring.between}
                if any(
                    ends <= held.keys()
                    for held in (linkage.fixed, *(it.joints for it in linkage.bodies.values()))
                ):
                    raise InputError(
                        f"{listed(spring.between)} cannot move apart, so a spring between them does nothing"
                    )
                # A spring may take the name of the cylinder that it acts in.
                other = name in linkage.cylinders and set(linkage.cylinders[name].joints) != ends
                if other or name in (*named, "drive", "hand") or name.endswith(("_pin", "_side")):
                    raise InputError(f"the name '{name}' would give the table one column twice")
            named[name] = spring
        return cls(forces, named)

    def pushes(self, motion: Motion) -> dict[str, Reals]:
        """Each spring's force, positive where it pushes."""
        return {name: it._push(motion.distance(*it.between).value) for name, it in self.springs.items()}

    def acting(self, motion: Motion, placement: Placement) -> Iterator[tuple[str, str | None, Points]]:
        """The joint, the body if one is named, and the force before placement."""
        for force in self.forces:
            yield force.at, force.body, np.full(len(motion.inputs), placement.unturned(complex(*force.force)))
        for spring, push in zip(self.springs.values(), self.pushes(motion).values(), strict=True):
            one, other = spring.between
            along = np.exp(1j * np.angle(motion.at(other) - motion.at(one)))
            yield one, None, -push * along
            yield other, None, push * along
