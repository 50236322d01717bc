"""The keys of the results of `solve`, `check` and `build`, for editors and type checkers."""
# ruff: noqa: UP013 (a small record reads best on one line)

from typing import Any, NotRequired, TypedDict

from cadlink.geometry.clearance import Verdict
from cadlink.mechanisms.design import Value

Floats = list[float]
# A peak is None where a dead point leaves it without a bound.
Peak = float | None

PlacementInfo = TypedDict("PlacementInfo", {"mirror": bool, "angle": float, "origin": Floats})
MotionInfo = TypedDict(
    "MotionInfo", {"driver": str, "range": Floats, "full_turn": bool, "cycle_time": float | None}
)
PositionInfo = TypedDict(
    "PositionInfo", {"number": int, "label": str, "input": float, "joints": dict[str, Floats]}
)
LinkInfo = TypedDict(
    "LinkInfo", {"length": float, "width": float, "thickness": float, "pins": dict[str, float]}
)
EnvelopeInfo = TypedDict("EnvelopeInfo", {"bounds": Floats, "area": float})
WorstInfo = TypedDict(
    "WorstInfo", {"link": str, "obstacle": str, "input": float, "point": Floats, "obstacle_point": Floats}
)
CollisionInfo = TypedDict("CollisionInfo", {"link": str, "obstacle": str, "inputs": Floats})
ConflictInfo = TypedDict(
    "ConflictInfo", {"link": str, "pin": NotRequired[str], "other_link": NotRequired[str]}
)
EffortInfo = TypedDict("EffortInfo", {"peak": Peak, "rms": Peak})
DriveInfo = TypedDict("DriveInfo", {"drive_torque": EffortInfo, "drive_force": EffortInfo}, total=False)
PowerInfo = TypedDict("PowerInfo", {"peak": Peak, "mean": Peak})
MassInfo = TypedDict("MassInfo", {"mass": float, "center": Floats, "inertia": float})


class ClearanceInfo(TypedDict):
    verdict: Verdict | None
    clearance: float | None
    clearance_bounds: Floats | None
    worst: WorstInfo | None


class SpaceInfo(EnvelopeInfo, ClearanceInfo):
    collisions: list[CollisionInfo]
    required_clearance: float
    tolerance: float
    links: dict[str, EnvelopeInfo]
    regions: dict[str, ClearanceInfo]
    frame: NotRequired[ClearanceInfo]


class StackInfo(TypedDict):
    planes: dict[str, int] | None
    pin_lengths: dict[str, float] | None
    depth: float | None
    conflicts: list[ConflictInfo]
    front_plate: NotRequired[list[str]]


JointInfo = TypedDict("JointInfo", {"worst": Peak, "p99": Peak})
SpreadInfo = TypedDict("SpreadInfo", {"nominal": float, "worst": Floats, "p99": Floats})
NoBoundInfo = TypedDict("NoBoundInfo", {"input": float, "dimension": str})


class AsMadeInfo(TypedDict):
    joints: dict[str, JointInfo]
    requirements: dict[str, SpreadInfo]
    contributions: dict[str, float]
    no_bound: NoBoundInfo | None
    nominal_clearance: float | None
    loosest_holes: dict[str, float | None]


class PartInfo(TypedDict):
    name: str
    kind: str
    made: str
    designation: str
    material: str
    depth: Floats


class LoadsInfo(DriveInfo):
    drive_power: PowerInfo | None
    pin_forces: dict[str, Peak]
    side_forces: dict[str, Peak]
    hand_force: NotRequired[Peak]
    spring_forces: NotRequired[dict[str, Peak]]
    unbounded_at: Floats
    links: dict[str, MassInfo]


TargetInfo = TypedDict("TargetInfo", {"input": float, "error": float, "angle_error": NotRequired[float]})
CandidateInfo = TypedDict(
    "CandidateInfo",
    {
        "joints": dict[str, Floats],
        "max_error": float,
        "min_transmission_angle": float,
        "size": float,
        "fault": str | None,
    },
)


class SolveResult(TypedDict):
    format: int
    name: str
    type: str
    units: str
    requirements: dict[str, Any]
    dimensions: dict[str, float]
    quality: dict[str, Value]
    ranges: dict[str, list[float | None]]
    placement: PlacementInfo
    motion: MotionInfo
    positions: list[PositionInfo]
    targets: NotRequired[list[TargetInfo]]
    candidates: NotRequired[list[CandidateInfo]]
    warnings: list[str]


class CheckResult(SolveResult):
    links: dict[str, LinkInfo]
    space: SpaceInfo
    stack: StackInfo
    loads: LoadsInfo | None
    parts: NotRequired[list[PartInfo]]
    as_made: NotRequired[AsMadeInfo]
