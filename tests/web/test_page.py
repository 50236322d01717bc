from pathlib import Path

import ezdxf
import pytest

import cadlink
from cadlink.mechanisms.record import TYPES

from browsing import choose, downloaded, drop, enter, field, shows
from support import EXAMPLES, PRESS, need_example


@pytest.mark.long
def test_from_a_requirement_through_a_housing_and_a_fit_to_the_dxf(page, cli):
    choose(page, "quick-return")
    assert page.locator(".region b").all_inner_texts() == ["housing", "tie rod"]
    page.click('[aria-label="Remove tie rod"]')
    page.locator(".region", has_text="tie rod").wait_for(state="detached")
    enter(page, "mechanism.stroke", "70 cm")
    enter(page, "mechanism.time_ratio", "1,4")
    shows(page, "#figures", "644.98")
    housing = ezdxf.new(units=4)
    housing.modelspace().add_lwpolyline([(2000, 0), (2800, 0), (2800, 1500), (2000, 1500)], close=True)
    housing.saveas("Gehäuse 1.dxf")
    drop(page, "Gehäuse 1.dxf", Path("Gehäuse 1.dxf").read_text())
    shows(page, "#verdict", "leaves 'Gehäuse 1.dxf'")
    page.click("#fit")
    shows(page, "#verdict", "Fits")

    drawing, spec = downloaded(page, "dxf"), downloaded(page, "toml")
    model = ezdxf.readfile(drawing).modelspace()
    assert any(it.get_measurement() == pytest.approx(700) for it in model.query("DIMENSION"))
    centers = [it.dxf.center for it in model.query('CIRCLE[layer=="POSITION_1"]')]
    assert centers
    assert all(2000 < it.x < 2800 and 0 < it.y < 1500 for it in centers)
    assert [cli("check", spec).status, cli("draw", spec, "-o", "again.dxf").status] == [0, 0]
    assert Path("again.dxf").read_bytes() == drawing.read_bytes()


def test_a_refused_drawing_is_read_once_a_face_is_picked(page, cli):
    drawing = (
        '<svg width="2000mm" height="500mm" viewBox="0 0 2000 500" fill="none" stroke="red" stroke-width=".2">'
        '<rect x="1000" y="20" width="600" height="300"/><path d="M0 0h90v90"/></svg>'
    )
    Path("sheet.svg").write_text(drawing)
    drop(page, "sheet.svg", drawing)
    shows(page, "#notice", "a contour is open")
    enter(page, "space.inside.pick", "1300, 330")
    shows(page, "#verdict", "from 'sheet.svg'")
    shows(page, "#verdict", "Fits")
    page.click('[aria-label="Remove tie rod"]')
    page.locator(".region", has_text="tie rod").wait_for(state="detached")
    assert cli("check", downloaded(page, "toml")).out.splitlines()[-1] == page.inner_text("#verdict")


@pytest.mark.long
def test_a_step_housing_shows_what_it_blocks_at_the_depths_of_the_links(page, cli):
    need_example("step-housing")
    model = (EXAMPLES / "step-housing.step").read_text()
    Path("case.STP").write_text(model)
    drop(page, "a.toml", PRESS + "[links]\nthickness = 8\ngap = 4\n")
    shows(page, "#verdict", "No space")
    drop(page, "case.STP", model)
    shows(page, "#verdict", "Collides")
    enter(page, "space.keep_out.1.at", "8")
    shows(page, "#verdict", "Fits")
    # The wall, the cavity and the boss.
    assert page.get_attribute(".solid", "d").count("Z") == 3
    assert cli("check", downloaded(page, "toml")).out.splitlines()[-1] == page.inner_text("#verdict")


def test_an_impossible_requirement_says_what_can_be_reached(page):
    page.wait_for_selector("body[data-ready]")
    before = page.locator("#stage .mechanism").evaluate("it => it.outerHTML")
    enter(page, "mechanism.min_transmission_angle", "60")
    shows(page, f".field:has({field('mechanism.min_transmission_angle')}) .problem", "is 47.2°")
    page.press("#stage", "Shift+ArrowRight")
    assert page.locator("#stage .mechanism").evaluate("it => it.outerHTML") == before
    page.click("#undo")
    page.wait_for_selector("body:not(.stale)")
    assert page.input_value(field("mechanism.min_transmission_angle")) == ""


