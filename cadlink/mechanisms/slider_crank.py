"""The offset slider-crank, which the quick-return and the crank-slider methods both dimension."""

from collections.abc import Sequence

from cadlink.kinematics.groups.drivers import TurningDriver
from cadlink.kinematics.groups.guided import GuidedPair
from cadlink.kinematics.linkage import Body, Guide, Linkage, Output
from cadlink.mechanisms.design import AngleMark, LengthMark, bar_mark, station_joints, transmission_mark
from cadlink.mechanisms.requirements import require_proportion

# A coupler longer than this many strokes gets a warning.
LONG_COUPLER = 3.0


def slider_crank(
    crank: float, coupler: float, offset: float, *, start: float, end: float, full_turn: bool = False
) -> Linkage:
    require_proportion(crank, coupler)
    return Linkage(
        fixed={"A0": 0j},
        bodies={
            "crank": Body.bar("A0", "A", crank),
            "coupler": Body.bar("A", "B", coupler),
            "slider": Body({"B": 0j}, "slider"),
        },
        guides={"slider": Guide(offset * 1j)},
        driver=TurningDriver("crank", "A0"),
        groups=(GuidedPair("coupler", "A", "slider", "B", branch=1),),
        output=Output("B", 1 + 0j),
        start=start,
        end=end,
        full_turn=full_turn,
    )


def slider_crank_marks(
    linkage: Linkage, stations: Sequence[tuple[str, float]], swing: str, *, worst: int = 2
) -> tuple[LengthMark | AngleMark, ...]:
    """`swing` names the crank's angle from position 1 to 2; `worst` indexes the least transmission angle."""
    joints = station_joints(linkage, stations)
    pivot, pin, slider = joints["A0"], joints["A"], joints["B"]
    # The transmission angle lies between the coupler and the normal to the guide.
    normal = slider[worst] + 1e-3j * (pin[worst] - slider[worst]).imag
    return (
        LengthMark("stroke", ((slider[0], slider[1]),), 1),
        LengthMark("offset", tuple((0j, point) for point in slider), 1j),
        bar_mark("crank", pivot, pin),
        bar_mark("coupler", pin, slider),
        AngleMark(swing, 0j, pin[1], pin[0]),
        transmission_mark(slider[worst], pin[worst], normal),
    )
