import re
import tomllib
from pathlib import Path

import ezdxf
import numpy as np
import pytest

import cadlink

from browsing import (
    button,
    choose,
    click,
    downloaded,
    drag,
    drop,
    enter,
    field,
    middle,
    pixel,
    settled,
    shows,
)
from hidden_four_bars import traced
from support import EXAMPLES, PRESS, need_example


def joint(page, name):
    return middle(button(page, f"joint {name}"))


def example(page, name):
    with page.expect_response("**/api/poses"):
        page.select_option("#example", name)
    settled(page)


def without_space(page):
    drop(page, "press.toml", PRESS)
    shows(page, "#verdict", "No space")
    settled(page)


def saved(page):
    return tomllib.loads(downloaded(page, "toml").read_text(encoding="utf-8"))


def type_length(page, name, text):
    button(page, f"length {name}").click()
    page.keyboard.type(text)
    page.keyboard.press("Enter")
    settled(page)


def test_a_four_bar_is_drawn_from_nothing(page, cli):
    without_space(page)
    button(page, "Draw new").click()
    shows(page, "#verdict", "Nothing is drawn")
    settled(page, "four-bar-1")
    button(page, "Pivot").click()
    click(page, pixel(page, 0, 0))
    click(page, pixel(page, 150, 0))
    shows(page, "#verdict", "It lacks a link")
    settled(page)
    button(page, "Bar").click()
    drag(page, joint(page, "A0"), pixel(page, 0, 40))
    drag(page, joint(page, "A"), pixel(page, 130, 100))
    shows(page, "#verdict", "freedom left over")
    settled(page, "four-bar-2")
    click(page, joint(page, "B"))
    click(page, joint(page, "B0"))
    shows(page, "#figures", "crank-rocker")
    button(page, "Joint").click()
    drag(page, pixel(page, 65, 70), pixel(page, 50, 130))
    button(page, "Move").click()
    drag(page, joint(page, "C"), pixel(page, 60, 140))
    settled(page, "four-bar-3")
    drawn = {"A0": [0, 0], "B0": [150, 0], "A": [0, 40], "B": [130, 100], "C": [60, 140]}
    assert saved(page)["mechanism"]["joints"] == drawn

    type_length(page, "A0-A", "4.5 cm")
    settled(page, "four-bar-4")
    spec, drawing = downloaded(page, "toml"), downloaded(page, "dxf")
    design = cadlink.load(spec).design
    lengths = [design.dimensions[it] for it in ("bar1", "bar2 A-B", "bar3", "frame")]
    assert lengths == pytest.approx([45, np.hypot(130, 60), np.hypot(20, 100), 150])
    assert any(
        it.get_measurement() == pytest.approx(45)
        for it in ezdxf.readfile(drawing).modelspace().query("DIMENSION")
    )
    assert cli("draw", spec, "-o", "again.dxf").status == 0
    assert Path("again.dxf").read_bytes() == drawing.read_bytes()


@pytest.mark.long
def test_the_jansen_leg_is_changed_and_nothing_is_lost(page, cli):
    example(page, "jansen-leg")
    settled(page, "jansen-1")
    before, foot = saved(page), joint(page, "foot")
    page.mouse.move(foot.real, foot.imag)
    page.mouse.down()
    page.mouse.move(foot.real + 30, foot.imag)
    page.keyboard.press("Escape")
    page.mouse.up()
    assert saved(page) == before
    foot = joint(page, "foot")
    drag(page, foot, foot + 15j, foot + 20 + 25j)
    settled(page, "jansen-2")
    assert abs(joint(page, "foot") - foot - 20 - 25j) < 8
    moved = saved(page)
    changed = {
        key for key, it in moved["mechanism"]["lengths"].items() if it != before["mechanism"]["lengths"][key]
    }
    assert changed == {"P5-foot", "P6-foot"}
    type_length(page, "P0-P1", "13")
    settled(page, "jansen-3")
    assert cli("solve", downloaded(page, "toml"), "--json").json["dimensions"]["crank"] == pytest.approx(13)

    last = saved(page)
    page.reload()
    settled(page)
    for key, state in ((None, last), ("#undo", moved), ("#undo", before), ("#redo", moved), ("#redo", last)):
        if key:
            page.click(key)
        assert saved(page) == state
    page.get_by_text("Name and units").click()
    page.select_option(field("units"), "in")
    settled(page, "jansen-4")
    assert cadlink.load(downloaded(page, "toml")).design.dimensions["crank"] == pytest.approx(13 / 25.4)


