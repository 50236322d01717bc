"""Logos and letters that a picture cannot show."""

import json
from pathlib import Path

import ezdxf
import pytest
from ezdxf.entities import factory
from ezdxf.lldxf.extendedtags import ExtendedTags
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

import cadlink
from cadlink.analysis.study import Study
from cadlink.export import fallback_fonts
from cadlink.export.animation.animate import still_png
from cadlink.export.dxf.drafting.printing import Prints
from cadlink.export.dxf.drafting.title_block import TitleBlock
from cadlink.export.losses import losses

from support import PRESS

DESIGN = cadlink.quick_return(stroke=200, time_ratio=1.2)


def add_ole(document, layout):
    tags = "0\nOLE2FRAME\n100\nAcDbEntity\n8\n0\n100\nAcDbOle2Frame\n70\n2\n90\n2\n310\nABCD\n1\nOLE\n"
    entity = factory.load(ExtendedTags.from_text(tags))
    factory.bind(entity, document)
    layout.add_entity(entity)


LOGOS = {
    "IMAGE": lambda it, layout: layout.add_image(it.add_image_def("a.png", (9, 9)), (5, 5), (20, 20)),
    "PDFUNDERLAY": lambda it, layout: layout.add_underlay(it.add_underlay_def("a.pdf", "pdf", "1"), (5, 5)),
    "XREF": lambda it, layout: (it.add_xref_def("a.dwg", "A"), layout.add_blockref("A", (5, 5))),
    "OLE2FRAME": add_ole,
    None: lambda it, layout: layout.add_circle((9, 9), 5),
}


def write_title_block(path, logo, place="loose"):
    document = ezdxf.new()
    model, block = document.modelspace(), document.blocks.new("B")
    model.add_blockref("B", (0, 0))
    frame = block if place == "all in a block" else model
    frame.add_lwpolyline([(0, 0), (150, 0), (150, 40), (0, 40)], close=True)
    frame.add_attdef("TITLE", (50, 10))
    LOGOS[logo](document, model if place == "loose" else block)
    document.saveas(path)


@pytest.mark.parametrize("place", ["loose", "in a block", "all in a block"])
@pytest.mark.parametrize("logo", LOGOS)
def test_a_logo_that_is_lost_is_named(logo, place, tmp_path):
    write_title_block(tmp_path / "a.dxf", logo, place)
    assert [f"({logo})" in it for it in TitleBlock(tmp_path / "a.dxf").losses()] == ([True] if logo else [])


def test_the_commands_warn(cli, spec, monkeypatch):
    monkeypatch.setattr(fallback_fonts, "installed", dict)
    write_title_block("a.dxf", "IMAGE")
    file = spec('[sheet]\ntitle_block = "a.dxf"\n', f'name = "Жук 曲柄"\n{PRESS}')
    cli("build", file, "-o", "out", "--skip", "gif,mp4,html,pdf,step")
    *_, logo, letters = json.loads(Path("out/result.json").read_text())["warnings"]
    assert ("(IMAGE)" in logo, "the letters 曲柄 of 'Жук 曲柄'" in letters) == (True, True)
    for command, *options in (["draw", "b.dxf"], ["chart", "b.svg"], ["animate", "b.gif", "--frames", 2]):
        said = cli(command, file, "-o", *options).err
        assert (letters in said, logo in said) == (True, command == "draw")


@pytest.fixture
def system_font(tmp_path, monkeypatch):
    """A font that has 曲 and 柄, as two bars of unlike length."""

    def bar(length):
        pen = TTGlyphPen(None)
        pen.moveTo((0, 0))
        for corner in ((0, 700), (length, 700), (length, 0)):
            pen.lineTo(corner)
        pen.closePath()
        return pen.glyph()

    lengths = {".notdef": 100, "latin": 500, "one": 300, "other": 900}
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(lengths))
    font.setupCharacterMap(dict.fromkeys(range(32, 127), "latin") | {ord("曲"): "one", ord("柄"): "other"})
    font.setupGlyf({name: bar(length) for name, length in lengths.items()})
    font.setupHorizontalMetrics(dict.fromkeys(lengths, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Bars", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save(tmp_path / "bars.ttf")
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    font_manager.fontManager.addfont(tmp_path / "bars.ttf")
    monkeypatch.setattr(fallback_fonts, "FAMILIES", ("Absent", "Bars"))
    fallback_fonts.installed.cache_clear()
    yield
    fallback_fonts.installed.cache_clear()


def test_a_system_font_stands_in(system_font, caplog):
    one, other = (cadlink.Project(DESIGN, sheet=cadlink.Sheet(title=it)) for it in "曲柄")
    assert losses(Study.of(one), sheet=True) == []
    # A print that lacked both letters would show the same box for each.
    assert Prints(cadlink.drawing(one)).file(".svg") != Prints(cadlink.drawing(other)).file(".svg")
    assert still_png(Study.of(one)) != still_png(Study.of(other))
    assert not [it for it in caplog.records if it.levelname == "WARNING"]
    (warning,) = losses(Study.of(cadlink.Project(DESIGN, name="曲軸")), sheet=False)
    assert "the letters 軸 of" in warning
