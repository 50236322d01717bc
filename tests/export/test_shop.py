"""What a shop gets of a machine with hardware: the bill, the part drawings, the layouts and the order of assembly."""

import csv
import io
import itertools
import re
import subprocess
from collections import Counter
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
import shapely
import svgelements
from ezdxf import bbox
from ezdxf.path import make_path
from PIL import Image

import cadlink
from cadlink.analysis.study import Study
from cadlink.core.units import MM_PER_UNIT
from cadlink.export.assembly_order import Instructions, axes_of
from cadlink.export.bill import bill_csv, bill_of, item_numbers
from cadlink.export.cut_layouts import layout_files, layout_of, layout_svg
from cadlink.export.dxf.drafting.part_sheet import drawing_files, part_sheet
from cadlink.export.engraving import engraved
from cadlink.export.exploded import BALLOON, exploded_pieces
from cadlink.geometry.contour import Contour, bounds_of, enclosed_area, even_odd

from machines import seeded_machine
from support import EXAMPLES, need_module, need_program

PUSHER = cadlink.load(EXAMPLES / "carton-pusher.toml")
LEG = cadlink.load(EXAMPLES / "plywood-leg.toml")
NO_PICTURES = ["gif", "mp4", "step", "html"]
# A drag link in inches, with a front plate, and with names that mean something to DXF, HTML, CSV or a file system.
AWKWARD = cadlink.Project(
    cadlink.linkage(
        joints={"A": [0, 0], "B 1": [0, 4.4], "b 1": [4.92, 2.73], "D": [2, 0]},
        fixed=["A", "D"],
        bodies={"Шатун": ["A", "B 1"], "con": ["B 1", "b 1"], "base-plate": ["D", "b 1"]},
        driver="Шатун",
        units="in",
    ),
    hardware=cadlink.Hardware(kind="bushings", material="=a/b: <i>%%d $x$"),
    name="%%c <b>",
)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pusher")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cadlink.jobs.pictures.report_charts", lambda study, kinds: {})
        cadlink.build(PUSHER, folder, skip=["gif", "mp4", "step"])
    return folder


def bill(project):
    return list(csv.DictReader(io.StringIO(bill_csv(Study.of(project)))))


def dimensions(document):
    """By kind (0 linear, 3 diameter, 4 radius), as the defining points give them."""
    found = {0: [], 3: [], 4: []}
    for it in document.modelspace().query("DIMENSION"):
        value = it.get_measurement()
        shown = " ".join(text.plain_text() for text in it.get_geometry_block().query("TEXT MTEXT"))
        number = re.findall(r"[\d.]+", re.sub(r"^\d+x | [Hf]7$", "", shown))[0]
        assert float(number) == pytest.approx(value, abs=0.0051 if document.units == 4 else 0.00051)
        found[it.dimtype].append(value)
    return {kind: sorted(values) for kind, values in found.items()}


def texts(document):
    return [it.plain_text() for it in document.modelspace().query("TEXT")]


def test_the_bill_keeps_its_columns_and_counts_like_parts(built):
    rows = list(csv.DictReader(io.StringIO((built / "parts.csv").read_text(encoding="utf-8-sig"))))
    released = "part,kind,quantity,length,width,thickness,diameter,bore,units,plane,file"
    assert ",".join(rows[0]) == f"{released},item,made,designation,material,where"
    assert [made for made, _ in itertools.groupby(it["made"] for it in rows)] == ["cut", "turned", "bought"]
    assert [int(it["item"]) for it in rows] == list(range(1, len(rows) + 1))
    rings = next(it for it in rows if it["designation"] == "DIN 471 12 × 1")
    assert (rings["quantity"], rings["where"]) == ("4", "A (2×), B (2×)")
    assert all(
        (built / it["file"]).is_file() and it["material"] == "steel" for it in rows if it["made"] == "cut"
    )


def test_the_parts_of_an_item_are_as_many_as_its_solids_and_alike():
    need_module("build123d")
    volumes = {it.label: it.volume for it in cadlink.assembly(AWKWARD).children}
    assert sum(int(it["quantity"]) for it in bill(AWKWARD)) == len(volumes)
    for item in bill_of(Study.of(AWKWARD)):
        assert np.ptp([volumes[it.name] for it in item.parts]) < 1e-6