@pytest.mark.long
def test_a_cavity_is_picked_from_a_sheet_and_a_quick_return_is_fitted_into_it(page, cli):
    without_space(page)
    sheet = ezdxf.new(units=4)
    model = sheet.modelspace()
    for x, y, right, top in (
        (0, 0, 1600, 1100),
        (200, 150, 640, 950),
        (230, 180, 610, 920),
        (1100, 20, 1580, 200),
    ):
        model.add_lwpolyline([(x, y), (right, y), (right, top), (x, top)], close=True)
    model.add_circle((420, 770), 12, dxfattribs={"layer": "bosses"})
    model.add_line((900, 500), (1300, 700), dxfattribs={"layer": "notes"})
    sheet.saveas("sheet.dxf")
    drop(page, "sheet.dxf", Path("sheet.dxf").read_text())
    shows(page, "#picker", "Click the face")
    settled(page, "sheet-1")
    click(page, pixel(page, 300, 400, "#sheet"))
    shows(page, "#verdict", "Collides")
    settled(page)
    page.get_by_label("bosses").uncheck()
    settled(page, "sheet-2")
    page.click("#fit")
    shows(page, "#verdict", "Fits")
    settled(page, "sheet-3")
    spec = downloaded(page, "toml")
    assert tomllib.loads(spec.read_text())["space"]["inside"]["layers"] == ["0", "notes"]
    xmin, ymin, xmax, ymax = cadlink.envelope(cadlink.load(spec)).bounds
    assert 230 < xmin < xmax < 610
    assert 180 < ymin < ymax < 920
    assert cli("check", spec).out.splitlines()[-1] == page.inner_text("#verdict")

    # A pivot snaps to the middle of a hole.
    page.get_by_label("bosses").check()
    settled(page)
    drag(page, joint(page, "A0"), joint(page, "A0") + 30, pixel(page, 420, 770) + 3 + 2j)
    assert cadlink.load(downloaded(page, "toml")).design.positions[0].joints["A0"] == pytest.approx(
        (420, 770)
    )


@pytest.mark.long
def test_two_poses_of_a_lid_give_a_hinge(page):
    without_space(page)
    choose(page, "motion")
    settled(page)
    button(page, "Clear").click()
    shows(page, "#verdict", "2 more poses")
    click(page, pixel(page, 100, 0))
    settled(page)
    page.select_option("#shape-role", "carried")
    button(page, "Draw a box").click()
    drag(page, pixel(page, 0, 0), pixel(page, 200, 20))
    settled(page, "lid-1")
    button(page, "Pose").click()
    drag(page, pixel(page, 0, 40), pixel(page, 50, 90))
    button(page, "Pivots").click()
    drag(page, pixel(page, 0, -150), pixel(page, 200, -30))
    settled(page, "lid-2")
    drag(page, middle(button(page, "pose 2")), pixel(page, -20, 80))
    settled(page)
    drag(page, middle(button(page, "turn pose 2")), pixel(page, -20, 80) - 40j)
    drag(page, middle(button(page, "corner 3 of the pivots' box")), pixel(page, 160, -40))
    settled(page)
    button(page, "Candidate 2").click()
    settled(page, "lid-3")
    spec = downloaded(page, "toml")
    keys = tomllib.loads(spec.read_text())
    assert keys["mechanism"]["poses"] == [[100, 0, 0], [-20, 80, 90]]
    assert (keys["mechanism"]["pivots_in"], keys["carries"][0]["box"]) == (
        [0, -150, 160, -40],
        [0, 0, 200, 20],
    )
    joints = {name: complex(*at) for name, at in keys["mechanism"]["joints"].items()}
    first, second, _ = cadlink.load(spec).design.positions
    (point,), (turn,) = traced(joints, np.radians([second.input - first.input]))
    assert (joints["K"], point, turn) == pytest.approx((100, -20 + 80j, 1j), abs=1e-5)
    assert all(0 <= joints[it].real <= 160 and -150 <= joints[it].imag <= -40 for it in ("A0", "B0"))


