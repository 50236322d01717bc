"""The holes of a link: at its joints, and for the load."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import shapely

from cadlink.core.errors import InputError
from cadlink.geometry.contour import enclosed_area
from cadlink.kinematics.linkage import Linkage
from cadlink.machine.axles import Axle, Shaft
from cadlink.machine.joints import NEARLY, fastener_for
from cadlink.machine.links import MADE_KINDS, Attachment, Column, Link
from cadlink.machine.own_outline import OwnOutline
from cadlink.machine.part import Hole


def bores_of(
    linkage: Linkage,
    link: Link,
    axles: Mapping[str, Axle],
    own: OwnOutline | None,
    sized: Collection[str],
    units: str,
) -> Link:
    """A drawn hole stays if it is keyed, or larger than a joint that is `sized` or has an axle needs."""
    bores, warnings = {}, []
    for joint, at in link.body.joints.items():
        axle, drawn = axles.get(joint), own.holes[joint] if own else None
        if axle is None:
            needed = Hole.round(at, link.pins[joint])
        elif joint not in linkage.pins or link.body.kind not in MADE_KINDS:
            needed = axle.plain_hole.placed(at)
        else:
            needed = axle.hole_in(link.name).placed(at, _facing(link, joint, drawn))
        bores[joint] = needed
        if drawn and isinstance(axle, Shaft) and axle.hub == link.name:
            _check_hub(link, joint, drawn, needed, units)
            areas = [enclosed_area([it.contour], 1e-5 * drawn.diameter) for it in (drawn, needed)]
            if drawn.note and areas[0].hausdorff_distance(areas[1]) > NEARLY * drawn.diameter:
                warnings.append(
                    f"the bore at {joint} of the {link.name} is not cut as drawn, but for a {axle.form} shaft; "
                    "shaft under [hardware] chooses the form"
                )
        elif drawn and drawn.note and axle and joint in linkage.pins:
            raise InputError(f"the {link.name} turns on its pin at {joint}, so its bore there must be round")
        elif drawn and (
            drawn.note or ((axle or joint in sized) and drawn.diameter > needed.diameter * (1 + NEARLY))
        ):
            bores[joint] = drawn
        if drawn and (axle or joint in sized) and bores[joint].diameter > drawn.diameter * (1 + NEARLY):
            warnings.append(
                f"the hole at {joint} of the {link.name} is drawn {drawn.diameter:g} {units} wide, "
                f"and is cut {needed.diameter:g}"
            )
    return replace(link, bores=bores, warnings=(*link.warnings, *warnings))


def _check_hub(link: Link, joint: str, drawn: Hole, needed: Hole, units: str) -> None:
    """The shaft's own bore takes the place of the drawn one, so that must be of its size."""
    if drawn.diameter > needed.diameter * (1 + NEARLY):
        raise InputError(
            f"the {link.name} is fixed on its shaft at {joint}, which is {needed.diameter:g} {units} thick, "
            f"and its bore is drawn {drawn.diameter:g}; give that as the pin under [joints.{joint}]"
        )


def _facing(link: Link, joint: str, drawn: Hole | None) -> complex:
    """Where a keyway or a flat goes: as it is drawn, or else toward the next joint, where the link is strongest."""
    at = link.body.joints[joint]
    if drawn and drawn.note:
        area = enclosed_area([drawn.contour], 1e-5 * drawn.diameter)
        odd = area.symmetric_difference(
            shapely.Point(at.real, at.imag).buffer(drawn.diameter / 2, quad_segs=256)
        ).centroid
        way = complex(odd.x, odd.y) - at
    else:
        way = next((other - at for other in link.body.joints.values() if other != at), 1)
    return way / abs(way)


def joint_columns(
    linkage: Linkage,
    links: Mapping[str, Link],
    axles: Mapping[str, Axle],
    attachments: Mapping[str, Attachment],
) -> dict[str, Column]:
    """A fixed joint's plate is not among its members yet, since the stack chooses that."""
    columns = {}
    for joint in linkage.pins:
        axle, holders = axles[joint], linkage.bodies_on(joint)
        behind = [
            name for name, it in attachments.items() if it.body in holders and it.body in linkage.guides
        ]
        members = (*holders, *behind)
        if isinstance(axle, Shaft):
            bore = links[axle.hub].bores[joint]
            facing = (bore.contour.points[0] - bore.center) / axle.hub_hole.contour.points[0]
            columns[joint] = Column(joint, axle.hub, bore.center, axle, members, facing / abs(facing))
        elif joint in linkage.fixed:
            columns[joint] = Column(joint, None, linkage.fixed[joint], axle, members)
        else:
            columns[joint] = Column(
                joint, holders[0], linkage.bodies[holders[0]].joints[joint], axle, members
            )
    return columns


def load_holes(
    linkage: Linkage, links: Mapping[str, Link], axles: Mapping[str, Axle], own: Collection[str]
) -> dict[str, Link]:
    """Two holes in the output's link, unless a shaft, a slider or a tracing point takes the load."""
    output, found = linkage.output.name, dict(links)
    holders = [output] if output in links else linkage.bodies_on(output)
    shafted = any(isinstance(it, Shaft) and it.hub == output for it in axles.values())
    rods = {channel.rod for channel in linkage.channels.values()}
    bars = [it for it in holders if links[it].body.kind == "bar" and it not in own and it not in rods]
    if (
        shafted
        or not bars
        or set(holders) & linkage.guides.keys()
        or (output not in links and len(holders) == 1)
    ):
        return found
    link = links[bars[-1]]
    joint = output if output in link.body.joints else next(iter(link.body.joints))
    screw, way = fastener_for(axles[joint]), _facing(link, joint, None)
    first = link.body.joints[joint] + way * (axles[joint].widest_boss + screw.widest_boss) / 2
    holes = [
        replace(screw.plain_hole, note="for the load").placed(first + way * it * screw.widest_boss)
        for it in (0, 1.5)
    ]
    clear = all(
        abs(hole.center - at) >= (axles[name].outer + screw.outer) / 2 * (1 - 1e-9)
        and link.room_at(hole.center) > 0.7 * hole.diameter
        for hole in holes
        for name, at in link.body.joints.items()
    )
    warning = f"the {link.name} has no room for holes to attach the load"
    found[link.name] = (
        replace(link, other_holes=tuple(holes))
        if clear
        else replace(link, warnings=(*link.warnings, warning))
    )
    return found