def test_like_cheeks_are_one_item_and_are_both_cut():
    project = replace(cadlink.load(EXAMPLES / "shaper.toml"), hardware=cadlink.Hardware(kind="screws"))
    assert [it["quantity"] for it in bill(project) if it["kind"].endswith(("cheek", "cover"))] == ["2", "2"]
    steps = Instructions(Study.of(project)).steps()
    assert [it[-1] for head, it in steps if "back cover" in head] == ["It lies behind the lever."]
    assert sum(it.kind == "cheek" for parts in layout_files(Study.of(project)).values() for it in parts) == 2


def test_a_cylinder_is_one_bought_item():
    project = replace(
        cadlink.load(EXAMPLES / "damper-cylinder.toml"), hardware=cadlink.Hardware(kind="screws")
    )
    assert [(it["made"], it["quantity"]) for it in bill(project) if it["kind"] == "cylinder"] == [
        ("bought", "1")
    ]


def test_every_item_has_a_balloon_and_none_overlaps(built):
    document = ezdxf.readfile(built / "drawing.dxf")
    model = document.modelspace()
    assert {it.dxf.text for it in model.query("TEXT[layer=='BALLOONS']")} == {
        it["item"] for it in bill(PUSHER)
    }
    discs = [
        shapely.Point(*it.dxf.center.vec2).buffer(0.99 * it.dxf.radius)
        for it in model.query("CIRCLE[layer=='BALLOONS']")
    ]
    assert shapely.union_all(discs).area == pytest.approx(sum(it.area for it in discs))
    for box in (bbox.extents([it]) for it in model.query("TEXT[layer=='NOTES']")):
        assert not shapely.intersects(shapely.box(*box.extmin.vec2, *box.extmax.vec2), discs).any()
    assert {"ISO 4762 M8 x 45", "base plate", "keeper"} <= set(texts(document))


def test_the_crank_and_the_shaft_have_the_sizes_of_their_standards(built):
    crank, shaft = (ezdxf.readfile(built / f"part-drawings/{it}.dxf") for it in ("crank", "shaft-A0"))
    found, radius = dimensions(crank), PUSHER.design.dimensions["crank"]
    assert found[0] == pytest.approx([6, 22.8, 39, radius, radius + 34.5], abs=1e-3)
    assert (found[3], found[4]) == (pytest.approx([14, 20]), pytest.approx([15, 19.5], abs=1e-3))
    # Ø20 in ISO 286, DIN 471 and DIN 6885.
    assert "20.000 to 20.021" in " ".join(texts(crank))
    assert {"19.959 to 19.980", "ISO 2768-m", "steel"} <= set(texts(shaft))
    assert {1.3, 19, 20, 6, 16.5} <= {round(it, 6) for it in dimensions(shaft)[0]}


@pytest.mark.parametrize(
    "make",
    [lambda: AWKWARD, lambda: LEG, lambda: seeded_machine("crank-rocker", "bushings", 2)],
    ids=["awkward", "leg", "seeded"],
)
def test_each_made_part_is_dimensioned_as_it_is_and_keeps_to_its_page(make):
    study = Study.of(make())
    files = drawing_files(study)
    assert sum(it.row.quantity for it in files.values()) == sum(it.made != "bought" for it in study.parts)
    for item in files.values():
        sheet, part = part_sheet(study, item), item.parts[0]
        found, (low, high) = dimensions(sheet.document), bounds_of(part.contours)
        overall = (
            [(high - low).real, (high - low).imag] if part.flat else [part.thickness, part.steps[0].diameter]
        )
        assert all(np.isclose(found[0], it).any() for it in overall)
        assert all(np.isclose(found[3], it.diameter).any() for it in part.holes)
        assert min(sheet.paper.real, sheet.paper.imag) == (215.9 if study.units == "in" else 210)
        assert f"{sheet.scale / MM_PER_UNIT[study.units]:e}"[:8] in ("1.000000", "2.000000", "5.000000")
        box = bbox.extents(sheet.document.modelspace(), fast=True)
        corners = [(complex(*it.vec2) - sheet.origin) * sheet.scale for it in (box.extmin, box.extmax)]
        assert corners == pytest.approx([10 + 10j, sheet.paper - 10 - 10j])


