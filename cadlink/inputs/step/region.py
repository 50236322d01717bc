"""A STEP file's solids as a region. docs/solid-housings.md has the rules."""

import importlib.util
import math
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import numpy as np

from cadlink.core.errors import INSTALL_SOLID, InputError, about
from cadlink.core.files import read_bytes
from cadlink.core.units import MM_PER_UNIT
from cadlink.geometry.contour import Contour, rings_of
from cadlink.geometry.mesh import Mesh
from cadlink.geometry.regions import Region
from cadlink.inputs.file_keys import FileKeys

MOST_MEGABYTES = 100
# The file's axes that become x, y and depth.
AXES = {
    "XY": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    "XZ": ((1, 0, 0), (0, 0, 1), (0, -1, 0)),
    "YZ": ((0, 1, 0), (0, 0, 1), (1, 0, 0)),
}
# In mm: how closely the view from the front follows the solids.
VIEW_DEFLECTION = 0.05


@dataclass(frozen=True)
class StepSolid:
    """`shift` is the point that becomes x, y and depth 0, in `units` and before `scale`."""

    name: str
    content: bytes = field(repr=False)
    units: str
    plane: str
    shift: tuple[float, ...]
    scale: float

    @property
    def matrix(self) -> np.ndarray:
        """3 × 4: from the file's mm to x, y and depth."""
        axes = np.array(AXES[self.plane]) / MM_PER_UNIT[self.units]
        return np.asarray(np.column_stack([axes, np.negative(self.shift)]) * self.scale)

    def mesh(self, deflection: float) -> Mesh:
        # Powers of two, so that designs of nearly one size share a mesh.
        return _mesh(self, 2.0 ** math.floor(math.log2(deflection * MM_PER_UNIT[self.units] / self.scale)))


@lru_cache(8)
def _mesh(solid: StepSolid, deflection: float) -> Mesh:
    from cadlink.inputs.step.model import triangles_of

    with about(solid.name):
        triangles = triangles_of(solid.content, deflection)
    x, y, depths = np.moveaxis(triangles.corners @ solid.matrix[:, :3].T + solid.matrix[:, 3], -1, 0)
    return Mesh(
        x + 1j * y, depths, triangles.errors * solid.scale / MM_PER_UNIT[solid.units], triangles.closed
    )


def step_region(path: Path, units: str, keys: FileKeys) -> Region:
    for key in ("layers", "units", "join_tolerance", "pick", "ignore_loose"):
        if getattr(keys, key) is not None:
            raise InputError(f"{key} applies to a drawing, and {path.name} is a STEP model")
    content = _checked_content(path)
    if importlib.util.find_spec("OCP") is None:
        raise InputError(f"reading {path.name} needs {INSTALL_SOLID}")
    from cadlink.inputs.step.model import counts_of

    shift = (*(keys.origin or (0.0, 0.0)), keys.at or 0.0)
    solid = StepSolid(path.name, content, units, keys.plane or "XY", shift, keys.scale or 1.0)
    with about(path.name):
        loose = counts_of(content)[1]
    warnings = []
    if loose:
        warnings.append(
            f"{path.name}: {loose} of its faces bound no solid, and are checked as surfaces: "
            "a mechanism within the material that they stand for is not found"
        )
    if b"DOCUMENT_FILE" in content:
        warnings.append(
            f"{path.name} refers to other files, and parts in those are not checked; export it as one file"
        )
    deflection = VIEW_DEFLECTION * solid.scale / MM_PER_UNIT[units]
    mesh = solid.mesh(deflection)
    view = mesh.blocked(*mesh.span, deflection)
    contours = tuple(Contour.polygon(ring.tolist()) for ring in rings_of(view))
    return Region(contours, error=mesh.error, warnings=tuple(warnings), solid=solid)


def _checked_content(path: Path) -> bytes:
    content = read_bytes(path, MOST_MEGABYTES).removeprefix(b"\xef\xbb\xbf")
    if b"ISO-10303-21" not in content[:4096]:
        packed = "; unpack it first" if content.startswith((b"PK", b"\x1f\x8b")) else ""
        raise InputError(f"{path.name} is not a STEP file{packed}")
    if b"END-ISO-10303-21" not in content:
        raise InputError(f"{path.name} is cut off before its end; copy or export it again")
    return content
