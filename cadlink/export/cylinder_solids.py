"""A cylinder's barrel and rod as round solids, in mm and in their links' frames."""

from typing import Any

from cadlink.analysis.study import Study
from cadlink.machine.part import Part


def cylinder_solid(study: Study, part: Part, unit: float) -> Any:
    """Each has a cross tube round its pin, as wide as the barrel."""
    from build123d import Plane, Solid

    name, cylinder = next(
        it for it in study.linkage.cylinders.items() if part.body in (it[1].barrel, it[1].rod)
    )
    size, middle = study.members.cylinders[name], (part.back + part.thickness / 2) * unit

    def across(diameter: float) -> Any:
        return Solid.make_cylinder(
            diameter * unit / 2, part.thickness * unit, Plane(origin=(0, 0, part.back * unit))
        )

    def along(diameter: float, start: float, end: float) -> Any:
        axis = Plane(origin=(start * unit, 0, middle), z_dir=(1, 0, 0))
        return Solid.make_cylinder(diameter * unit / 2, (end - start) * unit, axis)

    if part.body == cylinder.barrel:
        # A tube as wide as the cross tube would touch it in two points, where Open CASCADE cannot join them.
        solid = across(size.barrel) + along(0.98 * size.barrel, -size.tail, max(size.gland, size.barrel / 2))
        solid -= along(size.rod, size.retracted - size.rod_length, size.extended + size.barrel)
    else:
        solid = across(size.eye) + along(size.rod, -size.rod_length, 0)
    pin = part.holes[0].diameter
    return (solid - across(pin)).solid()
