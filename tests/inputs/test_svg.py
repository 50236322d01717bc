"""SVG files against closed-form areas, and against what Chromium paints."""

import gzip
import io
import math
import random

import numpy as np
import pytest
import shapely
from PIL import Image

import cadlink

PAGE = 'width="200mm" height="100mm" viewBox="0 0 200 100"'
SPACES = (
    'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
    'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
)
PLATE = '<rect x="10" y="20" width="60" height="30"/>'
SQUARE = '<rect x="100" y="10" width="10" height="10"/>'


def svg(body, page=PAGE, head=""):
    return f"{head}<svg {SPACES} {page}>{body}</svg>"


def layer(name, body, more=""):
    return f'<g inkscape:groupmode="layer" inkscape:label="{name}" {more}>{body}</g>'


@pytest.fixture
def read(tmp_path):
    def region(text, **keys):
        (tmp_path / "part.svg").write_bytes(text.encode() if isinstance(text, str) else text)
        return cadlink.read_region(tmp_path / "part.svg", **keys)

    return region


def area(region):
    return region.shape(1e-5).area


def test_y_runs_up_from_the_foot_of_the_page(read):
    region = read(svg(PLATE))
    assert (region.shape().bounds, region.warnings) == (pytest.approx((10, 50, 70, 80)), ())


@pytest.mark.parametrize(
    ("page", "head", "width", "warning"),
    [
        ('width="20cm" height="10cm" viewBox="0 0 200 100"', "", 60, None),
        ('width="2in" height="1in" viewBox="0 0 200 100"', "", 15.24, None),
        ('width="200pt" viewBox="0 0 200 100"', "", 60 * 25.4 / 72, None),
        ('width="200mm" height="100mm"', "", 60 * 25.4 / 96, None),
        ('width="200" height="100"', "", 60 * 25.4 / 96, "96 px per inch it is drawn 15.87 × 7.93"),
        ('width="100%" height="100%" viewBox="0 0 200 100"', "", 60 * 25.4 / 96, "no real unit"),
        ("", "", 60 * 25.4 / 96, "no real unit"),
        ('width="200mm" height="100mm" inkscape:version="0.48.4 r9939"', "", 60 * 25.4 / 90, "90 px"),
        (f'{PAGE} inkscape:version="0.91"', "", 60, None),
        ('viewBox="0 0 200 100"', "<!-- Generator: Adobe Illustrator 24.0 -->", 60 * 25.4 / 72, "72 px"),
    ],
)
def test_the_page_sets_the_size(read, page, head, width, warning):
    region = read(svg(PLATE, page, head), units="in")
    left, _, right, _ = region.shape().bounds
    assert (right - left) * 25.4 == pytest.approx(width, rel=1e-9)
    assert [warning in it for it in region.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("body", "expected", "exact"),
    [
        ('<circle cx="50" cy="50" r="20" transform="rotate(31) scale(-2 2)"/>', 1600 * math.pi, True),
        ('<circle r="20" transform="skewX(30) scale(2 1)"/>', 800 * math.pi, False),
        ('<ellipse rx="30" ry="10"/>', 300 * math.pi, False),
        ('<ellipse rx="30" ry="10" transform="scale(1 3)"/>', 900 * math.pi, True),
        ('<rect width="60" height="30" rx="5"/>', 1800 - 25 * (4 - math.pi), True),
        ('<rect width="50%" height="30" ry="500"/>', 750 * math.pi, False),
        ('<polygon points="0,0 40,0 0,30"/>', 600, True),
        ('<polyline points="0,0 40,0 0,30"/>', 600, True),
        ('<path d="M0 0a1 1 0 0040 0"/>', 200 * math.pi, True),
        ('<path d="M0 0h10a10 10 0 1 1-10-10z"/>', 75 * math.pi, True),
        ('<path d="M0 0a1e12 1e12 0 0 0 10 0v10H0z"/>', 100, True),
        ('<path d="M0 0q30 40 60 0"/>', 800, False),
        ('<path d="M0 0c0 40 60 40 60 0z"/>', 1440, False),
        ('<g stroke="red" stroke-width=".1"><line x2="4"/><line y2="3"/><line x1="4" y2="3"/></g>', 6, True),
    ],
)
def test_a_shape_has_its_area_and_circular_arcs_stay_exact(read, body, expected, exact):
    region = read(svg(body))
    assert area(region) == pytest.approx(expected, rel=1e-4)
    assert (region.error == 0, region.warnings) == (exact, ())


