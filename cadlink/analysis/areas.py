"""Outlines and envelopes as shapely objects."""

from shapely.geometry.base import BaseGeometry

from cadlink.analysis.study import Study, Subject
from cadlink.geometry.contour import enclosed_area


def envelope(subject: Subject, link: str | None = None) -> BaseGeometry:
    """The region that one link sweeps, or all of them, after placement.

    Parameters
    ----------
    subject : Design or Project
        A bare design has default links, and no space, drive or loads.
    link : str, optional
        The name of a link or of a carried part; by default all.

    Returns
    -------
    shapely.Polygon or shapely.MultiPolygon
        In the design's units. It holds every pose of the continuous motion, and exceeds them by at most
        the space's tolerance.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> project = cadlink.Project(design, links=cadlink.Links(width=20))
    >>> round(cadlink.envelope(project, "crank").bounds[2] - design.dimensions["crank"], 1)
    10.0
    """
    study = Study.of(subject)
    return study.envelope if link is None else study.link_envelopes[study.checked_link(link, carried=True)]


def outlines(subject: Subject, input: float) -> dict[str, BaseGeometry]:
    """Each link with its holes, and each carried part, at one input, after placement.

    Parameters
    ----------
    subject : Design or Project
        A bare design has default links, and no space, drive or loads.
    input : float
        The crank's angle from +x before placement, in degrees, or the driving slider's travel.

    Returns
    -------
    dict of str to shapely.Polygon
        By link name, in the design's units. Chords stay within the space's tolerance of arcs.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> project = cadlink.Project(design, links=cadlink.Links(width=20))
    >>> [round(it) for it in cadlink.outlines(project, 0)["crank"].bounds]
    [-10, -10, 104, 10]
    """
    study = Study.of(subject)
    return {
        name: enclosed_area(contours, study.tolerance) for name, contours in study.contours_at(input).items()
    }
