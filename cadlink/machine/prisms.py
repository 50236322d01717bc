"""What a region with depths is checked against: each link and each spacer, at its depths in the stack."""

from cadlink.geometry.depths import Prism
from cadlink.geometry.shapes import Disc
from cadlink.kinematics.linkage import Linkage
from cadlink.machine.links import Hardware
from cadlink.machine.stack import Stack


def prisms_of(linkage: Linkage, hardware: Hardware, stack: Stack) -> dict[str, Prism]:
    """From the first plane forward: what lies behind it runs in the frame, which a housing may well be."""
    first = min(back for back, _ in stack.links.values())
    if stack.conflicts:
        return {name: Prism(name, link, first, stack.depth) for name, link in hardware.links.items()}
    prisms = {}
    for name, link in hardware.links.items():
        back, front = stack.links[name]
        # A slider's shoe reaches back to its slot, and a block's cheeks reach forward beside the rod.
        if name in linkage.guides:
            back = first
        if name in linkage.channels:
            front = stack.links[linkage.channels[name].rod][1]
        prisms[name] = Prism(name, link, back, front)
    for joint, (back, _) in stack.pins.items():
        holders = sorted(linkage.bodies_on(joint), key=stack.links.__getitem__)
        # Within its links, a pin is no nearer to anything than they are.
        start, end = first if back < first else stack.links[holders[0]][1], stack.links[holders[-1]][0]
        if start < end:
            disc = Disc(linkage.bodies[holders[0]].joints[joint], hardware.spacers[joint] / 2)
            prisms[f"pin {joint}"] = Prism(holders[0], disc, start, end)
    return prisms
