"""The stack from the side: the joints in a row and each link across its own, as a gearbox is unfolded."""

import itertools
from dataclasses import dataclass

from cadlink.analysis.study import Study
from cadlink.export.dxf.drafting.panel import CELL_PADDING, HEADING_ROOM, LINE_PITCH, TEXT, WIDTH, Panel
from cadlink.export.lettering import shortened, text_width
from cadlink.geometry.contour import Contour
from cadlink.kinematics.linkage import Linkage
from cadlink.machine.part import BASE_PLATE, FRONT_PLATE
from cadlink.mechanisms.design import length_text

# The sizes of the stack's diagram, in mm on paper.
PITCH = 6.0
THICKNESS = 4.4
PIN = 1.8
LEFT = 6.0
TOP = HEADING_ROOM + LINE_PITCH + 0.5


@dataclass(frozen=True)
class _Bar:
    """A link from one column of joints to another. The base plate has no name."""

    first: int
    last: int
    name: str


def _chain_order(linkage: Linkage) -> list[str]:
    """The joints in an order that keeps each link's together, as far as a walk along the links does."""
    pivots = {channel.rod: list(linkage.bodies[block].joints) for block, channel in linkage.channels.items()}
    order: list[str] = []

    def visit(joint: str) -> None:
        if joint not in order:
            order.append(joint)
            for name in linkage.bodies_on(joint):
                for other in (*pivots.get(name, []), *linkage.bodies[name].joints):
                    visit(other)

    for joint in linkage.joints:
        visit(joint)
    return order


def _lanes(study: Study, joints: list[str]) -> list[tuple[float, list[_Bar]]]:
    """From front to back, by their plane, or with hardware by the depth of their back.

    Links of one plane that would cover each other here get a lane each.
    """
    lanes: list[tuple[float, list[_Bar]]] = []
    bars: list[tuple[float, _Bar]] = []
    spans = study.stack.spacing.spans if study.stack.spacing else {}
    members = {name: (name, [*body.joints]) for name, body in study.linkage.bodies.items()}
    for name, cylinder in study.linkage.cylinders.items():
        del members[cylinder.rod]
        members[cylinder.barrel] = name, [*cylinder.joints]
    for link, (name, held) in members.items():
        blocks = [block for block, channel in study.linkage.channels.items() if channel.rod == link]
        columns = [
            joints.index(joint)
            for joint in itertools.chain(held, *(study.linkage.bodies[it].joints for it in blocks))
        ]
        bars.append(
            (spans[link][0] if spans else study.stack.planes[link], _Bar(min(columns), max(columns), name))
        )
    # Shoes and cheeks are drawn as uprights.
    for held_part in (it for it in study.members.attachments.values() if it.kind not in ("shoe", "cheek")):
        column = joints.index(next(iter(study.linkage.bodies[held_part.body].joints)))
        bars.append((spans[held_part.name][0], _Bar(column, column, held_part.name)))
    bars.append((spans[BASE_PLATE][0] if spans else 0, _Bar(0, len(joints) - 1, "")))
    if study.stack.front_joints:
        bars.append((spans[FRONT_PLATE][0], _Bar(0, len(joints) - 1, FRONT_PLATE)))
    for plane, bar in sorted(bars, key=lambda item: (-item[0], item[1].first)):
        lane = next((lane for at, lane in lanes if at == plane and lane[-1].last < bar.first), None)
        if lane is None:
            lanes.append((plane, [bar]))
        else:
            lane.append(bar)
    return lanes