def test_a_hole_table_gives_the_holes_from_the_first(built):
    words = texts(ezdxf.readfile(built / "part-drawings/base-plate.dxf"))
    circles = ezdxf.readfile(built / "parts/base-plate.dxf").modelspace().query("CIRCLE")
    rows = [
        words[at + 1 : at + 4]
        for at, it in enumerate(words[:-3])
        if re.fullmatch(r"H\d", it) and "Ø" in words[at + 3]
    ]
    listed = [(float(x), float(y), float(size[1:].split()[0])) for x, y, size in rows]
    assert sorted(listed) == sorted(
        (*it.dxf.center.round(2).vec2, round(2 * it.dxf.radius, 2)) for it in circles
    )


def test_an_odd_spacer_is_turned_and_drawn_with_its_bore(spec):
    more = '[hardware]\nkind = "bushings"\n[links]\npin = 8\n[links.crank]\nthickness = 6.35\n'
    study = Study.of(cadlink.load(spec(more)))
    item = next(it for it in drawing_files(study).values() if it.row.kind == "spacer")
    length = item.parts[0].thickness
    assert length % 1 == pytest.approx(0.35)
    assert dimensions(part_sheet(study, item).document)[0] == pytest.approx(sorted([8, 14, length]))


def test_a_large_bolt_circle_takes_one_row():
    study = Study.of(replace(PUSHER, hardware=cadlink.Hardware(kind="bushings", bolt_circle=(90, 24, 3))))
    words = " ".join(texts(part_sheet(study, drawing_files(study)["part-drawings/base-plate.dxf"]).document))
    assert "H2 44.62 5.87 Ø3 first of 24, evenly on a Ø90 bolt circle H3" in words


def test_the_pdf_has_a_page_to_scale_for_each_drawing(built, tmp_path):
    def run(program, *arguments):
        command = [need_program(program), *map(str, arguments)]
        return subprocess.run(command, capture_output=True, check=True, timeout=60).stdout.decode()

    pdf = built / "part-drawings.pdf"
    assert run("pdftotext", pdf, "-").split("\f")[:-1] == [
        f"{it['part']}\n\n" for it in bill(PUSHER) if it["made"] != "bought"
    ]
    run("pdftoppm", "-r", 127, "-f", 2, "-gray", "-singlefile", pdf, tmp_path / "page")
    ink = np.asarray(Image.open(tmp_path / "page.pgm"))[60:600, 60:-60] < 128
    # The coupler is at 1:2, and its lowest long line is the overall dimension.
    line = np.flatnonzero(ink[np.flatnonzero(ink.sum(axis=1) > 500)[-1]])
    assert np.ptp(line) / 5 == pytest.approx((PUSHER.design.dimensions["coupler"] + 30) / 2, abs=1)


@pytest.mark.parametrize("project", [LEG, AWKWARD], ids=["leg", "awkward"])
def test_an_svg_is_true_to_size_with_a_name_on_each_part(project):
    study, kerf = Study.of(project), project.parts.kerf
    ((_, parts),) = layout_files(study).items()
    svg = svgelements.SVG.parse(io.BytesIO(layout_svg(study, layout_of(study, parts))), ppi=96)
    shapes = {"#ff0000": [], "#0000ff": []}
    for path in svg.select(lambda it: isinstance(it, svgelements.Path)):
        assert isinstance(path[-1], svgelements.Close)
        points = [
            it.npoint(np.linspace(0, 1, 60 if isinstance(it, svgelements.Arc) else 2)) for it in path[1:]
        ]
        shapes[path.stroke.hexrgb].append(
            shapely.make_valid(shapely.Polygon(np.concatenate(points) * 25.4 / 96))
        )
    pieces = shapely.get_parts(even_odd(shapes["#ff0000"]))
    areas = [enclosed_area(it.contours, 1e-5).buffer(kerf / 2, join_style="mitre").area for it in parts]
    assert sorted(shapely.area(pieces)) == pytest.approx(
        sorted(np.array(areas) * MM_PER_UNIT[study.units] ** 2), rel=3e-4
    )
    on = np.array([shapely.contains(it.buffer(-0.95), shapes["#0000ff"]) for it in pieces])
    assert on.any(axis=0).all() and on.any(axis=1).all()


