"""What a user does on the design page. CADLINK_SCREENSHOTS names a folder for a picture of each step."""

import os
import re
from pathlib import Path


def shows(page, selector, text):
    page.locator(selector, has_text=re.compile(re.escape(text).replace("\\ ", " "))).first.wait_for()


def field(key):
    return f'[id="{key}"]'


def enter(page, key, text):
    page.fill(field(key), text)
    page.press(field(key), "Enter")


def choose(page, type):
    from playwright.sync_api import expect

    with page.expect_response("**/api/scene"):
        page.select_option("#type", type)
    expect(page).to_have_title(f"{type} · cadlink", timeout=30_000)


def downloaded(page, kind):
    with page.expect_download() as download:
        page.click(f'#downloads [data-kind="{kind}"]')
    download.value.save_as(download.value.suggested_filename)
    return Path(download.value.suggested_filename)


def drop(page, name, text):
    files = page.evaluate_handle(
        "([name, text]) => { const it = new DataTransfer(); it.items.add(new File([text], name)); return it; }",
        [name, text],
    )
    page.dispatch_event("#stage", "drop", {"dataTransfer": files})


def settled(page, step=None):
    page.wait_for_selector("body[data-ready] #busy:empty", state="attached")
    if step and (folder := os.environ.get("CADLINK_SCREENSHOTS")):
        page.screenshot(path=Path(folder) / f"{step}.png")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def middle(locator):
    box = locator.bounding_box()
    return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def pixel(page, x, y, picture="#stage"):
    """Where a point of the drawing is on screen."""
    script = "(it, at) => new DOMPoint(...at).matrixTransform(it.getScreenCTM()).toJSON()"
    at = page.locator(f"{picture} > g").first.evaluate(script, [x, y])
    return complex(at["x"], at["y"])


def click(page, at):
    page.mouse.click(at.real, at.imag)


def drag(page, start, *stops):
    page.mouse.move(start.real, start.imag)
    page.mouse.down()
    for at in stops:
        page.mouse.move(at.real, at.imag, steps=3)
    page.mouse.up()
