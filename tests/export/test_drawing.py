import itertools
import subprocess

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.tools.text_size import mtext_size, text_size
from PIL import Image

import cadlink
from cadlink import Sheet

from designs import TYPES, random_design, randomly_placed
from support import EXAMPLES, need_program

DESIGN = cadlink.quick_return(stroke=200, time_ratio=1.2)
LAYERS = [
    "POSITION_1",
    "POSITION_2",
    "POSITION_3",
    "FRAME",
    "CENTERLINES",
    "PATHS",
    "ENVELOPE",
    "SPACE",
    "DIMENSIONS",
    "NOTES",
]


def read_back(subject, folder):
    cadlink.draw(subject, folder / "a.dxf")
    document = ezdxf.readfile(folder / "a.dxf")
    auditor = document.audit()
    assert not auditor.errors + auditor.fixes
    return document


def shown_text(dimension):
    (text,) = dimension.get_geometry_block().query("MTEXT")
    return text


@pytest.mark.parametrize(("type", "units"), list(zip(TYPES, ["mm", "in", "m", "cm"], strict=True)))
def test_the_drawing_holds_the_result(type, units, tmp_path):
    rng = np.random.default_rng(4)
    design = randomly_placed(
        rng, random_design(rng, type, {"mm": 300, "in": 9, "m": 2, "cm": 40}[units], units)
    )
    result, document = cadlink.check(design), read_back(design, tmp_path)
    model = document.modelspace()
    assert (document.dxfversion, document.units) == ("AC1024", {"mm": 4, "in": 1, "m": 6, "cm": 5}[units])
    assert document.header["$MEASUREMENT"] == (units != "in")
    assert (
        set(LAYERS) - {"SPACE"}
        <= {entity.dxf.layer for entity in model}
        <= {it.dxf.name for it in document.layers}
    )
    looks = [document.layers.get(name).dxf for name in LAYERS[:3]]
    assert len({it.color for it in looks}) == len({it.linetype for it in looks}) == 3
    for position in result["positions"]:
        layer = f'[layer=="POSITION_{position["number"]}"]'
        holes = [(*it.dxf.center.vec2, 2 * it.dxf.radius) for it in model.query(f"CIRCLE{layer}")]
        pins = [
            (*position["joints"][joint], pin)
            for it in result["links"].values()
            for joint, pin in it["pins"].items()
        ]
        assert np.array(holes) == pytest.approx(np.array(pins), abs=1e-9)
        outlines = model.query(f"LWPOLYLINE{layer}")
        assert [(it.closed, len(it)) for it in outlines] == [(True, 4)] * 3
        assert sum(it.has_arc for it in outlines) == 2
    measured = []
    for dimension in model.query("DIMENSION"):
        measured.append(dimension.get_measurement())
        number = shown_text(dimension).plain_text().split()[-1].rstrip("°")
        assert float(number) == pytest.approx(measured[-1], abs=0.5001 * 10 ** -len(number.partition(".")[2]))
    angles = {"working_angle", "design_angle", "input_angle", "output_angle", "start_angle"}
    wanted = result["dimensions"] | {
        name: value
        for name, value in (result["quality"] | result["requirements"]).items()
        if name in {*angles, "stroke", "length", "deviation"}
        or (name == "min_transmission_angle" and value < 90)
    }
    for name, value in wanted.items():
        assert pytest.approx(abs(value), rel=1e-6) in measured, name
    notes = " ".join(text.plain_text() for text in model.query("TEXT"))
    assert f"({units})" in notes
    assert all(name.replace("_", " ") in notes for name in result["requirements"])
    assert all(joint in notes for joint in design.linkage.joints)