def stack_panel(study: Study) -> Panel:
    linkage, stack = study.linkage, study.stack
    joints = _chain_order(linkage)
    lanes = _lanes(study, joints)
    if stack.spacing:
        panel = Panel.headed("Stack, unfolded, with the depth of each back face")
        levels = {depth: length_text(study.design, depth) for depth, _ in lanes}
    else:
        panel = Panel.headed(f"Stack from the side, unfolded: {length_text(study.design, stack.depth)} deep")
        levels = {plane: str(plane) for plane, _ in lanes}
    panel.height = TOP + PITCH * len(lanes)
    indent = max(LEFT, *(text_width(it, TEXT) + 1 for it in levels.values()))
    step = (WIDTH - indent) / len(joints)
    xs = {joint: indent + step * (column + 0.5) for column, joint in enumerate(joints)}
    ys = {bar.name: -TOP - PITCH * (row + 0.5) for row, (_, lane) in enumerate(lanes) for bar in lane}
    ys |= {link: ys[name] for name, it in linkage.cylinders.items() for link in (it.barrel, it.rod)}
    uprights: list[tuple[complex, complex]] = []

    def upright(x: float, width: float, low: float, high: float, hatched: bool) -> None:
        uprights.append((complex(x - width / 2, low), complex(x + width / 2, high)))
        panel.boxes.append((Contour.box(*uprights[-1]), hatched))

    for joint, x in xs.items():
        panel.texts.append((shortened(joint, TEXT, step - 1), complex(x, -HEADING_ROOM - 2), TEXT, "CENTER"))
        held = [ys[name] for name in linkage.bodies_on(joint)]
        if stack.spacing and joint in stack.spacing.columns:
            held += [ys[name] for name in stack.spacing.columns[joint].members if name in ys]
        if joint in linkage.fixed:
            held.append(ys[FRONT_PLATE if joint in stack.front_joints else ""])
        upright(x, PIN, min(held) - THICKNESS / 2, max(held) + THICKNESS / 2, hatched=joint in stack.pins)
    # A slider's shoe reaches into the base plate, and a block's cheeks to the front of its rod.
    for slider in linkage.guides:
        x = xs[next(iter(linkage.bodies[slider].joints))]
        upright(x, 0.4 * step, ys[""] - THICKNESS / 2, ys[slider] - THICKNESS / 2, hatched=False)
    for block, channel in linkage.channels.items():
        x = xs[next(iter(linkage.bodies[block].joints))]
        upright(x, 0.4 * step, ys[block] + THICKNESS / 2, ys[channel.rod] + THICKNESS / 2, hatched=False)
    for plane, lane in lanes:
        panel.texts.append((levels[plane], 1j * ys[lane[0].name], TEXT, "LEFT"))
        for bar in lane:
            y = ys[bar.name]
            start, end = xs[joints[bar.first]] - 0.47 * step, xs[joints[bar.last]] + 0.47 * step
            outline = Contour.box(complex(start, y - THICKNESS / 2), complex(end, y + THICKNESS / 2))
            panel.boxes.append((outline, False))
            # The name goes in the widest free stretch.
            taken = sorted(
                (low.real, high.real)
                for low, high in uprights
                if low.imag < y < high.imag and start < low.real < end
            )
            pairs = itertools.pairwise([(start, start), *taken, (end, end)])
            left, right = max(
                ((one[1], other[0]) for one, other in pairs), key=lambda it: round(it[1] - it[0])
            )
            room = right - left - CELL_PADDING / 2
            if bar.name in study.members.attachments and len(lane) == 1:
                # A keeper or a cover is too short for its name, and has its lane to itself.
                kind = study.members.attachments[bar.name].kind.removeprefix("back ")
                reach = text_width(kind, TEXT) + 1
                crossed = any(
                    low.imag < y < high.imag and start - reach < high.real < start for low, high in uprights
                )
                to_left = start - reach > indent and not (crossed and end + reach < WIDTH)
                x, align = (start - 1, "RIGHT") if to_left else (end + 1, "LEFT")
                panel.texts.append((kind, complex(x, y), TEXT, align))
            elif room > text_width("m...", TEXT):
                name = shortened(
                    bar.name
                    or (BASE_PLATE if any(it.name == BASE_PLATE for it in study.plates) else "frame"),
                    TEXT,
                    room,
                )
                panel.texts.append((name, complex((left + right) / 2, y), TEXT, "CENTER"))
    return panel
