"""Splits a linkage into groups: in closed form wherever that serves, and else with a tracked one."""

from cadlink.core.errors import InputError, listed
from cadlink.kinematics.groups import KINDS
from cadlink.kinematics.groups.drivers import Driver
from cadlink.kinematics.groups.geared import GearedCrank
from cadlink.kinematics.groups.group import SLOT_ADVICE, Group, rigid_error
from cadlink.kinematics.groups.tracked import SOLVED_KINDS, TrackedGroup
from cadlink.kinematics.structure import Structure


def split(structure: Structure) -> tuple[Group, ...]:
    structure.known = dict.fromkeys(structure.fixed, "frame")
    fault = _place(structure, structure.driver)
    if fault and len(structure.bodies[structure.driver.body].joints.keys() & structure.fixed.keys()) > 1:
        raise fault
    groups = []
    while structure.waiting:
        before, group = (list(structure.placed), dict(structure.known)), None
        try:
            if not fault and (group := next((it for kind in KINDS for it in kind.found_in(structure)), None)):
                fault = _place(structure, group)
        except InputError as error:
            fault = error
        if fault or group is None:
            # What looks rigid or undecided to a two-link group may move as part of a larger one.
            structure.placed, structure.known = before
            tracked = TrackedGroup.smallest_in(structure)
            if tracked is None:
                raise fault or _stuck(structure)
            if not tracked.moves():
                raise fault or rigid_error(tracked.links)
            group, fault = tracked, _place(structure, tracked)
        groups.append(group)
    if fault:
        raise fault
    return tuple(groups)


def _place(structure: Structure, group: Group) -> InputError | None:
    """Gives the fault if a body is then held more than once over."""
    known, faults = structure.known, []
    for name in group.links:
        if held := [it for it in structure.bodies[name].joints if it in known and it not in group.joints]:
            faults.append([name, *(known[joint] for joint in held)])
        known = dict.fromkeys(structure.bodies[name].joints, name) | known
    structure.known = known
    structure.placed += group.links
    for name in structure.waiting:
        holders = [known[joint] for joint in structure.bodies[name].joints if joint in known]
        if len(holders) > (0 if structure.on_known_line(name) else 1):
            faults.append([name, *holders])
    if not isinstance(group, TrackedGroup):
        for body, gear in structure.gears.items():
            geared = body in structure.geared_to_input
            if {body, gear.mate} & set(group.links) and not (
                geared and isinstance(group, GearedCrank | Driver)
            ):
                faults.append([body, gear.mate])
    return rigid_error(faults[0]) if faults else None


def _stuck(structure: Structure) -> InputError:
    """Grübler's count over the bodies that are left tells which fault it is."""
    left = [name for name in structure.waiting if structure.bodies[name].kind in SOLVED_KINDS]
    freedom = 3 * len(left) - 2 * sum(name in structure.guides or name in structure.channels for name in left)
    freedom -= sum(body in left or gear.mate in left for body, gear in structure.gears.items())
    if not structure.placed:
        freedom -= 1
    for joint in structure.joints:
        holders = len(set(structure.holders(joint)).intersection(left))
        freedom -= 2 * max(0, holders if joint in structure.known else holders - 1)
    if freedom > 0 or not left:
        return InputError(
            f"the linkage has freedom left over: with the driver held, the {listed(left or structure.waiting)} can "
            f"still move. cadlink takes one input only, so fix a joint, or add a guide, a body or gears"
        )
    return InputError(
        f"the {listed(left)} are drawn at a dead point, or a part of them is rigid while another is loose; "
        f"draw the linkage in another pose{SLOT_ADVICE if structure.channels else ''}"
    )
