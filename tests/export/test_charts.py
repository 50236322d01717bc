"""Points of each diagram are made into designs, and measured from their motion."""

import itertools

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg

import cadlink
from cadlink.analysis.study import Study
from cadlink.export.charts.plots import KINDS
from cadlink.mechanisms import record

from designs import TYPES, poses, random_design
from support import EXAMPLES


def plots(subject, kind="design"):
    return KINDS[kind][1](Study.of(subject))


def points(curve, count=6):
    pairs = np.column_stack([curve.x, curve.y])
    pairs = pairs[np.isfinite(pairs).all(axis=1)]
    return pairs[np.linspace(0, len(pairs) - 1, count + 2).astype(int)[1:-1]].tolist() if len(pairs) else []


def measured_angle(design):
    return cadlink.table(design, steps=3600)["transmission_angle"].min()


def test_quick_return():
    design = cadlink.quick_return(stroke=200, time_ratio=1.2, min_transmission_angle=40, crank=90)
    over_crank, best, sizes = plots(design)
    assert over_crank.band[1:] == pytest.approx((0.40259427 * 200, 0.49271336 * 200))
    for crank, angle in points(over_crank.curves[0]):
        assert measured_angle(cadlink.quick_return(stroke=200, time_ratio=1.2, crank=crank)) == pytest.approx(
            angle, abs=0.01
        )
    assert np.interp(1.31, best.curves[0].x, best.curves[0].y) == pytest.approx(38.294, abs=0.02)
    assert [np.interp(1.4, it.x, it.y) * 70 for it in sizes.curves[:3]] == pytest.approx(
        [31.85, 64.50, 22.47], abs=0.03
    )
    assert sizes.curves[3].y * 200 == pytest.approx([90, 319.235, 132.148], abs=1e-3)


def test_every_line_of_the_crank_slider_plane_has_the_value_on_its_label():
    def values(offset, coupler):
        start = np.arccos(2 * offset - 1)
        turns = np.linspace(-start, np.pi, 200_001)
        with np.errstate(invalid="ignore"):
            slider = np.sin(turns) + np.sqrt(coupler**2 - (np.cos(turns) - offset) ** 2 + 1e-12)
        return {
            "μ_min": np.degrees(np.arccos(min(1, (1 - offset) / coupler))),
            "φ_M": np.degrees(turns[np.nanargmax(slider)] + start),
            "t/r": -slider[0],
            "s_M/r": np.nanmax(slider) - slider[0],
        }

    seen = set()
    for plot in plots(cadlink.crank_slider(stroke=1, input_angle=150)):
        for note in plot.notes:
            (curve,) = (
                it for it in plot.curves if it.style == "thin" and ((it.x == note.x) & (it.y == note.y)).any()
            )
            seen.add(name := curve.label.split(":")[0])
            for point in points(curve, 3):
                assert values(*point)[name] == pytest.approx(float(note.text.rstrip("°")), abs=0.005)
    assert len(seen) == 4


def test_the_feasible_area_is_where_the_method_gives_a_design():
    keys = {"stroke": 1, "input_angle": 200, "min_transmission_angle": 40}
    area = plots(cadlink.crank_slider(**keys))[0].curves[0]
    polygon, inside = shapely.Polygon(np.column_stack([area.x, area.y])), 0
    for offset, coupler in np.random.default_rng(1).uniform((0.05, 0.8), (0.35, 1.8), (150, 2)):
        if polygon.boundary.distance(point := shapely.Point(offset, coupler)) > 0.003:
            try:
                exists = bool(cadlink.crank_slider(**keys, offset_ratio=offset, coupler_ratio=coupler))
            except cadlink.NoSolutionError:
                exists = False
            assert exists == polygon.contains(point)
            inside += exists
    assert inside > 10


def test_slider_rocker():
    angles, plane = plots(cadlink.slider_rocker(stroke=1, output_angle=60, coupler=0.8))
    for kind in ("basic", "extended"):
        (curve,) = (it for it in angles.curves if it.label == f"{kind}, 60°")
        for coupler, angle in points(curve, 4):
            design = cadlink.slider_rocker(stroke=1, output_angle=60, coupler=coupler)
            assert (design.quality["solution"], measured_angle(design)) == (
                kind,
                pytest.approx(angle, abs=0.01),
            )
    assert (plane.curves[-1].x[0], plane.curves[-1].y[0]) == pytest.approx((0.87392, 0.49550), abs=1e-5)


