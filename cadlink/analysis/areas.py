"""Outlines and envelopes as shapely objects."""

from shapely.geometry.base import BaseGeometry

from cadlink.analysis.study import Study, Subject
from cadlink.geometry.contour import enclosed_area


def envelope(subject: Subject, link: str | None = None) -> BaseGeometry:
    """The region that one link sweeps, or all of them, after placement.

    It holds every pose of the continuous motion, and exceeds them by at most the space's tolerance.
    """
    study = Study.of(subject)
    return study.envelope if link is None else study.link_envelopes[study.checked_link(link)]


def outlines(subject: Subject, input: float) -> dict[str, BaseGeometry]:
    """Each link with its holes at one input, after placement. Chords stay within the tolerance of arcs."""
    study = Study.of(subject)
    return {
        name: enclosed_area(contours, study.tolerance) for name, contours in study.contours_at(input).items()
    }