def test_the_dxf_of_a_layout_holds_the_cut_files_and_engraves_first(built):
    def cuts(path):
        found = ezdxf.readfile(path).modelspace().query("*[layer=='CUT']")
        return sorted(shapely.Polygon(list(make_path(it).flattening(0.001))).area for it in found)

    layout = built / "layouts/steel-10mm.dxf"
    assert cuts(layout) == pytest.approx(sorted(it for path in built.glob("parts/*") for it in cuts(path)))
    entities = list(ezdxf.readfile(layout).modelspace())
    assert [name for name, _ in itertools.groupby(it.dxf.layer for it in entities)] == ["ENGRAVE", "CUT"]
    assert all(it.dxftype() == "CIRCLE" or it.closed for it in entities)


def test_gdal_reads_a_layout_and_a_part_drawing(built):
    need_module("pyogrio")
    from pyogrio.raw import read

    def fields(name):
        meta, _, _, values = read(built / name)
        return dict(zip(meta["fields"], values, strict=True))

    cut = sum(len(it.contours) for it in Study.of(PUSHER).parts if it.flat)
    assert Counter(fields("layouts/steel-10mm.dxf")["Layer"])["CUT"] == cut
    assert {"117.62", "R19.5"} <= set(fields("part-drawings/crank.dxf")["Text"])


def test_a_name_that_does_not_fit_gives_way_to_the_item_number():
    def letters(size):
        return len(engraved(["a long name", "17"], [Contour.box(0j, size)], 1.0, 0.0))

    assert [letters(60 + 8j), letters(8 + 60j), letters(6 + 6j), letters(3 + 3j)] == [14, 14, 2, 0]


@pytest.mark.parametrize("project", [PUSHER, LEG, AWKWARD], ids=["pusher", "leg", "awkward"])
def test_the_exploded_view_hides_nothing_and_keeps_the_order_of_each_axis(project):
    study = Study.of(project)
    pieces = {it.part: it for it in exploded_pieces(study)[0]}
    assert pieces.keys() == set(study.parts)
    shapes = []
    for it in pieces.values():
        disc = [shapely.Point(it.balloon[1].real, it.balloon[1].imag).buffer(BALLOON)] if it.balloon else []
        shapes.append(
            shapely.affinity.translate(
                shapely.union_all([*(side for side, _ in it.faces), *disc]), 0, it.lift
            )
        )
    assert shapely.union_all(shapes).area == pytest.approx(sum(shapely.area(shapes)))
    assert {item_numbers(study)[it.part] for it in pieces.values() if it.balloon} == {
        it.number for it in bill_of(study)
    }
    for axis in axes_of(study):
        heights = [
            pieces[it].lift + it.back for it in axis.hardware if it.kind in ("washer", "spacer", "nut")
        ]
        assert heights == sorted(heights)


def test_the_steps_name_every_item_and_put_the_key_in_before_its_hub():
    def words(project):
        return " ".join(f"{head} {' '.join(rest)}" for head, rest in Instructions(Study.of(project)).steps())

    for project in (PUSHER, LEG, AWKWARD):
        assert set(re.findall(r"\((\d+)\)", words(project))) == {it["item"] for it in bill(project)}
    assert re.match(
        r"Bushings .* At A, put pin .* key \(\d+\)\. Put the crank on A0\. Close A0", words(PUSHER)
    )
    assert "until the play is just gone" in words(LEG)
    assert "your frame At P0" in words(replace(LEG, hardware=replace(LEG.hardware, base_plate=False)))


def test_the_report_shows_the_assembly_and_what_the_check_covers(built):
    page = (built / "report.html").read_text(encoding="utf-8")
    assert all(
        it in page for it in ("Exploded view", "Bought parts", "DIN 985 M8", "all hardware and the plates")
    )
    assert "not the base plate" not in page


