"""From a change of a field to the frame that shows it, in Chromium, while the mechanism moves."""

import re
import shutil
import statistics
import subprocess
import sys

from playwright.sync_api import sync_playwright

from timing import ROOT

CHANGE = """([key, value]) => new Promise((done) => {
  const [field, start] = [document.getElementById(key), performance.now()];
  const finish = () => done(performance.now() - start, watch.disconnect());
  const watch = new MutationObserver(() => requestAnimationFrame(finish));
  watch.observe(document.getElementById("figures"), { childList: true });
  field.value = value;
  field.dispatchEvent(new Event("change"));
})"""
# From a move of the pointer to the frame that shows the new poses, and then to the verdict.
DRAG = """([x, y]) => new Promise((done) => {
  const [start, times] = [performance.now(), []];
  const watch = new MutationObserver(() => requestAnimationFrame(() => {
    if (times.push(performance.now() - start) === 2) done(times, watch.disconnect());
  }));
  watch.observe(document.getElementById("figures"), { childList: true });
  document.getElementById("stage").dispatchEvent(new PointerEvent("pointermove", { clientX: x, clientY: y }));
})"""
CASES = [
    ("crank-press", "stroke", 700),
    ("housing-fits", "stroke", 180),
    ("slider-rocker-160", "output_angle", 140),
    ("housing-fits", "joint A0", 0),
    ("jansen-leg", "joint foot", 0),
]


def dragged(page, name):
    if page.input_value("#type") != "linkage":
        page.get_by_text("Edit as linkage").click()
        page.wait_for_selector("body[data-ready] .loose")
    page.click("#play")
    joint = page.get_by_role("button", name=name).last
    joint.hover()
    page.mouse.down()
    box = joint.bounding_box()
    times = [page.evaluate(DRAG, [box["x"] + 6 + 11 * (-1) ** step, box["y"] + 6]) for step in range(20)]
    print(f"  the proof follows after {statistics.median(it[1] for it in times):.0f} ms")
    return [it[0] for it in times]


def main():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        for example, key, first in CASES:
            command = [
                "-m",
                "cadlink",
                "serve",
                ROOT / f"examples/{example}.toml",
                "--port",
                "0",
                "--no-browser",
            ]
            with subprocess.Popen([sys.executable, *command], stderr=subprocess.PIPE, text=True) as server:
                try:
                    page = browser.new_page(viewport={"width": 1366, "height": 740})
                    page.goto(re.search(r"http\S+", server.stderr.readline())[0])
                    page.wait_for_selector("body[data-ready]")
                    steps = ([f"mechanism.{key}", first + step] for step in range(1, 21))
                    times = [page.evaluate(CHANGE, it) for it in steps] if first else dragged(page, key)
                    page.close()
                finally:
                    server.terminate()
            print(
                f"page, {key} of {example}: median {statistics.median(times):.0f} ms, longest {max(times):.0f} ms"
            )
