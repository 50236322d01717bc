"""The layers and linetypes of the drawing."""

from collections.abc import Mapping

from ezdxf.document import Drawing

# Dashes, gaps (negative) and dots in mm on paper. LibreCAD knows patterns by these names only: it
# draws one named PHANTOM as a solid line.
LINETYPES = {
    "DIVIDE": ("Phantom, long", [9.0, -1.0, 0.6, -1.0, 0.6, -1.0]),
    "DIVIDE2": ("Phantom, short", [3.0, -0.8, 0.3, -0.8, 0.3, -0.8]),
    "CENTER2": ("Chain", [7.0, -1.0, 1.0, -1.0]),
    "DASHED2": ("Dashed", [2.0, -1.2]),
}
# Each layer's colour index, linetype, and weight in hundredths of a mm. The colours show on black and on white.
LAYERS = {
    "POSITION_1": (7, "Continuous", 50),
    "POSITION_2": (150, "DIVIDE", 25),
    "POSITION_3": (94, "DIVIDE2", 25),
    "FRAME": (7, "Continuous", 35),
    "CENTERLINES": (8, "CENTER2", 18),
    "PATHS": (30, "Continuous", 18),
    "ENVELOPE": (8, "DASHED2", 18),
    "SPACE": (202, "Continuous", 35),
    "CLEARANCE": (1, "Continuous", 25),
    "LOADS": (214, "Continuous", 35),
    "DRIVE": (7, "Continuous", 35),
    "TARGETS": (1, "Continuous", 25),
    "DIMENSIONS": (7, "Continuous", 18),
    "NOTES": (7, "Continuous", 18),
    "SHEET": (7, "Continuous", 25),
    "VIEWPORTS": (8, "Continuous", 18),
}
# Of the layer CLEARANCE where the design fits: red would say that it does not.
FITS_COLOR = 94
# The same patterns at their size on paper, for the legend of the sheet.
ON_PAPER = "_SHEET"


def add_layers(document: Drawing, scale: float, layers: Mapping[str, tuple[int, str, int]] = LAYERS) -> None:
    """`scale` is mm on paper per unit of the model."""
    for name, (description, pattern) in LINETYPES.items():
        for suffix, factor in (("", 1 / scale), (ON_PAPER, 1.0)):
            lengths = [length * factor for length in pattern]
            document.linetypes.add(name + suffix, [sum(map(abs, lengths)), *lengths], description=description)
    for name, (color, linetype, weight) in layers.items():
        document.layers.add(name, color=color, linetype=linetype, lineweight=weight, plot=name != "VIEWPORTS")
    document.header["$PSLTSCALE"] = 0
    document.header["$LWDISPLAY"] = 1
