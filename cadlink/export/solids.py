"""The assembly as solids, at position 1. This needs the optional extra `solid`."""

import cmath
import re
import tempfile
from collections.abc import Iterable
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from cadlink.analysis.study import Study, Subject
from cadlink.analysis.summary import plain
from cadlink.core.errors import INSTALL_SOLID, InputError, NoSolutionError
from cadlink.core.units import MM_PER_UNIT, checked_count, checked_number
from cadlink.export import colors
from cadlink.export.cylinder_solids import cylinder_solid
from cadlink.geometry.contour import Contour, enclosed_area
from cadlink.geometry.regions import Obstacle, Region
from cadlink.inputs.step.region import StepSolid
from cadlink.kinematics.linkage import FRAME
from cadlink.kinematics.motion import move
from cadlink.machine.part import Part

# The furthest that a facet of an STL turns from the next, in radians.
FACET_ANGLE = 0.05
# The mechanism shows through its housing.
HOUSING_OPACITY = 0.35


def available() -> bool:
    return find_spec("build123d") is not None


def assembly(
    subject: Subject, *, position: int = 1, input: float | None = None, housing: bool = False
) -> Any:
    """Builds the parts as solids, assembled at one of the three positions or at any input. It needs the extra `solid`.

    Parameters
    ----------
    subject : Design or Project
        The mechanism.
    position : int
        1, 2 or 3.
    input : float, optional
        Any input, in the place of `position`.
    housing : bool, default False
        Whether to add each `keep_out` that is a STEP solid or has a `depth`, under its name and placed as
        the check sees it.

    Returns
    -------
    build123d.Compound
        Named, coloured solids, in mm. z points from the base plate's front face toward the viewer.

    Raises
    ------
    NoSolutionError
        If the links cannot be stacked in parallel planes.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> project = cadlink.Project(design, links=cadlink.Links(thickness=6))
    >>> solids = {it.label: it for it in cadlink.assembly(project, position=2).children}
    >>> round(solids["crank"].bounding_box().size.Z, 3)
    6.0
    """
    study = Study.of(subject)
    value = study.design.stations[checked_count("position", position, 1, 3) - 1][1]
    if input is not None:
        value = checked_number("input", input)
    if housing and not solid_obstacles(study):
        raise InputError("there is no housing to include: no keep_out is a STEP model or has a depth")
    if not available():
        raise InputError(f"solids need {INSTALL_SOLID}")
    if study.stack.conflicts:
        causes = " and ".join(conflict.text(study.linkage) for conflict in study.stack.conflicts)
        raise NoSolutionError(f"there is no assembly, since the links cannot be stacked: {causes}")
    try:
        import build123d
    except ImportError as error:
        raise InputError(
            f"build123d is installed and does not load ({error}); upgrade or remove it"
        ) from error

    unit, placement = MM_PER_UNIT[study.units], study.design.placement
    poses, paint = move(study.linkage, value).poses, colors.link_colors(study.linkage)
    solids = []
    for part, shape in zip(study.parts, _part_solids(study), strict=True):
        pose = poses[part.body or FRAME]
        at, turn = (
            study.place(complex(pose.origin.value[0])) * unit,
            placement.vector(complex(pose.rotation.value[0])),
        )
        solid = shape.moved(
            build123d.Location((at.real, at.imag, 0), (0, 0, cmath.phase(turn) * 180 / cmath.pi))
        )
        solid.label, solid.color = plain(part.name), build123d.Color(colors.part_color(part, paint))
        solids.append(solid)
    for obstacle in solid_obstacles(study) if housing else []:
        solids.append(_obstacle_shape(obstacle.region, unit, study.tolerance))
        solids[-1].label, solids[-1].color = (
            plain(obstacle.name),
            build123d.Color(colors.OBSTACLE, HOUSING_OPACITY),
        )
    return build123d.Compound(label=plain(study.project.name), children=solids)


@lru_cache(2)
def _part_solids(study: Study) -> list[Any]:
    """In mm, and in their bodies' frames."""
    unit, mirror = MM_PER_UNIT[study.units], study.design.placement.mirror

    def extruded(contours: Iterable[Contour], back: float, front: float) -> Any:
        return _extruded([it.placed(0j, unit, mirror) for it in contours], back * unit, (front - back) * unit)

    def solid(part: Part) -> Any:
        if part.kind == "cylinder":
            return cylinder_solid(study, part, unit)
        first, *others = [extruded(it.contours, it.back, it.front) for it in part.steps] or [
            extruded(part.contours, part.back, part.front)
        ]
        return first.fuse(*others).solid() if others else first

    return list(map(solid, study.parts))


