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
    angles, plane, best, sizes = plots(cadlink.slider_rocker(stroke=1, output_angle=60, coupler=0.8))
    assert np.interp([120, 180, 240], best.curves[0].x, best.curves[0].y) == pytest.approx(
        [58.51, 32.68, 8.303], abs=0.01
    )
    assert np.interp([90, 180], sizes.curves[0].x, sizes.curves[0].y) == pytest.approx(
        [0.5125, 0.5052], abs=1e-3
    )
    # The shortest coupler of an output angle lies on the first boundary, which the second touches.
    locked, unreal = (it for it in plane.curves if it.label.startswith("boundary"))
    short = cadlink.slider_rocker(stroke=1, output_angle=160).ranges["coupler"][0]
    edge = cadlink.slider_rocker(stroke=1, output_angle=160, coupler=short * (1 + 1e-6)).dimensions
    assert np.interp(edge["pivot"], locked.y, locked.x) == pytest.approx(edge["offset"], abs=1e-3)
    assert (np.interp(unreal.y, locked.y, locked.x) - unreal.x).min() == pytest.approx(0, abs=2e-3)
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
    band, path = traced.curves
    assert np.interp(path.x, table["K_x"], height) == pytest.approx(path.y, abs=1e-3)
    assert (np.ptp(band.x), np.ptp(band.y)) == pytest.approx((225.7921, 1.31296), rel=1e-5)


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


@pytest.mark.parametrize("name", ["carton-pusher", "guide-as-made"])
def test_the_design_lies_on_its_curve_whatever_it_carries_or_strays(name):
    (plot,) = plots(cadlink.load(EXAMPLES / f"{name}.toml"), "space")
    size = np.ptp(plot.x_span), np.ptp(plot.y_span)
    line, dot = (np.column_stack([it.x, it.y]) / size for it in plot.curves)
    assert shapely.LineString(line).distance(shapely.Point(dot[0])) < 0.01


def test_the_clearance_chart_runs_to_the_right_with_a_clockwise_crank():
    project = cadlink.load(EXAMPLES / "housing-fits.toml")
    (plot,) = plots(project, "clearance")
    left, right = plot.x_span
    assert left > project.design.positions[0].input > project.design.positions[1].input > right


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
    assert plots(project, "space")[0].curves[-1].x == pytest.approx(cadlink.envelope(project.design).area)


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


def test_several_designs_in_one_design_diagram():
    keys = {"stroke": 1000, "input_angle": 200}
    others = {"b": {"offset_ratio": 0.2}, "d": {"offset_ratio": 0.25, "coupler_ratio": 1.3}}
    compare = {name: cadlink.crank_slider(**keys, **it) for name, it in others.items()}
    figure = cadlink.chart(cadlink.crank_slider(**keys), "design", compare=compare)
    marks = [it.get_xydata()[0] for it in figure.axes[0].lines if it.get_marker() in "oD"]
    assert np.ravel(marks) == pytest.approx([0.2801, 1.6366, 0.2, 1.3333, 0.25, 1.3], abs=1e-4)
    with pytest.raises(cadlink.InputError, match="no place in this design diagram"):
        cadlink.chart(compare["b"], "design", compare={"a": cadlink.quick_return(stroke=9, time_ratio=1.2)})


def test_transfer_charts_run_from_the_start_and_have_the_pressure_angle():
    slow, fast = (cadlink.quick_return(stroke=200, time_ratio=it) for it in (1.2, 1.4))
    travel, speed = cadlink.chart(slow, compare={"fast": fast}).axes[:2]
    for line, slope, top in zip(travel.lines[:2], speed.lines, (196.4, 210), strict=False):
        x, y = line.get_xydata().T
        assert (x[0], y[0], x[-1], x[y.argmax()]) == pytest.approx((0, 0, 360, top), abs=0.6)
        assert np.gradient(y, np.radians(x))[1:-1] == pytest.approx(slope.get_ydata()[1:-1], abs=0.1)
    pressure = cadlink.chart(fast, "transfer").axes[3].lines[1].get_ydata()
    assert (pressure.max(), cadlink.table(fast)["pressure_angle"].max()) == pytest.approx(
        (57.37,) * 2, abs=0.01
    )


@pytest.mark.parametrize("name", ["crank-press", "damper-cylinder"])
def test_a_plan_of_positions(name):
    project = cadlink.load(EXAMPLES / f"{name}.toml")
    axes = cadlink.chart(project, "positions").axes[0]
    table = cadlink.table(project.design, steps=12 if name == "crank-press" else 11)
    joints = [table[f"{it}_x"][:12] + 1j * table[f"{it}_y"][:12] for it in project.design.linkage.joints]
    assert axes.lines[-1].get_xydata() @ [1, 1j] == pytest.approx(np.concatenate(joints))
    assert {"0", "5", "11"} <= {it.get_text() for it in axes.texts}


def test_no_axis_label_leaves_the_figure():
    figure = cadlink.chart(cadlink.slider_rocker(stroke=100, output_angle=60, stroke_reduction=0.1))
    figure.draw_without_rendering()
    for axes in figure.axes:
        across, up = (it.label.get_window_extent() for it in (axes.xaxis, axes.yaxis))
        assert (across.width <= axes.bbox.width, up.height <= axes.bbox.height, up.x0 > 0) == (True,) * 3
        assert "…" not in axes.get_xlabel() + axes.get_ylabel()


def test_a_guided_slider_rocker_lies_on_curves_of_its_own():
    keys = {"stroke": 100, "output_angle": 90}
    over_limit, over_coupler = plots(cadlink.slider_rocker(**keys, max_guide_angle=30))
    for curve, dot in (over_limit.curves, over_coupler.curves):
        assert np.interp(dot.x, curve.x, curve.y) == pytest.approx(dot.y, abs=0.01)
    limit, angle = points(over_limit.curves[0], 1)[0]
    assert measured_angle(cadlink.slider_rocker(**keys, max_guide_angle=limit)) == pytest.approx(
        angle, abs=0.01
    )


def test_a_chart_of_loads_marks_the_positions_and_hides_no_line():
    *_, pins, _ = plots(cadlink.load(EXAMPLES / "crank-press-loaded.toml"), "loads")
    assert ", ".join(it.label for it in pins.curves) == "A0, A, B"
    # At 20 rpm, the working angle of 210° takes 1.75 s.
    assert [dict(pins.ticks)[it] for it in "12"] == pytest.approx([0, 1.75], abs=0.005)


def test_a_variant_that_fails_is_named(cli, spec):
    outcome = cli("chart", spec(), "-o", "x.png", "--compare", "mechanism.time_ratio=4")
    assert (outcome.status, "--compare mechanism.time_ratio=4: " in outcome.err) == (1, True)