def test_straight_line_beside_the_lambda_four_bar():
    design = cadlink.straight_line(height=100, design_angle=45)
    comparison, traced = plots(design)
    sliding, pinned = (np.sort([it.x, it.y]) for it in comparison.curves[:2])
    assert np.interp(0.9097, *sliding) == pytest.approx(0.172, rel=0.01)
    # Hoeken's linkage of frame 2.2 deviates by 0.0963 % of 4.1808, and stays within that for a little longer.
    hoeken = cadlink.table(
        cadlink.lambda_line(frame_ratio=2.2, height=21.12**0.5, full_turn=True), steps=36_000
    )
    deviation = 0.000963 * 4.1808
    length = np.ptp(hoeken["K_x"][hoeken["K_y"] - 21.12**0.5 <= deviation])
    assert np.interp(length / 21.12**0.5, *pinned) == pytest.approx(1000 * deviation / length, rel=0.01)
    table = cadlink.table(design, steps=4000)
    height = table["K_y"] - design.dimensions["frame"] - 100
    assert np.interp(traced.curves[0].x, table["K_x"], height) == pytest.approx(traced.curves[0].y, abs=1e-3)


def test_angle_against_space():
    links = cadlink.Links(width=20)
    (plot,) = plots(cadlink.Project(cadlink.quick_return(stroke=200, time_ratio=1.2), links=links), "space")
    assert len(plot.notes) > 3
    for note in plot.notes[::3]:
        other = cadlink.Project(
            cadlink.quick_return(stroke=200, time_ratio=1.2, coupler=float(note.text)), links=links
        )
        assert (note.x, note.y) == pytest.approx(
            (cadlink.envelope(other).area, measured_angle(other.design)), rel=0.015
        )


def test_clearance_over_the_motion():
    project = cadlink.load(EXAMPLES / "housing-fits.toml")
    curves = {it.label: it for it in plots(project, "clearance")[0].curves}
    for region in (project.space.inside, *project.space.keep_out):
        links = poses(project, at=curves[region.name].x).values()
        gaps = np.min(
            [shapely.distance(cores, region.shape().boundary) - radius for cores, radius in links], axis=0
        )
        assert curves[region.name].y == pytest.approx(gaps, abs=0.03)


def assert_no_text_overlaps(figure):
    FigureCanvasAgg(figure).draw()
    boxes = [(it.get_text(), it.get_window_extent()) for it in figure.texts]
    for axes in figure.axes:
        texts = [
            *axes.texts,
            axes.xaxis.label,
            axes.yaxis.label,
            *(axes.get_legend().get_texts() if axes.get_legend() else []),
        ]
        boxes += [(it.get_text(), it.get_window_extent()) for it in texts]
    assert [text for text, box in boxes if box.x0 < 0 or box.y0 < 0 or box.x1 > figure.bbox.x1] == []
    assert [
        (a, b) for (a, one), (b, other) in itertools.combinations(boxes, 2) if one.padded(-1).overlaps(other)
    ] == []


@pytest.mark.parametrize("seed", range(8))
def test_texts_keep_clear_of_each_other(seed):
    design = random_design(np.random.default_rng(seed), TYPES[seed % 4])
    assert_no_text_overlaps(cadlink.chart(design, "design" if seed < 6 else "space"))


@pytest.mark.parametrize("type", list(record.TYPES)[4:])
def test_the_other_types_have_charts(type, spec):
    project = cadlink.load(spec(text=cadlink.starter_spec(type)))
    assert_no_text_overlaps(cadlink.chart(project))
    assert plots(project, "space")[0].curves[-1].x == pytest.approx(cadlink.envelope(project).area)


def test_variants_are_overlaid(cli, spec):
    spec(name="_$x^{$.toml")
    assert (
        cli(
            "chart", spec(), "-o", "a.svg", "--compare", "mechanism.crank=90", "--compare", "_$x^{$.toml"
        ).status
        == 0
    )
    assert all(
        name in (spec().parent / "a.svg").read_text(encoding="utf-8")
        for name in ("crank=90", "_$x^{$", "Order 2")
    )
    for options in (
        ["--kind", "loads"],
        ["--kind", "x"],
        ["--compare", EXAMPLES / "slider-rocker-160.toml"],
        ["--kind", "space", "--compare", "spec.toml"],
    ):
        assert cli("chart", "spec.toml", "-o", "b.png", *options).status == 2