def test_dragging_and_turning_change_the_clearance(page, cli):
    def drag(selector, x, y):
        box = page.locator(selector).bounding_box()
        start = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(start[0] + x, start[1] + y, steps=5)
        page.mouse.up()

    drag(".envelope", 60, 0)
    shows(page, "#verdict", "Collides: the slider")
    drag(".handle", -64, -64)
    spec = downloaded(page, "toml")
    Path("housing.dxf").write_bytes((EXAMPLES / "housing.dxf").read_bytes())
    result = cli("check", spec, "--json").json
    assert result["placement"]["angle"] == pytest.approx(90, abs=1)
    assert (result["placement"]["origin"][0] > 20, result["placement"]["origin"][1]) == (True, 0)
    assert cli("check", spec).out.splitlines()[-1] == page.inner_text("#verdict")


def test_by_keyboard_alone(page):
    page.wait_for_selector("body[data-ready]")
    page.keyboard.press("3")
    assert [page.inner_text("#input"), page.locator(".reading").last.inner_text()] == ["-90°", "47.20°"]
    page.keyboard.press("Space")
    page.locator("#input", has_not_text="-90°").wait_for()
    while page.evaluate("document.activeElement.ariaLabel") != "time ratio slider":
        page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    shows(page, "#figures", f"{cadlink.quick_return(stroke=200, time_ratio=1.21).dimensions['coupler']:.2f}")
    page.press("#stage", "Shift+PageUp")
    shows(page, "#verdict", "Collides")
    page.press("#show-table", "Enter")
    shows(page, "#table", "transmission_angle")


@pytest.mark.parametrize("route", ["poses", "scene", "details", "fit"])
@pytest.mark.long(but=1)
def test_a_late_reply_does_not_overwrite_a_newer_one(route, page):
    page.wait_for_selector("body[data-ready]")
    held = []
    page.route(f"**/api/{route}", lambda it: held.append(it), times=1)
    with page.expect_request(f"**/api/{route}"):
        enter(page, "mechanism.stroke", "100")
        if route == "fit":
            page.click("#fit")
    enter(page, "mechanism.stroke", "150")
    page.wait_for_timeout(500)
    with page.expect_response(f"**/api/{route}"):
        held[0].continue_()
    shows(page, "#figures", "191.87")
    page.wait_for_selector("body[data-ready]")
    assert page.input_value(field("mechanism.stroke")) == "150"
    assert page.input_value(field("mechanism.coupler")) == ""
    assert "191.87" in page.inner_text("#figures")
    width = cadlink.envelope(cadlink.load(EXAMPLES / "housing-fits.toml", {"mechanism.stroke": 150})).bounds
    assert f"{width[2] - width[0]:.1f}"[:-1] in page.inner_text("#details")


def test_text_stays_text(page):
    hostile = "<img src=x onerror=alert(1)>"
    drop(page, f"{hostile}.dxf", "not a drawing")
    shows(page, "#notice", "not a DXF file")
    shows(page, ".region b", hostile)
    drop(page, "a.toml", f'{PRESS}[[space.keep_out]]\nname = "{hostile}"\ncircle = [0, 0, 10]')
    shows(page, "#verdict", hostile)
    shows(page, "#details", hostile)
    page.wait_for_selector("body[data-ready]")
    assert page.locator("img").count() == 1


@pytest.mark.long
def test_every_type_is_drawn_within_the_window(page):
    for type in list(TYPES)[::-1]:
        choose(page, type)
        page.locator("#stack svg").wait_for()
        assert page.locator("#diagram svg, #candidates svg").count()
        stage = page.locator("#stage").bounding_box()
        for link in page.locator(".link").all():
            box = link.bounding_box()
            assert stage["x"] < box["x"] + box["width"] / 2 < stage["x"] + stage["width"]
            assert stage["y"] < box["y"] + box["height"] / 2 < stage["y"] + stage["height"]
        assert page.evaluate(
            "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
        ) == [1366, 740]
        assert "NaN" not in page.content()


def test_a_spec_that_cannot_be_read_stays_in_its_editor_and_ctrl_z_undoes_a_field(page):
    page.click("#show-spec")
    page.fill("#spec", "[mechanism")
    page.click("#apply-spec")
    shows(page, "#spec-problem", "line 1")
    page.click("#spec-dialog [data-close]")
    enter(page, "mechanism.stroke", "150")
    shows(page, "#figures", "191.87")
    page.press(field("mechanism.stroke"), "Control+z")
    shows(page, "#figures", "255.82")
    assert page.input_value(field("mechanism.stroke")) == "200"