def text_boxes(model):
    """Measured by ezdxf in the font that it finds, not by our own estimate."""
    for text in model.query("TEXT"):
        size, shift = text_size(text), {0: 0, 1: -0.5, 2: -1}[text.dxf.halign]
        x, y, _ = text.dxf.align_point
        yield shapely.box(
            x + shift * size.width,
            y - size.cap_height / 2,
            x + (shift + 1) * size.width,
            y + size.cap_height / 2,
        )
    for text in map(shown_text, model.query("DIMENSION")):
        corners = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) / 2
        corners = corners.real * mtext_size(text).total_width + 1j * corners.imag * text.dxf.char_height
        placed = complex(*text.dxf.insert.vec2) + corners * np.exp(1j * np.radians(text.get_rotation()))
        yield shapely.Polygon(np.c_[placed.real, placed.imag])


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.long(but=6)
def test_no_texts_overlap_and_the_view_lies_on_the_sheet(seed):
    rng = np.random.default_rng(seed)
    size = [5, 5000, None][seed % 3]
    design = randomly_placed(rng, random_design(rng, TYPES[seed % 4], size))
    xmin, ymin, xmax, ymax = cadlink.envelope(design).buffer(design.linkage.size / 9).bounds
    space = cadlink.Space(inside=cadlink.Region.box(xmin, ymin, xmax, ymax) if seed % 5 == 0 else None)
    paper = [None, None, "A4", "ANSI A", "A1", None, "ANSI D"][seed % 7]
    document = cadlink.drawing(cadlink.Project(design, space=space, sheet=Sheet(size=paper)))
    model, sheet = document.modelspace(), document.paperspace("Sheet 1")
    boxes = list(text_boxes(model))
    assert shapely.STRtree(boxes).query(boxes, predicate="intersects").shape[1] == len(boxes)
    assert shapely.covers(
        shapely.box(*document.header["$EXTMIN"][:2], *document.header["$EXTMAX"][:2]), boxes
    ).all()

    viewport = sheet.viewports()[-1]
    scale = viewport.get_scale()
    assert f"{scale:.6e}"[:8] in ("1.000000", "2.000000", "5.000000")
    heights = [it.dxf.height for it in model.query("TEXT")] + [document.dimstyles.get("CADLINK").dxf.dimtxt]
    assert 2.5 - 1e-9 <= min(heights) * scale <= max(heights) * scale <= 3.5
    seen = shapely.box(*viewport.get_modelspace_limits())
    assert seen.covers(cadlink.envelope(design))
    assert all(seen.covers(box) or seen.disjoint(box) for box in boxes)
    assert all(seen.covers(box) for box in boxes[-len(model.query("DIMENSION")) :])
    low, high = viewport.clipping_rect()
    window = shapely.box(*low, *high)
    assert shapely.box(20, 10, sheet.dxf.paper_width - 10, sheet.dxf.paper_height - 10).covers(window)
    tables = list(text_boxes(document.blocks["SHEET_1"]))
    assert not shapely.intersects(window, tables).any()
    assert not any(one.intersects(other) for one, other in itertools.combinations(tables, 2))


@pytest.mark.parametrize(
    ("example", "word"), [("housing-fits", "clearance 23.9"), ("housing-collides", "COLLIDES")]
)
def test_the_worst_place_is_marked(example, word):
    project = cadlink.load(EXAMPLES / f"{example}.toml")
    model = cadlink.drawing(project).modelspace()
    centers = [list(it.dxf.center.vec2) for it in model.query('CIRCLE[layer=="CLEARANCE"]')]
    assert pytest.approx(cadlink.check(project)["space"]["worst"]["point"]) in centers
    assert word in model.query('TEXT[layer=="CLEARANCE"]')[0].dxf.text
    assert len(model.query('*[layer=="SPACE"]')) == 2


@pytest.mark.parametrize("title", ["Пресс à 2", "%%d 5%<x> ^J\\P{\\U+0041}", "$\\frac{a}$\nb"])
def test_titles_stay_text(title, tmp_path):
    project = cadlink.Project(DESIGN, sheet=Sheet(title=title))
    document = read_back(project, tmp_path)
    (shown,) = [
        it for it in document.paperspace("Sheet 1").query("INSERT")[-1].attribs if it.dxf.tag == "TITLE"
    ]
    assert ezdxf.decode_dxf_unicode(shown.plain_text()).replace("\u200c", "") == title.replace("\n", " ")
    cadlink.draw(project, tmp_path / "a.pdf")
    text = subprocess.run(
        [need_program("pdftotext"), tmp_path / "a.pdf", "-"], capture_output=True, check=True
    )
    assert title.split()[0] in text.stdout.decode()


def test_pictures_of_the_sheet(tmp_path):
    project = cadlink.Project(DESIGN, sheet=Sheet(size="ansi b", scale="1:5"))
    for suffix in ("png", "svg", "pdf"):
        cadlink.draw(project, tmp_path / f"a.{suffix}")
    picture = np.asarray(Image.open(tmp_path / "a.png").convert("RGB")).astype(int)
    assert picture.shape[:2] == (2200, 3400)
    # The crank pin's path is the only orange thing away from the tables.
    columns = np.flatnonzero(((picture[:1300, :2200, 0] - picture[:1300, :2200, 2]) > 90).any(axis=0))
    assert np.ptp(columns) * 25.4 / 200 == pytest.approx(2 * DESIGN.dimensions["crank"] / 5, abs=0.4)
    assert 'width="1224pt" height="792pt"' in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert b"/MediaBox [ 0 0 1224 792 ]" in (tmp_path / "a.pdf").read_bytes()


