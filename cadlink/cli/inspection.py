"""The command that shows what a housing's file is read as."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import cadlink
from cadlink.cli.shared import Json, output_option, print_json
from cadlink.core.errors import InputError

if TYPE_CHECKING:
    from cadlink.jobs.inspection import FaceResult, InspectResult

Rows = list[tuple[str, str]]


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="DXF, SVG or STEP.", show_default=False)],
    pick: Annotated[
        list[str] | None,
        typer.Option(metavar="X,Y", help="Take the face round this point of the file. Repeatable."),
    ] = None,
    layers: Annotated[str | None, typer.Option(metavar="A,B", help="Read only these layers.")] = None,
    units: Annotated[
        str | None, typer.Option(metavar="U", help="What the file is drawn in: mm, cm, m or in.")
    ] = None,
    join_tolerance: Annotated[
        float | None, typer.Option(metavar="MM", help="Close gaps up to this. Default: 0.005")
    ] = None,
    scale: Annotated[
        float | None, typer.Option(metavar="S", help="True size over drawn size: 2 for a view at 1:2.")
    ] = None,
    origin: Annotated[
        str | None, typer.Option(metavar="X,Y", help="The point of the file that becomes (0, 0).")
    ] = None,
    ignore_loose: Annotated[
        bool, typer.Option("--ignore-loose", help="Leave out loose lines within a picked face.")
    ] = False,
    plane: Annotated[
        str | None, typer.Option(metavar="XY|XZ|YZ", help="The file's axes that are x and y.")
    ] = None,
    at: Annotated[
        float | None, typer.Option(metavar="MM", help="For STEP: where depth 0 lies, across the plane.")
    ] = None,
    output: Annotated[
        Path | None, output_option("FILE.png", "Also draw what was read, with its faces and any gap.")
    ] = None,
    json: Json = False,
) -> None:
    """Print what a DXF, SVG or STEP file is read as, in mm, and the faces to pick from."""
    from cadlink.cli import terminal
    from cadlink.jobs.inspection import RefusedDrawingError

    try:
        found = cadlink.inspect(
            file,
            layers=None if layers is None else layers.split(","),
            file_units=units,
            join_tolerance=join_tolerance,
            scale=scale,
            origin=None if origin is None else _point("--origin", origin),
            pick=[_point("--pick", it) for it in pick] if pick else None,
            ignore_loose=ignore_loose,
            plane=plane and plane.upper(),
            at=at,
            picture=output,
        )
    except RefusedDrawingError as refusal:
        if refusal.faces and json:
            print_json({"units": "mm", "error": str(refusal), "faces": refusal.faces})
        elif refusal.faces:
            terminal.show_sections({"Largest faces": _face_rows(refusal.faces)})
            print(flush=True)
        raise
    if json:
        print_json(found)
    else:
        faces = _face_rows(found["faces"]) if len(found["faces"]) > 1 and not pick else []
        terminal.show_sections({str(file): _rows(found), "Largest faces": faces})
    terminal.warn(found["warnings"])


def _point(option: str, text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.strip("[]() ").split(","))
    except ValueError:
        raise InputError(f"{option} takes a point as X,Y, such as 150,290.5, not '{text}'") from None
    return x, y


def _rows(found: "InspectResult") -> Rows:
    from cadlink.core.units import number_text

    xmin, ymin, xmax, ymax = found["bounds"]
    rows = [
        ("size", f"{number_text(xmax - xmin)} × {number_text(ymax - ymin)} mm"),
        ("bounds", ", ".join(number_text(round(value, 6)) for value in found["bounds"])),
    ]
    if "solids" in found:
        back, front = (number_text(round(value, 6)) for value in found["depth"])
        return [*rows, ("depth", f"{back} to {front} mm"), ("solids", str(found["solids"]))]
    return [
        *rows,
        ("area", f"{number_text(found['area'])} mm²"),
        *((key, str(count)) for key, count in found.items() if key in ("regions", "holes", "islands")),
        ("layers", ", ".join(found["layers"])),
    ]


def _face_rows(faces: Sequence["FaceResult"]) -> Rows:
    from cadlink.core.units import number_text

    areas = [f"{number_text(face['area'])} mm²" for face in faces]
    sizes = [" × ".join(number_text(it, 4) for it in face["size"]) + " mm" for face in faces]
    picks = [", ".join(number_text(it, 15) for it in face["pick"]) for face in faces]
    area_width, size_width = max(map(len, areas)), max(map(len, sizes))
    return [
        (str(number), f"{area:>{area_width}}  {size:<{size_width}}  pick = [{pick}]")
        for number, (area, size, pick) in enumerate(zip(areas, sizes, picks, strict=True), 1)
    ]
