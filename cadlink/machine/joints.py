"""The size of each joint, and with hardware its axle."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

from cadlink.core.errors import InputError, known_name, listed
from cadlink.kinematics.groups.drivers import Motor, TurningDriver
from cadlink.kinematics.linkage import Linkage
from cadlink.machine.axles import Axle, Pin, Screw, Shaft
from cadlink.machine.catalogue import Catalogue
from cadlink.machine.options import Hardware, Joint
from cadlink.machine.own_outline import OwnOutline
from cadlink.machine.sizes import Links, LinkSize, stock_size

# Over the width of a bar.
PIN_RATIO = 0.4
# Over a joint's pin: the screws that hold shoes, cheeks and plates.
FASTENER_RATIO = 0.6
# A size within this share of a standard one means that one.
NEARLY = 0.02


@dataclass(frozen=True)
class AskedPins:
    """What the user has said of the pins. `each` is by link."""

    linkage: Linkage
    sizes: Links
    each: Mapping[str, LinkSize]
    joints: Mapping[str, Joint]
    own: Mapping[str, OwnOutline]

    def __post_init__(self) -> None:
        for joint in self.joints:
            known_name("joint", joint, self.linkage.joints)

    def _agreed(self, joint: str, asked: list[tuple[str, float]]) -> float | None:
        for (one, pin), (other, other_pin) in itertools.combinations(asked, 2):
            if abs(pin - other_pin) > 1e-6 * pin:
                raise InputError(
                    f"one pin joins the {one} and the {other} at {joint}, but their holes are {pin:g} and "
                    f"{other_pin:g}; if one is a larger bore, give the pin under [joints.{joint}]"
                )
        return asked[0][1] if asked else None

    def drawn(self, joint: str) -> list[tuple[str, float]]:
        return [
            (it, self.own[it].holes[joint].diameter) for it in self.linkage.bodies_on(joint) if it in self.own
        ]

    def of_joint(self, joint: str, *, drawn: bool) -> float | None:
        """Its own, or else that which a link on it sets. With `drawn`, the hole of an own outline sets one too."""
        if joint in self.joints:
            return self.joints[joint].pin
        given = {name: pin for name in self.linkage.bodies_on(joint) if (pin := self.each[name].pin)}
        return self._agreed(joint, list(((dict(self.drawn(joint)) if drawn else {}) | given).items()))

    def bare(self, joint: str, narrowest: float, units: str) -> float:
        return self.of_joint(joint, drawn=True) or self.sizes.pin or stock_size(narrowest * PIN_RATIO, units)


def hubs_of(linkage: Linkage) -> dict[str, str]:
    """By joint, the link that is fixed to its shaft: for the drive, for gears, and for an output that turns."""
    driver, hubs = linkage.driver, dict[str, str]()
    turned = [driver.body] if isinstance(driver, TurningDriver) else []
    turned += [name for body, gear in linkage.gears.items() for name in (body, gear.mate)]
    if linkage.output.direction is None and linkage.bodies[linkage.output.name].kind == "bar":
        turned.append(linkage.output.name)
    for name in reversed(turned):
        hubs |= dict.fromkeys(linkage.bodies[name].joints.keys() & linkage.fixed.keys(), name)
    if isinstance(driver, Motor):
        hubs |= dict.fromkeys(
            linkage.bodies[driver.body].joints.keys() & linkage.bodies[driver.housing].joints.keys(),
            driver.body,
        )
    return hubs


def axles_of(asked: AskedPins, hardware: Hardware, width: float, play: float, units: str) -> dict[str, Axle]:
    linkage, catalogue, hubs = asked.linkage, Catalogue(units), hubs_of(asked.linkage)
    axles = {}
    for joint in linkage.joints:
        choices = _choices(catalogue, hardware, play, hubs.get(joint), stub_ahead=joint not in linkage.fixed)
        own = asked.of_joint(joint, drawn=False)
        if pin := own or asked.sizes.pin:
            axles[joint] = _of_size(choices, pin, joint, units, exact=bool(own) or joint not in hubs)
        elif drawn := asked.drawn(joint):
            axles[joint] = _for_hole(choices, *min(drawn, key=lambda it: (it[0] != hubs.get(joint), it[1])))
        else:
            bars = [it for it in linkage.bodies_on(joint) if linkage.bodies[it].kind == "bar"]
            axles[joint] = _for_width(
                choices, min((asked.each[it].width or width for it in bars), default=width)
            )
    return axles


def _choices(
    catalogue: Catalogue, hardware: Hardware, play: float, hub: str | None, stub_ahead: bool
) -> list[Axle]:
    bushed = hardware.kind == "bushings"
    if hub is None:
        return (
            [Pin(catalogue, play, it) for it in catalogue.pins]
            if bushed
            else [Screw(catalogue, play, it) for it in catalogue.screws]
        )
    shafts: list[Axle] = []
    for size in catalogue.pins:
        keyable = catalogue.key(size.diameter) is not None
        form = hardware.shaft or ("keyed" if bushed and keyable else "flat")
        if keyable or form != "keyed":
            shafts.append(Shaft(catalogue, play, size, bushed, hub=hub, form=form, stub_ahead=stub_ahead))
    return shafts


def _of_size(choices: list[Axle], pin: float, joint: str, units: str, exact: bool) -> Axle:
    """A shaft that only follows the size of all pins may be the next larger one."""
    larger = next((it for it in choices if it.diameter >= pin * (1 - NEARLY)), None)
    if larger and (not exact or larger.diameter <= pin * (1 + NEARLY)):
        return larger
    first = choices[0]
    kind = (
        f"{first.form} shafts"
        if isinstance(first, Shaft) and first.form == "keyed"
        else f"{type(first).__name__.lower()}s"
    )
    sizes = listed(f"{it.diameter:g}" for it in choices)
    raise InputError(f"the pin at {joint} is {pin:g} {units}, and {kind} come in {sizes}")


def _for_hole(choices: list[Axle], link: str, hole: float) -> Axle:
    """A drawn hole is the bore of a bushing if one has that size, else the pin's own, else larger than it needs be."""
    for sizes in ([it.hole_in(link).diameter for it in choices], [it.diameter for it in choices]):
        if found := next(
            (it for it, size in zip(choices, sizes, strict=True) if math.isclose(size, hole, rel_tol=NEARLY)),
            None,
        ):
            return found
    return next((it for it in reversed(choices) if it.bearing_hole.diameter <= hole), choices[0])


def _for_width(choices: list[Axle], width: float) -> Axle:
    """The largest that needs no boss. The very smallest are only for links that the others would dwarf."""
    usual = [it for it in choices if it.diameter >= it.catalogue.usual_screws[0].diameter]
    fitting = [
        it for it in usual if it.diameter <= PIN_RATIO * width * (1 + NEARLY) and it.widest_boss <= width
    ]
    return fitting[-1] if fitting else usual[0] if usual[0].diameter <= width else choices[0]


def fastener_for(axle: Axle) -> Screw:
    """A screw in proportion to a joint."""
    usual = axle.catalogue.usual_screws
    if axle.diameter < usual[0].diameter:
        usual = axle.catalogue.screws
    return Screw(
        axle.catalogue,
        axle.play,
        min(usual, key=lambda it: abs(it.diameter - FASTENER_RATIO * axle.diameter)),
    )


def frame_screw(axles: Mapping[str, Axle]) -> Screw:
    """For the mounting holes and the standoffs."""
    return fastener_for(max(axles.values(), key=lambda axle: axle.diameter))
