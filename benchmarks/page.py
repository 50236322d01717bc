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
CASES = [
    ("crank-press", "stroke", 700),
    ("housing-fits", "stroke", 180),
    ("slider-rocker-160", "output_angle", 140),
]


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
                    times = [
                        page.evaluate(CHANGE, [f"mechanism.{key}", first + step]) for step in range(1, 21)
                    ]
                    page.close()
                finally:
                    server.terminate()
            print(
                f"page, {key} of {example}: median {statistics.median(times):.0f} ms, longest {max(times):.0f} ms"
            )
