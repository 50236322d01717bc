"""Each basic shape as path data."""

from xml.etree.ElementTree import Element

from cadlink.core.errors import InputError
from cadlink.inputs.svg.pen import Subpath, subpaths_of
from cadlink.inputs.svg.viewport import Viewport, numbers_in

SHAPES = {"path", "rect", "circle", "ellipse", "line", "polyline", "polygon"}


def outline_of(element: Element, viewport: Viewport) -> list[Subpath]:
    """In the drawing's coordinates."""
    data = _path_data(element, viewport)
    try:
        subpaths = subpaths_of(data)
    except (ValueError, TypeError, ArithmeticError) as error:
        raise InputError("its path data is damaged") from error
    return [[piece.transformed(viewport.matrix) for piece in subpath] for subpath in subpaths]


def _path_data(element: Element, viewport: Viewport) -> str:
    def length(name: str, direction: str) -> float:
        return viewport.length(element.get(name, "0"), direction)

    def radii() -> tuple[float, float]:
        """One that is missing is as the other."""
        given = [length(f"r{it}", it) for it in "xy" if element.get(f"r{it}", "auto") != "auto"] or [0.0]
        return given[0], given[-1]

    if element.tag == "path":
        return "" if element.get("d") == "none" else element.get("d", "")
    if element.tag == "line":
        return f"M{length('x1', 'x')},{length('y1', 'y')} {length('x2', 'x')},{length('y2', 'y')}"
    if element.tag in ("polyline", "polygon"):
        points = " ".join(map(str, numbers_in(element.get("points", ""))))
        return points and f"M{points}{'z' if element.tag == 'polygon' else ''}"
    if element.tag == "rect":
        return _rectangle(
            length("x", "x"), length("y", "y"), length("width", "x"), length("height", "y"), *radii()
        )
    rx, ry = (length("r", ""),) * 2 if element.tag == "circle" else radii()
    x, y, arc = length("cx", "x"), length("cy", "y"), f"A{rx},{ry} 0 0 1"
    quarters = [(x, y + ry), (x - rx, y), (x, y - ry), (x + rx, y)]
    return f"M{x + rx},{y}" + "".join(f"{arc} {a},{b}" for a, b in quarters) if min(rx, ry) > 0 else ""


def _rectangle(x: float, y: float, width: float, height: float, rx: float, ry: float) -> str:
    if min(width, height) <= 0:
        return ""
    rx, ry = (min(rx, width / 2), min(ry, height / 2)) if min(rx, ry) > 0 else (0, 0)
    right, bottom, arc = x + width, y + height, f"A{rx},{ry} 0 0 1"
    return (
        f"M{x + rx},{y} H{x + (width - rx)} {arc} {right},{y + ry} V{y + (height - ry)} "
        f"{arc} {x + (width - rx)},{bottom} H{x + rx} {arc} {x},{y + (height - ry)} V{y + ry} {arc} {x + rx},{y}"
    )