def solid_obstacles(study: Study) -> list[Obstacle]:
    """The others have no end, in depth or outward."""
    return [it for it in study.obstacles if not it.housing and (it.region.solid or it.region.depth)]


def _obstacle_shape(region: Region, unit: float, tolerance: float) -> Any:
    from build123d import Compound
    from OCP import BRepBuilderAPI, gp

    if isinstance(region.solid, StepSolid):
        from cadlink.inputs.step.model import shape_of

        move = gp.gp_Trsf()
        move.SetValues(*(region.solid.matrix * unit).ravel().tolist())
        moved = BRepBuilderAPI.BRepBuilderAPI_Transform(shape_of(region.solid.content), move, True).Shape()
        shapes = Compound.cast(moved).get_top_level_shapes()
    else:
        back, front = (unit * it for it in region.depth or ())
        pieces = _pieces([it.placed(0j, unit, False) for it in region.contours], tolerance * unit)
        shapes = [_extruded(piece, back, front - back) for piece in pieces]
    return shapes[0] if len(shapes) == 1 else Compound(shapes)


def _pieces(contours: list[Contour], tolerance: float) -> list[list[Contour]]:
    """Each outline with its holes."""
    contours = sorted(contours, key=lambda contour: -abs(contour.signed_area))
    areas = [enclosed_area([contour], tolerance) for contour in contours]
    pieces: dict[int, list[Contour]] = {}
    for index, contour in enumerate(contours):
        around = np.flatnonzero(shapely.contains(areas[:index], areas[index].representative_point()))
        pieces.setdefault(int(around[-1]) if len(around) % 2 else index, []).append(contour)
    return list(pieces.values())


def _extruded(contours: list[Contour], back: float, thickness: float) -> Any:
    """In mm. Without a thickness it is a face."""
    from build123d import Edge, Face, Plane, Solid, Wire

    def at(point: complex) -> tuple[float, float, float]:
        return point.real, point.imag, back

    def wire(contour: Contour) -> Any:
        if circle := contour.as_circle():
            return Wire.make_circle(circle[1], Plane(origin=at(circle[0])))
        return Wire(
            Edge.make_three_point_arc(at(start), at((start + end - 1j * bulge * (end - start)) / 2), at(end))
            if bulge
            else Edge.make_line(at(start), at(end))
            for start, end, bulge in contour.edges()
        )

    outline, *holes = sorted(contours, key=lambda contour: -abs(contour.signed_area))
    face = Face(wire(outline), [wire(hole) for hole in holes])
    return Solid.extrude(face, (0, 0, thickness)) if thickness else face


def solid_bytes(study: Study, suffix: str, housing: bool = False) -> bytes:
    compound = assembly(study.project, housing=housing)
    from build123d import export_step, export_stl

    # Open CASCADE garbles letters beyond ASCII, so it gets stand-ins, and the names go in afterwards.
    names: dict[str, str] = {}
    for shape in (compound, *compound.children):
        if not (shape.label.isascii() and shape.label.replace(" ", "").replace("-", "").isalnum()):
            stand_in = f"cadlink:{len(names)}"
            names[stand_in], shape.label = shape.label, stand_in
    # Open CASCADE cannot open every path, and does not say why it failed.
    with tempfile.TemporaryDirectory(prefix="cadlink-") as folder:
        path = Path(folder, f"assembly{suffix}")
        if suffix == ".stl":
            done = export_stl(compound, path, study.tolerance * MM_PER_UNIT[study.units], FACET_ANGLE)
        else:
            done = export_step(compound, path, timestamp="2000-01-01T00:00:00")
        if not done:
            raise InputError(f"cannot write the solids in {tempfile.gettempdir()}")
        content = path.read_bytes()
    for stand_in, name in names.items():
        content = content.replace(f"'{stand_in}'".encode(), _step_text(name).encode())
    return content


def _step_text(text: str) -> str:
    """A string of ISO 10303-21."""

    def coded(run: re.Match[str]) -> str:
        return f"\\X2\\{run[0].encode('utf-16-be').hex().upper()}\\X0\\"

    quoted = text.replace("\\", "\\\\").replace("'", "''")
    return "'" + re.sub(r"[^ -~]+", coded, quoted) + "'"
