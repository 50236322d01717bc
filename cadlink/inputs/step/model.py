"""A STEP file's faces as triangles in mm, through Open CASCADE. This needs the optional extra `solid`."""

import io
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from OCP import (
    BRep,
    BRepAdaptor,
    BRepBuilderAPI,
    BRepLib,
    BRepMesh,
    GeomAbs,
    IFSelect,
    Message,
    STEPControl,
    TopAbs,
    TopExp,
    TopLoc,
    TopoDS,
)

from cadlink.core.arrays import Flags, Reals
from cadlink.core.errors import InputError

MOST_TRIANGLES = 2_000_000
# In radians: the furthest that a facet turns from the next.
FACET_ANGLE = 0.5
# The mesher's deflection is measured at sample points, so the error allows for more.
SAFETY = 1.5

# Open CASCADE keeps its settings in global state, and the design page reads from several threads.
_lock = threading.RLock()


@dataclass(frozen=True, eq=False)
class Triangles:
    """`corners` has the shape (triangles, 3, 3)."""

    corners: Reals
    errors: Reals
    closed: Flags


def _members(shape: Any, kind: Any, outside: Any = TopAbs.TopAbs_SHAPE) -> Iterator[Any]:
    explorer = TopExp.TopExp_Explorer(shape, kind, outside)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


@lru_cache(4)
def shape_of(content: bytes) -> Any:
    """All that the file holds, with the placements of its assemblies applied."""
    with _lock:
        messenger = Message.Message.DefaultMessenger_s()
        printers = list(messenger.Printers())
        try:
            # They would write on standard output, where the results go.
            for printer in printers:
                messenger.RemovePrinter(printer)
            return _read(content)
        finally:
            for printer in printers:
                messenger.AddPrinter(printer)


def _read(content: bytes) -> Any:
    reader = STEPControl.STEPControl_Reader()
    if reader.ReadStream("model", io.BytesIO(content)) != IFSelect.IFSelect_RetDone:
        raise InputError("it is damaged; export it again")
    reader.SetSystemLengthUnit(1.0)
    reader.TransferRoots()
    # The reader leaves out what it cannot make sense of, and a missing wall would pass for room.
    if _has_damaged_geometry(reader) or not reader.WS().TransferReader().LastCheckList().IsEmpty(True):
        raise InputError("parts of it cannot be read; export it again, as AP214 or AP242")
    shape = reader.OneShape()
    if shape.IsNull() or next(_members(shape, TopAbs.TopAbs_FACE), None) is None:
        raise InputError("it has no solids and no surfaces")
    return shape


def _has_damaged_geometry(reader: Any) -> bool:
    """Sound files often have faults in names, colours and the like."""
    findings, model = reader.WS().ModelCheckList(False), reader.Model()
    findings.Start()
    while findings.More():
        if findings.Value().HasFailed() and findings.Number():
            kind = model.Value(findings.Number()).DynamicType().Name()
            if kind.startswith(("StepShape_", "StepGeom_")) and not kind.endswith(
                ("Context", "Representation")
            ):
                return True
        findings.Next()
    return False


def counts_of(content: bytes) -> tuple[int, int]:
    """Of solids, and of faces that bound none."""
    shape = shape_of(content)
    loose = _members(shape, TopAbs.TopAbs_FACE, TopAbs.TopAbs_SOLID)
    return sum(1 for _ in _members(shape, TopAbs.TopAbs_SOLID)), sum(1 for _ in loose)


@lru_cache(8)
def triangles_of(content: bytes, deflection: float) -> Triangles:
    with _lock:
        shape = BRepBuilderAPI.BRepBuilderAPI_Copy(shape_of(content)).Shape()
        BRepMesh.BRepMesh_IncrementalMesh(shape, deflection, False, FACET_ANGLE, True)
        BRepLib.BRepLib.UpdateDeflection_s(shape)
        solids = _members(shape, TopAbs.TopAbs_SOLID)
        faces = [(face, True) for solid in solids for face in _members(solid, TopAbs.TopAbs_FACE)]
        faces += [(face, False) for face in _members(shape, TopAbs.TopAbs_FACE, TopAbs.TopAbs_SOLID)]
        pieces, count = [], 0
        for face, closed in faces:
            corners, error = _face_triangles(TopoDS.TopoDS.Face(face), deflection)
            pieces.append((corners, np.full(len(corners), error), np.full(len(corners), closed)))
            if (count := count + len(corners)) > MOST_TRIANGLES:
                raise InputError(
                    f"it needs more than the limit of {MOST_TRIANGLES} triangles; export only the housing"
                )
    return Triangles(*map(np.concatenate, zip(*pieces, strict=True)))


def _face_triangles(face: Any, deflection: float) -> tuple[Reals, float]:
    place = TopLoc.TopLoc_Location()
    mesh = BRep.BRep_Tool.Triangulation_s(face, place)
    if mesh is None:
        raise InputError("one of its faces is damaged, and cannot be meshed; export it again")
    move = place.Transformation()
    nodes = np.array([mesh.Node(number).Transformed(move).Coord() for number in range(1, mesh.NbNodes() + 1)])
    corners = nodes[
        np.array([mesh.Triangle(number).Get() for number in range(1, mesh.NbTriangles() + 1)]) - 1
    ]
    if (face.Orientation() == TopAbs.TopAbs_REVERSED) != move.IsNegative():
        corners = corners[:, ::-1]
    edges = [TopoDS.TopoDS.Edge(it) for it in _members(face, TopAbs.TopAbs_EDGE)]
    exact = BRepAdaptor.BRepAdaptor_Surface(face).GetType() == GeomAbs.GeomAbs_Plane and all(
        BRepAdaptor.BRepAdaptor_Curve(edge).GetType() == GeomAbs.GeomAbs_Line for edge in edges
    )
    play = max(map(BRep.BRep_Tool.Tolerance_s, edges), default=0.0)
    return corners, play + (0.0 if exact else SAFETY * max(deflection, mesh.Deflection()))
