"""How a design, a project and a region show themselves in a notebook: HTML that holds its own picture."""

from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

from cadlink.analysis import summary
from cadlink.analysis.project import Project
from cadlink.analysis.study import Study, Subject
from cadlink.core.errors import CadlinkError
from cadlink.core.units import number_text
from cadlink.export import colors
from cadlink.export.animation.animate import still_png
from cadlink.export.plotting import area_path, data_uri, figure_bytes, house_style
from cadlink.export.report import rendered
from cadlink.geometry.contour import bounds_of
from cadlink.geometry.regions import Region


def subject_html(subject: Subject) -> str:
    study = Study.of(subject)
    sections, warnings = summary.design_rows(study.design), list(study.design.warnings)
    picture = verdict = None
    try:
        picture, verdict = data_uri(still_png(study), "png"), summary.verdict_text(study)
        if isinstance(subject, Project):
            sections |= {"Space": summary.space_rows(study), "Drive and loads": summary.load_rows(study)}
            warnings = study.warnings
    except CadlinkError as error:
        # A project whose links do not suit its design can still be looked at.
        warnings.append(str(error))
    color = colors.VERDICTS[study.worst.verdict] if verdict and study.worst else None
    shown = {"picture": picture, "verdict": verdict, "color": color, "warnings": warnings}
    return rendered("notebook.html", title=study.project.name, sections=sections, **shown)


def region_html(region: Region) -> str:
    low, high = bounds_of(region.contours)
    size, area = high - low, region.shape(abs(high - low) / 1e6)
    with house_style():
        figure = Figure((6, 4), layout="constrained")
        axes = figure.subplots()
        axes.add_patch(PathPatch(area_path(area), facecolor=colors.OBSTACLE, edgecolor=colors.OBSTACLE_EDGE))
        axes.autoscale_view()
        axes.set_aspect("equal", adjustable="datalim")
        axes.ticklabel_format(useOffset=False)
        picture = data_uri(figure_bytes(figure, ".png", 100), "png")
    rows = [
        ("size", f"{number_text(size.real)} × {number_text(size.imag)}"),
        ("area", number_text(area.area, 5)),
        ("units", region.units or "the design's"),
    ]
    shown = {"picture": picture, "warnings": region.warnings, "sections": {"Region": rows}}
    return rendered("notebook.html", title=region.name or "", **shown)