def test_a_scale_that_does_not_fit():
    with pytest.raises(cadlink.InputError, match="does not fit on A4"):
        cadlink.drawing(cadlink.Project(DESIGN, sheet=Sheet(size="A4", scale="1:1")))


@pytest.mark.parametrize("kind", ["loose", "inserted", "whole sheet"])
def test_a_companys_title_block(kind, tmp_path):
    template = ezdxf.new("R2018", units=4)
    template.layers.add("FIRM", color=5)
    target = template.blocks.new("HEAD") if kind == "inserted" else template.modelspace()
    x = 230 if kind == "whole sheet" else 0
    target.add_lwpolyline(
        [(x, 10), (x + 180, 10), (x + 180, 50), (x, 50)], close=True, dxfattribs={"layer": "FIRM"}
    )
    for row, tag in enumerate(["Title", "SCALE", "DRAWN_BY", "FIRM"]):
        target.add_attdef(tag, (x + 5, 15 + 8 * row), "Acme", height=3)
    if kind == "inserted":
        template.modelspace().add_blockref("HEAD", (500, 300))
    if kind == "whole sheet":
        target.add_lwpolyline([(0, 0), (420, 0), (420, 297), (0, 297)], close=True)
    template.saveas(tmp_path / "firm.dxf")
    sheet = Sheet(title_block=tmp_path / "firm.dxf", fields={"drawn by": "Zoë"})
    document = read_back(cadlink.Project(DESIGN, name="feeder", sheet=sheet), tmp_path)
    attributes = document.paperspace("Sheet 1").query("INSERT")[-1].attribs
    assert [it.dxf.text for it in attributes] == ["feeder", "1:2", "Zoë", "Acme"]
    assert attributes[0].dxf.insert.vec2.isclose((235, 15))
    with pytest.raises(cadlink.InputError, match="no attribute 'drawn'"):
        cadlink.drawing(
            cadlink.Project(DESIGN, sheet=Sheet(title_block=tmp_path / "firm.dxf", fields={"drawn": "x"}))
        )


@pytest.mark.parametrize("mirror", [False, True])
def test_arrows_show_the_rotation_the_speed_and_the_load(mirror):
    project = cadlink.Project(
        DESIGN.placed(mirror=mirror), drive=cadlink.Drive(rpm=30), loads=cadlink.Loads(force=500)
    )
    model = cadlink.drawing(project).modelspace()
    drive, load = (
        np.array(model.query(f'LWPOLYLINE[layer=="{it}"]')[0].get_points("xy")) @ [1, 1j]
        for it in ("DRIVE", "LOADS")
    )
    assert (np.angle(drive[-1] / drive[0]) > 0, (load[-1] - load[0]).real < 0) == (mirror, True)
    texts = {it.dxf.text for it in model.query("TEXT")}
    assert {f"{'counter' if mirror else ''}clockwise, 30 rpm", "load 500 N"} <= texts
    assert {"working angle <>", "transmission <>"} & {it.dxf.text for it in model.query("DIMENSION")}


def test_many_links_get_a_view_for_each_position(tmp_path):
    document = read_back(cadlink.load(EXAMPLES / "jansen-leg.toml"), tmp_path)
    views = document.paperspace("Sheet 1").viewports()[1:]
    shown = [[it for it in LAYERS[:3] if it not in view.frozen_layers] for view in views]
    assert sorted(shown) == [[it] for it in LAYERS[:3]]
    assert all(len(document.modelspace().query(f'*[layer=="{it}"]')) > 7 for it in LAYERS[:3])
    windows = [shapely.box(*low, *high) for low, high in (it.clipping_rect() for it in views)]
    assert not any(one.intersects(other) for one, other in itertools.combinations(windows, 2))
    assert [it.dxf.text for it in document.modelspace().query("DIMENSION")] == ["stroke <>"]


def test_a_blot_gets_an_enlarged_detail():
    for design, count in ((cadlink.crank_slider(stroke=100, input_angle=240), 2), (DESIGN, 1)):
        views = cadlink.drawing(design).paperspace("Sheet 1").viewports()[1:]
        assert len(views) == count
        assert (views[0].get_scale() / views[-1].get_scale() >= 2) == (count == 2)
        assert shapely.box(*views[0].get_modelspace_limits()).contains(
            shapely.Point(design.positions[0].joints["B"])
        )