def test_awkward_names_stay_in_their_folders_and_stale_files_go(tmp_path, monkeypatch):
    def files():
        return {it.relative_to(tmp_path).as_posix() for it in tmp_path.rglob("*.*") if it.is_file()}

    # The sheet has its own tests.
    monkeypatch.setattr("cadlink.jobs.drawings.drawing", lambda project: ezdxf.new())
    cadlink.build(AWKWARD, tmp_path / "out", skip=[*NO_PICTURES, "pdf"])
    assert {
        "out/part-drawings/_con.dxf",
        "out/part-drawings/base-plate-2.dxf",
        "out/part-drawings/Шатун.dxf",
    } <= files()
    assert len([it for it in files() if it.startswith("out/layouts/=a_b_-_i_%%d-$x$-")]) == 2
    assert "±0.010 in" in texts(ezdxf.readfile(tmp_path / "out/part-drawings/base-plate.dxf"))
    cadlink.build(AWKWARD, tmp_path / "out", skip=[*NO_PICTURES, "pdf", "dxf", "svg"])
    assert files() == {f"out/{it}" for it in (".cadlink-files", "kinematics.csv", "parts.csv", "result.json")}


@pytest.mark.parametrize("name", ["part-drawings.pdf", "part-drawings/pin-A.dxf", "layouts/steel-10mm.svg"])
def test_a_new_file_that_cannot_be_replaced_is_refused_before_the_work(name, tmp_path):
    (tmp_path / name).mkdir(parents=True)
    with pytest.raises(cadlink.InputError, match="it is a folder"):
        cadlink.build(PUSHER, tmp_path, progress=lambda *_: pytest.fail("the work began"))


def test_the_drawings_ask_for_the_tolerances_that_the_verdict_rests_on():
    each = {"B": cadlink.Tolerance(holes=0.02), "frame": cadlink.Tolerance(outlines=0.7)}
    study = Study(replace(PUSHER, tolerances=cadlink.Tolerances(holes=0.05, general="f", each=each)))
    files = drawing_files(study)
    coupler, plate = (
        " ".join(texts(part_sheet(study, files[f"part-drawings/{it}.dxf"]).document))
        for it in ("coupler", "base-plate")
    )
    # ISO 2768-f gives ±0.2 from 120 to 400 mm.
    for words in ("A, center within 0.05", "B, center within 0.02", "outline within 0.2 ", "ISO 2768-f"):
        assert words in coupler
    assert ("A0, center within 0.05" in plate, "outline within 0.7 " in plate) == (True, True)
    assert "0.02 to 0.05 mm" in texts(cadlink.drawing(study.project))


def test_an_own_frame_gets_the_cuts_of_the_base_plate_in_their_places(tmp_path, no_solids):
    design = PUSHER.design.placed(angle=30, origin=(40, -15), mirror=True)
    plated = cadlink.Project(design, links=PUSHER.links, joints=PUSHER.joints, hardware=PUSHER.hardware)
    own = replace(plated, hardware=replace(PUSHER.hardware, base_plate=False))
    cadlink.build(own, tmp_path, skip=["gif", "mp4", "pdf"])
    model = ezdxf.readfile(tmp_path / "frame-cuts.dxf").modelspace()
    (bore,), (slot,) = model.query("CIRCLE"), model.query("LWPOLYLINE")
    # A bearing of ISO 3547 for 20 mm is 23 mm outside.
    assert (*bore.dxf.center.vec2, 2 * bore.dxf.radius) == pytest.approx((40, -15, 23))
    slot, path = shapely.Polygon(slot.get_points("xy")), cadlink.table(own, steps=36)
    assert shapely.contains_xy(slot, path["B_x"], path["B_y"]).all()
    plate = Study(plated).frame.plates[0]
    assert min(slot.symmetric_difference(enclosed_area([it], 0.01)).area for it in plate) < 1e-6
    for text in (" ".join(texts(cadlink.drawing(own))), (tmp_path / "report.html").read_text("utf-8")):
        assert ("Ø23 H7" in text, "slot at 30°" in text) == (True, True)
    cadlink.build(plated, tmp_path, skip=[*NO_PICTURES, "pdf"])
    assert not (tmp_path / "frame-cuts.dxf").exists()