def test_an_open_stroke_is_a_gap(read):
    with pytest.raises(cadlink.InputError, match="gap of 30 mm"):
        read(svg('<path d="M0 0h40v30H0" fill="none" stroke="red"/>'))


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        (
            f"<defs>{SQUARE}</defs><symbol>{SQUARE}</symbol><mask>{SQUARE}</mask><marker>{SQUARE}</marker>",
            None,
        ),
        (f'<g style="display: none">{SQUARE}</g>', "1 hidden element"),
        (f'<g visibility="hidden">{SQUARE}{SQUARE}</g>', "2 hidden elements"),
        (f'<g opacity="0.0">{SQUARE}</g>', "1 hidden element"),
        (
            f'<g class="a b" fill="red">{SQUARE}</g><style>g.b{{fill:none}} .a{{fill:red}}</style>',
            "unpainted",
        ),
        ("<style>g > rect {display:none}</style>", "g > rect"),
        (layer("old", SQUARE, 'style="display:none"'), "hidden layers are left out (old)"),
        ('<text>A</text><image href="photo.png"/>', "1 image, 1 text"),
        ('<g clip-path="url(#a)" mask="url(#b)"/>', "1 clip path, 1 mask"),
        ('<use href="#gone"/>', "1 empty clone"),
        (f'<g stroke="red" stroke-width="3">{PLATE}</g>', "3 mm wide"),
        ('<path d="M0 35h99" stroke="red" stroke-width=".2" stroke-dasharray="8,1,1,1"/>', "center lines"),
    ],
)
def test_what_is_no_contour_is_left_out(read, body, warning):
    region = read(svg(PLATE + body))
    assert area(region) == pytest.approx(1800)
    assert [warning in it for it in region.warnings] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("body", "expected", "warning"),
    [
        ('<path d="M0 0h30v30H0z M10 10v10h10V10z"/>', 800, None),
        ('<path d="M0 0h30v30H0z M10 10h10v10H10z" fill-rule="evenodd"/>', 800, None),
        ('<path d="M0 0h30v30H0z M10 10h10v10H10z"/>', 900, "the fill covers"),
        ('<path d="M0 0h30v30H0z M20 20h20v20H20z"/>', 1100, "cross"),
        (f'{PLATE}<rect x="20" y="30" width="10" height="10" fill="white"/>', 1700, None),
        (f'{PLATE}<rect x="20" y="30" width="10" height="10" fill="#000"/>', 1700, "same colour"),
        (f'<rect width="100%" height="100%" fill="#FFF"/>{PLATE}', 1800, "white background"),
        (f'<svg width="20" height="99">{PLATE}</svg>', 1800, "clip at the edge"),
    ],
)
def test_fills_are_read_as_they_show_or_get_a_warning(read, body, expected, warning):
    region = read(svg(body))
    assert area(region) == pytest.approx(expected)
    assert [warning in it for it in region.warnings] == ([True] if warning else [])


def test_layers_hold_their_sublayers_and_may_be_hidden(read):
    disc = '<circle cx="150" cy="50" r="10"/>'
    text = svg(layer("Cut: 3/8", PLATE + layer("extra", SQUARE)) + layer("old", disc, 'display="none"'))
    for layers, expected in ((["cut: 3/8"], 1900), (["extra"], 100), (["old"], 100 * math.pi)):
        assert area(read(text, layers=layers)) == pytest.approx(expected, rel=1e-5)
    with pytest.raises(cadlink.InputError, match=r"no layer 'extras'.*Its layers are Cut: 3/8, extra, old"):
        read(text, layers=["extras"])


def test_a_pick_counts_up_from_the_foot_and_a_refusal_says_so(read):
    assert area(read(svg(PLATE + SQUARE), pick=(40, 100 - 35))) == pytest.approx(1800)
    with pytest.raises(cadlink.InputError, match="write 100 − y"):
        read(svg(PLATE + SQUARE), pick=(40, 35))


def test_illustrators_entities_and_switch_are_read(read):
    head = '<!DOCTYPE svg [<!ENTITY st0 "fill:red">]>'
    body = f'<switch><foreignObject requiredExtensions="x"/><g style="&st0;">{PLATE}</g>{SQUARE}</switch>'
    assert area(read(svg(body, head=head))) == pytest.approx(1800)