@pytest.mark.long
def test_a_path_is_drawn_freehand_and_its_search_can_be_stopped(page):
    without_space(page)
    choose(page, "path")
    settled(page)
    button(page, "Point").click()
    held = []
    # The search is held back, so that it cannot end before it is stopped.
    page.route("**/api/scene", lambda it: it.continue_() if held else held.append(it))
    page.route(re.compile(r"search\?[^&]*$"), lambda it: it.fulfill(json={"share": 0.4}))
    with page.expect_request("**/api/scene"):
        drag(
            page, *(pixel(page, 50 + 45 * np.cos(it), 60 + 20 * np.sin(it)) for it in np.linspace(0, 6.2, 13))
        )
    shows(page, "#verdict", "Searching")
    with page.expect_response(re.compile("stop")):
        page.click("#stop")
    held[0].continue_()
    shows(page, "#verdict", "was stopped")
    enter(page, "mechanism.min_transmission_angle", "35")
    settled(page, "path-1")
    design = cadlink.load(downloaded(page, "toml")).design
    assert (len(design.targets), design.requirements["closed"], design.quality["max_error"] < 2) == (
        16,
        True,
        True,
    )


def test_no_verdict_shows_before_it_is_proved(page):
    settled(page)
    held = []
    page.route("**/api/scene", lambda it: held.append(it), times=1)
    with page.expect_request("**/api/scene"):
        enter(page, "mechanism.stroke", "400")
    shows(page, "#figures", "511.64")
    assert (page.inner_text("#verdict"), page.locator("#details").is_visible()) == ("Checking…", False)
    held[0].continue_()
    shows(page, "#verdict", "Collides")


def test_a_design_becomes_a_linkage_that_pauses_under_the_pointer_and_follows_the_keys(page):
    settled(page)
    verdict = page.inner_text("#verdict")
    button(page, "Edit as linkage").click()
    settled(page, "converted")
    assert (page.input_value("#type"), page.inner_text("#verdict")) == ("linkage", verdict)
    page.click("#play")
    page.locator("#input", has_not_text=page.inner_text("#input")).wait_for()
    button(page, "joint A0").hover()
    resting = page.inner_text("#input")
    page.wait_for_timeout(200)
    assert page.inner_text("#input") == resting
    page.mouse.move(5, 5)
    page.locator("#input", has_not_text=resting).wait_for()
    page.focus("#stage")
    while page.evaluate("document.activeElement.ariaLabel") != "joint A0":
        page.keyboard.press("Tab")
    for _ in range(3):
        page.keyboard.press("ArrowUp")
    x, y = saved(page)["mechanism"]["joints"]["A0"]
    assert (x, y in (3, 6, 15)) == (0, True)
    button(page, "joint B").press("Delete")
    assert list(saved(page)["mechanism"]["bodies"]) == ["crank"]


@pytest.mark.long
def test_a_step_housing_shows_its_section(page):
    need_example("step-housing")
    without_space(page)
    drop(page, "case.step", (EXAMPLES / "step-housing.step").read_text())
    shows(page, "#picker", "The section")
    settled(page, "step-1")
    floor = page.get_attribute("#sheet .solid", "d")
    click(page, middle(page.locator("#depth")))
    page.locator(f'#sheet .solid:not([d="{floor}"])').wait_for()
    settled(page, "step-2")
    assert (floor.count("Z"), page.get_attribute("#sheet .solid", "d").count("Z")) == (1, 2)
    assert saved(page)["space"]["keep_out"][0]["at"] == float(page.inner_text("#depth-text"))
