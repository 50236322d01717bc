"""The space that a mechanism has: a region to stay in, regions to stay out of, and a clearance."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

import shapely
from shapely.geometry.base import BaseGeometry

from cadlink.core.errors import InputError
from cadlink.core.keys import ONE_OR_MORE, Coordinate, Distance, Kind, Length, Row, check_fields, checked
from cadlink.core.units import checked_length, checked_number
from cadlink.geometry.contour import Contour, enclosed_area, xy
from cadlink.geometry.mesh import Solid

Depths = Annotated[Sequence[Coordinate], Row("back, front")]


@dataclass(frozen=True)
class Region:
    """A plane area. Make one with `box`, `circle`, `polygon` or `cadlink.read_region`.

    `shape` gives it to shapely. Fields that are not listed here are the engine's.

    Attributes
    ----------
    name : str or None
        What results call the region.
    warnings : tuple of str
        What the reader of its file left out or guessed.
    depth : (back, front) or None
        The only depths that it blocks, from the base plate's front face toward the viewer.

    Examples
    --------
    >>> import cadlink
    >>> cadlink.Region.box(0, 0, 40, 30, name="motor").shape().area
    1200.0
    """

    # The region is what these enclose, even-odd.
    contours: tuple[Contour, ...] = field(repr=False)
    name: str | None = None
    # How far the contours may lie from the user's curves: for chords, and for points moved to close gaps.
    error: float = field(default=0.0, repr=False)
    healed: float = field(default=0.0, repr=False)
    warnings: tuple[str, ...] = ()
    # The units of a region that was read from a file. Any other is in the design's units.
    units: str | None = field(default=None, repr=False)
    # The keys of a spec that give the region.
    keys: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    depth: Depths | None = None
    # With a solid, the contours only show it from the front.
    solid: Solid | None = field(default=None, repr=False)
    # Of a picked face with loose lines: what they leave of it to move in.
    usable: tuple[Contour, ...] | None = field(default=None, repr=False)
    keep_out_warnings: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if self.depth is None:
            return
        if self.solid:
            raise InputError("depth applies to a flat region; a solid has its own depths, from at")
        back, front = checked("depth", Kind.of(Depths), self.depth)
        if back > front:
            raise InputError(f"depth is [back, front], with the lesser first, not [{back:g}, {front:g}]")
        object.__setattr__(self, "depth", (back, front))

    @classmethod
    def box(
        cls,
        xmin: float,
        ymin: float,
        xmax: float,
        ymax: float,
        *,
        name: str | None = None,
        depth: Depths | None = None,
    ) -> Region:
        """A rectangle along the axes.

        Parameters
        ----------
        xmin, ymin, xmax, ymax : float
            Its sides, in the design's units.
        name : str, optional
            What results call the region.
        depth : (back, front), optional
            The only depths that it blocks.

        Returns
        -------
        Region
            The rectangle.

        Examples
        --------
        >>> import cadlink
        >>> cadlink.Region.box(0, 0, 40, 30).shape().bounds
        (0.0, 0.0, 40.0, 30.0)
        """
        low, high = _point("box", (xmin, ymin)), _point("box", (xmax, ymax))
        if not (low.real < high.real and low.imag < high.imag):
            raise InputError(
                f"a box is [xmin, ymin, xmax, ymax], with each max above its min, "
                f"not [{xmin:g}, {ymin:g}, {xmax:g}, {ymax:g}]"
            )
        return cls(
            (Contour.box(low, high),), name, depth=depth, keys={"box": xy([low, high]).ravel().tolist()}
        )

    @classmethod
    def circle(
        cls, x: float, y: float, diameter: float, *, name: str | None = None, depth: Depths | None = None
    ) -> Region:
        """A disc.

        Parameters
        ----------
        x, y, diameter : float
            Its center and its diameter, in the design's units.
        name : str, optional
            What results call the region.
        depth : (back, front), optional
            The only depths that it blocks.

        Returns
        -------
        Region
            The disc, with a true circle for its edge.

        Examples
        --------
        >>> import cadlink
        >>> round(cadlink.Region.circle(0, 0, 20).shape().area)
        314
        """
        radius = checked_length("a circle's diameter", diameter) / 2
        center = _point("circle", (x, y))
        if radius < 1e-12 * abs(center):
            raise InputError(f"a circle of diameter {diameter:g} is too small to place at ({x:g}, {y:g})")
        return cls(
            (Contour.circle(center, radius),),
            name,
            depth=depth,
            keys={"circle": [center.real, center.imag, 2 * radius]},
        )

    @classmethod
    def polygon(
        cls, points: Sequence[Sequence[float]], *, name: str | None = None, depth: Depths | None = None
    ) -> Region:
        """A polygon that neither crosses nor touches itself.

        Parameters
        ----------
        points : sequence of (x, y)
            Three corners or more, in the design's units, either way round.
        name : str, optional
            What results call the region.
        depth : (back, front), optional
            The only depths that it blocks.

        Returns
        -------
        Region
            The polygon.

        Examples
        --------
        >>> import cadlink
        >>> cadlink.Region.polygon([(0, 0), (4, 0), (0, 3)]).shape().area
        6.0
        """
        given = [_point("polygon", point) for point in points]
        corners = [corner for index, corner in enumerate(given) if corner != given[index - 1]]
        if len(corners) < 3:
            raise InputError(f"a polygon needs 3 different points or more, not {len(set(given))}")
        reason = shapely.is_valid_reason(shapely.Polygon([(corner.real, corner.imag) for corner in corners]))
        if place := re.search(r"\[(\S+) (\S+)\]", reason):
            raise InputError(
                f"the polygon crosses or touches itself at ({float(place[1]):g}, {float(place[2]):g})"
            )
        return cls((Contour.polygon(corners),), name, depth=depth, keys={"polygon": xy(corners).tolist()})

    def shape(self, tolerance: float = 0.001) -> BaseGeometry:
        """The region as a shapely geometry.

        Parameters
        ----------
        tolerance : float, default 0.001
            How far chords may lie from the region's arcs, in its units.

        Returns
        -------
        shapely.Polygon or shapely.MultiPolygon
            The area, with its holes.

        Examples
        --------
        >>> import cadlink
        >>> round(cadlink.Region.circle(0, 0, 20).shape(1e-6).length, 3)
        62.832
        """
        return enclosed_area(self.contours, checked_length("tolerance", tolerance))

    def _repr_html_(self) -> str:
        from cadlink.export.notebook import region_html

        return region_html(self)


def _point(name: str, point: Sequence[float]) -> complex:
    if len(point) != 2:
        raise InputError(f"each point of a {name} is [x, y], not {list(point)}")
    return complex(*(checked_number(f"each coordinate of a {name}", value) for value in point))


@dataclass(frozen=True, kw_only=True)
class Space:
    """Where the moving parts may be. Lengths are in the design's units, and regions stand after placement.

    Parameters
    ----------
    inside : Region, optional
        The region to stay within.
    keep_out : Region or sequence of Region, default ()
        The regions to stay out of.
    clearance : float, default 0
        The least distance that is required from each.
    tolerance : float, optional
        Bounds the error of envelopes and distances: by default 0.01 mm, and less for a tiny mechanism.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> space = cadlink.Space(inside=cadlink.Region.box(-200, -200, 500, 200), clearance=5)
    >>> cadlink.check(cadlink.Project(design, space=space))["space"]["verdict"]
    'fits'
    """

    inside: Region | None = None
    keep_out: Annotated[Sequence[Region], ONE_OR_MORE] = ()
    clearance: Distance = 0.0
    tolerance: Length | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        if self.inside and self.inside.solid:
            raise InputError("a STEP solid is the housing's material, so give it as keep_out, not as inside")
        names = [obstacle.name for obstacle in obstacles_of(self)]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise InputError(f"two regions are named '{twice}'; results tell them apart by name")


@dataclass(frozen=True)
class Obstacle:
    """A region under the name that results use. With `housing`, it is all that lies outside the region."""

    name: str
    region: Region
    housing: bool = False


def obstacles_of(space: Space) -> list[Obstacle]:
    found = []
    if inside := space.inside:
        found.append(
            Obstacle(
                inside.name or "inside", replace(inside, contours=inside.usable or inside.contours), True
            )
        )
    for number, region in enumerate(space.keep_out, 1):
        warnings = region.warnings + region.keep_out_warnings
        found.append(Obstacle(region.name or f"keep_out {number}", replace(region, warnings=warnings)))
    return found


def cavities(blocked: BaseGeometry, swept: BaseGeometry) -> BaseGeometry:
    """A keep_out with a hole about as large as the mechanism is a housing's wall: outside it is no answer."""
    holes = [shapely.Polygon(ring) for part in shapely.get_parts(blocked) for ring in part.interiors]
    return shapely.union_all([hole for hole in holes if hole.area > swept.area / 2])
