"""Opens an SVG file as a drawing for the DXF reader. docs/svg.md has the rules."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from ezdxf.document import Drawing

from cadlink.core.errors import InputError, about, suggestion
from cadlink.core.files import PathLike, read_bytes
from cadlink.core.units import number_text
from cadlink.geometry.contour import box_about
from cadlink.inputs.svg.entities import drawing_of
from cadlink.inputs.svg.fills import area_of, blend_in, rough_path
from cadlink.inputs.svg.tree import tree_of
from cadlink.inputs.svg.viewport import Page, page_of
from cadlink.inputs.svg.walk import NO_LAYER, Figure, Walk

MOST_MEGABYTES = 50
# In mm. A stroke up to this is only a way to show a line.
WIDEST_LINE = 0.5
WHITE = "#ffffff"


def open_svg(path: PathLike, layers: Sequence[str] | None = None) -> tuple[Drawing, float | None, list[str]]:
    """The drawing, its mm per unit, and warnings, which do not name the file.

    y runs up from the page's lower left corner, in the unit of the page's width, or else in mm.
    """
    data = read_bytes(path, MOST_MEGABYTES)
    with about(Path(path).name):
        tree = tree_of(data)
        tree.check_size()
        page = page_of(tree)
        walk = Walk(tree, page, layers)
        walk.run()
        _check_layers(walk)
    figures = walk.figures
    if len(figures) > 1 and _is_background(figures[0], page):
        figures = figures[1:]
        walk.unread["white background"] += 1
    chosen = [figure for figure in figures if figure.chosen]
    return drawing_of(figures, page.size), page.mm_per_unit, _omissions(walk) + _doubts(chosen, page)


def axes_text(document: Drawing) -> str:
    """For a message about a point in a drawing that `open_svg` gave."""
    height = number_text(document.header["$LIMMAX"][1])
    return (
        "y runs up from the lower left corner of the page; "
        f"where Inkscape shows y down from the top, write {height} − y"
    )


def _check_layers(walk: Walk) -> None:
    known = list(walk.layers)
    if not known or any(figure.layer == NO_LAYER for figure in walk.figures):
        known.append(NO_LAYER)
    for name in walk.wanted or ():
        if name.strip().casefold() not in map(str.casefold, known):
            advice = suggestion(name, known)
            listed = f" Its layers are {', '.join(known)}" if advice.endswith("?") else ""
            raise InputError(f"it has no layer '{name}'; {advice}{listed}")


def _is_background(figure: Figure, page: Page) -> bool:
    if figure.fill != WHITE or figure.stroke is not None or len(figure.subpaths) > 1:
        return False
    size = page.size
    return bool(size.real * size.imag) and area_of(figure.subpaths).buffer(1e-3 * abs(size)).covers(
        shapely.box(0, 0, size.real, size.imag)
    )


def _counted(kinds: Counter[str]) -> str:
    return ", ".join(f"{count} {kind}{'s' if count > 1 else ''}" for kind, count in sorted(kinds.items()))


def _some(names: Sequence[str]) -> str:
    return names[0] + (f" and {len(names) - 1} more" if len(names) > 1 else "")


def _omissions(walk: Walk) -> list[str]:
    found = []
    if walk.hidden_layers:
        found.append(
            f"its hidden layers are left out ({', '.join(walk.hidden_layers)}); layers can name them"
        )
    if walk.unread:
        cure = "; convert text to paths if it is to be cut" if "text" in walk.unread else ""
        found.append(f"these are left out: {_counted(walk.unread)}{cure}")
    if walk.unapplied:
        found.append(
            f"these are not applied, so what is read may differ from what shows: {_counted(walk.unapplied)}; "
            "see with `cadlink inspect -o` what is read"
        )
    if walk.sheets.unread:
        found.append(
            f"style rules are read only for tags, classes and ids, not for {_some(walk.sheets.unread)}"
        )
    if walk.filled_over:
        found.append(
            f"contours that the fill covers are left out, in its {_some(walk.filled_over)}; "
            "if they are holes, reverse them or set the fill rule to evenodd"
        )
    return found


def _doubts(figures: Sequence[Figure], page: Page) -> list[str]:
    found = []
    if page.guess and figures:
        low, high = box_about(
            np.concatenate([rough_path(it) for figure in figures for it in figure.subpaths])
        )
        span = (high - low) * page.mm_per_unit
        found.append(
            f"{page.guess} it is drawn {number_text(span.real, 4)} × {number_text(span.imag, 4)} mm in all. "
            "If that is wrong, set scale"
        )
    widest = max((figure.stroke or 0 for figure in figures), default=0) * page.mm_per_unit
    if widest > WIDEST_LINE * 1.001:
        found.append(
            f"strokes up to {number_text(widest, 3)} mm wide are read along their middle; "
            "if their edge is meant, convert them to paths"
        )
    plain = [figure for figure in figures if figure.fill]
    if len(plain) > 1 and any(figure.stroke is None for figure in plain):
        within = blend_in([area_of(it.subpaths) for it in plain], [it.fill or "" for it in plain])
        if names := [plain[index].name for index in within if plain[index].stroke is None]:
            found.append(
                f"a shape within another of the same colour is read as a contour, though it does not show: "
                f"its {_some(names)}; if it is no hole, remove it"
            )
    return found
