"""Planar mechanisms from requirements: dimensions, space check, drawings and animations.

The names below are the public interface, and stay in every later release. Submodules are not part of it.
Each name loads on first use, since importing every library would cost more than most jobs do.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

_NAMES = {
    "dynamics.drive": ("Drive",),
    "dynamics.loads": ("Loads", "Mass"),
    "errors": ("CadlinkError", "InputError", "LockError", "NoSolutionError"),
    "export.animation": ("animate",),
    "export.areas": ("envelope", "outlines"),
    "export.cut_files": ("part_drawings",),
    "export.drafting.drawing": ("drawing",),
    "export.draw": ("draw",),
    "export.kinematics_table": ("table",),
    "export.result": ("check", "solve"),
    "export.solids": ("assembly",),
    "geometry.regions": ("Region", "Space"),
    "geometry.sizes": ("Links", "LinkSize"),
    "inputs.dxf_region": ("read_region",),
    "inputs.spec": ("load", "starter_spec"),
    "jobs.build": ("build",),
    "jobs.inspection": ("inspect",),
    "options": ("Cutting", "Fit", "Sheet"),
    "project": ("Project",),
    "solver.crank_rocker": ("crank_rocker",),
    "solver.crank_slider": ("crank_slider",),
    "solver.design": ("Design", "Position"),
    "solver.drawn": ("linkage",),
    "solver.function_generator": ("function_generator",),
    "solver.lambda_line": ("lambda_line",),
    "solver.quick_return": ("quick_return",),
    "solver.slider_rocker": ("slider_rocker",),
    "solver.straight_line": ("straight_line",),
    "solver.three_position": ("three_position",),
    "fitting.fit": (
        "Fitted",
        "fit",
    ),
    "inputs.spec_copy": ("save_spec",),
    "export.charts.figure": ("chart",),
    "jobs.batch": ("batch",),
    "web.serve": ("serve",),
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}
__all__ = sorted(_HOMES)

if TYPE_CHECKING:
    from cadlink.dynamics.drive import Drive as Drive
    from cadlink.dynamics.loads import Loads as Loads
    from cadlink.dynamics.loads import Mass as Mass
    from cadlink.errors import CadlinkError as CadlinkError
    from cadlink.errors import InputError as InputError
    from cadlink.errors import LockError as LockError
    from cadlink.errors import NoSolutionError as NoSolutionError
    from cadlink.export.animation import animate as animate
    from cadlink.export.areas import envelope as envelope
    from cadlink.export.areas import outlines as outlines
    from cadlink.export.charts.figure import chart as chart
    from cadlink.export.cut_files import part_drawings as part_drawings
    from cadlink.export.drafting.drawing import drawing as drawing
    from cadlink.export.draw import draw as draw
    from cadlink.export.kinematics_table import table as table
    from cadlink.export.result import check as check
    from cadlink.export.result import solve as solve
    from cadlink.export.solids import assembly as assembly
    from cadlink.fitting.fit import Fitted as Fitted
    from cadlink.fitting.fit import fit as fit
    from cadlink.geometry.regions import Region as Region
    from cadlink.geometry.regions import Space as Space
    from cadlink.geometry.sizes import Links as Links
    from cadlink.geometry.sizes import LinkSize as LinkSize
    from cadlink.inputs.dxf_region import read_region as read_region
    from cadlink.inputs.spec import load as load
    from cadlink.inputs.spec import starter_spec as starter_spec
    from cadlink.inputs.spec_copy import save_spec as save_spec
    from cadlink.jobs.batch import batch as batch
    from cadlink.jobs.build import build as build
    from cadlink.jobs.inspection import inspect as inspect
    from cadlink.options import Cutting as Cutting
    from cadlink.options import Fit as Fit
    from cadlink.options import Sheet as Sheet
    from cadlink.project import Project as Project
    from cadlink.solver.crank_rocker import crank_rocker as crank_rocker
    from cadlink.solver.crank_slider import crank_slider as crank_slider
    from cadlink.solver.design import Design as Design
    from cadlink.solver.design import Position as Position
    from cadlink.solver.drawn import linkage as linkage
    from cadlink.solver.function_generator import function_generator as function_generator
    from cadlink.solver.lambda_line import lambda_line as lambda_line
    from cadlink.solver.quick_return import quick_return as quick_return
    from cadlink.solver.slider_rocker import slider_rocker as slider_rocker
    from cadlink.solver.straight_line import straight_line as straight_line
    from cadlink.solver.three_position import three_position as three_position
    from cadlink.web.serve import serve as serve
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'cadlink' has no attribute '{name}'")
        return getattr(_import_module(f"cadlink.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