DOUBLING = "".join(f'<g id="a{n + 1}"><use href="#a{n}"/><use href="#a{n}"/></g>' for n in range(30))
REFUSED = {
    "is empty": " ",
    "not an SVG": "0\nSECTION\n",
    "not an SVG file": "<html><p></html>",
    "compressed": gzip.compress(b"<svg/>", mtime=0),
    "cut off": svg(PLATE)[:-12],
    "damaged: mismatched tag": svg("<g>"),
    "encoding": svg(PLATE, head='<?xml version="1.0" encoding="none"?>'),
    "holds other entities": svg("", head='<!DOCTYPE svg [<!ENTITY a "x"><!ENTITY b "&a;&a;">]>'),
    "beyond the limit": svg("&a;" * 5000, head=f'<!DOCTYPE svg [<!ENTITY a "{"x" * 5000}">]>'),
    "stands for another file": svg("&a;", head='<!DOCTYPE svg [<!ENTITY a SYSTEM "other.txt">]>'),
    "refers to another file": svg('<use href="other.svg#a"/>'),
    "clone of itself": svg('<g id="a"><use xlink:href="#a"/></g>'),
    "with its clones": svg(f'<g id="a0">{PLATE}</g>{DOUBLING}'),
    "nested deeper": svg("<g>" * 5000 + "</g>" * 5000),
    "path 'p': its path data is damaged": svg('<path id="p" d="M0 0h9v9 NaN z"/>'),
    "path data": svg('<path d="M0 0h9v9L3"/>'),
    "out of range": svg('<path d="M0 0h1e999v9z"/>'),
    "transform 'rotate.1 2.'": svg(f'<g transform="rotate(1 2)">{PLATE}</g>'),
    "'3em' is not a length": svg('<circle r="3em"/>'),
    "viewBox": svg(PLATE, 'viewBox="0 0 0 10"'),
    "no closed contour": svg("<text>A</text>"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_faulty_file_gets_one_message(read, message):
    with pytest.raises(cadlink.InputError, match=rf"^part\.svg: .*{message}"):
        read(REFUSED[message])


def scene(seed):
    """Shapes that keep apart, each under a transform, in a page and symbols of any aspect."""
    pick = random.Random(seed)

    def aspect():
        align = f"x{pick.choice(['Min', 'Mid', 'Max'])}Y{pick.choice(['Min', 'Mid', 'Max'])}"
        return f'preserveAspectRatio="{pick.choice(["none", align, f"{align} slice"])}"'

    shapes = [
        '<rect x="-9" y="-6" width="18" height="3mm" rx="5" ry="3"/>',
        '<path d="m-9 0q4-9 9-4t9 0c0 5-2 9-6 9s-6-4-8 0T-9 6z"/>',
        '<path d="M-9 0Q0-12 9 0S0 9-9 5"/>',
        *(f'<path d="M-4 0A7 4 25 {large} {sweep} 4 2"/>' for large in "01" for sweep in "01"),
        '<path d="M-9-9H9V9H-9zM-6-6H6V6H-6zM-3-3V3H3V-3z"/>',
        '<use href="#s" x="-8" y="-6" width="16" height="12"/>',
        '<use xlink:href="#e" x="2" transform="rotate(40)"/>',
        f'<svg x="-8" y="-5" width="14" height="10" viewBox="2 2 9 9" {aspect()}><circle cx="6" cy="7" r="15%"/></svg>',
    ]
    body = (
        f'<symbol id="s" viewBox="0 0 10 10" overflow="visible" {aspect()}><path d="M1 1h8L3 9"/></symbol>'
        '<defs><ellipse id="e" rx="8" ry="4"/></defs>'
    )
    for index, shape in enumerate(shapes):
        turn = f"rotate({pick.uniform(0, 360)} 1 1) skewX({pick.uniform(-15, 15)}) scale({pick.choice([1, -1])},.9)"
        shift = f"translate({45 + index % 4 * 36} {35 + index // 4 * 36})"
        body += f'<g transform="{shift}"><g transform="{turn}">{shape}</g></g>'
    return svg(body, f'width="200mm" height="150mm" viewBox="5 -4 190 150" {aspect()}')


@pytest.mark.parametrize("seed", range(2))
def test_what_is_read_is_what_chromium_paints(read, browser, seed):
    page = browser.new_page(viewport={"width": 760, "height": 570})
    page.set_content(f'<body style="margin:0">{scene(seed)}')
    painted = np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("L")) < 128
    page.close()
    pixel = 25.4 / 96
    rows, columns = np.indices(painted.shape)
    x, y = (columns + 0.5) * pixel, 150 - (rows + 0.5) * pixel
    shape = read(scene(seed)).shape()
    differ = shapely.contains_xy(shape, x, y) != painted
    assert painted.sum() > 10_000
    assert shapely.distance(shape.boundary, shapely.points(x[differ], y[differ])).max(initial=0) < pixel
