"""What the report shows besides the drawing."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pictures:
    """`charts` has each one's title and SVG by its kind. Without a `gif` there is a `still` frame."""

    charts: dict[str, tuple[str, bytes]]
    gif: bytes | None
    still: bytes | None
