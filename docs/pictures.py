"""Makes the pictures of the README, the tutorial and the gallery: python docs/pictures.py

It needs the extras of the tests, and Chromium for the page.
"""

import io
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

import cadlink
from cadlink.cli import main as command
from cadlink.export.lettering import font_folder

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES, PICTURES = ROOT / "examples", ROOT / "outputs/readme"
THUMBNAIL, COLUMNS = (320, 190), 4


def follow_tutorial():
    """In the working folder. Gives each command's exit status, beside the one that the tutorial states."""
    shutil.copytree(EXAMPLES, "examples")
    for kind, code in re.findall(
        r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text("utf-8"), re.DOTALL
    ):
        if kind == "toml":
            with Path("slide.toml").open("a", encoding="utf-8") as spec:
                spec.write(code + "\n")
        for line in code.splitlines() if kind == "sh" else ():
            yield command(shlex.split(line, comments=True)[1:]), int("exits with 1" in line)


def save(picture, name, width):
    picture = picture.convert("RGB")
    picture.thumbnail((width, 10 * width), Image.Resampling.LANCZOS)
    picture.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(
        PICTURES / name, optimize=True
    )


def frame(spec, size=(960, 540)):
    return Image.open(io.BytesIO(cadlink.animate(cadlink.load(spec), frames=2, size=size).gif)).convert("RGB")


def sheet(spec):
    cadlink.draw(cadlink.load(spec), "sheet.png")
    return Image.open("sheet.png")


def tiled(pictures, columns):
    width, height = pictures[0].size
    whole = Image.new("RGB", (columns * width, -(-len(pictures) // columns) * height), "white")
    for number, picture in enumerate(pictures):
        whole.paste(picture, (number % columns * width, number // columns * height))
    return whole


def tutorial():
    assert all(status == stated for status, stated in follow_tutorial())
    save(Image.open("diagram.png"), "tutorial-diagram.png", 1100)
    save(Image.open("faces.png"), "tutorial-faces.png", 1000)
    save(tiled([frame("slide.toml"), frame("fitted.toml")], 2), "tutorial-fit.png", 1500)
    save(sheet("fitted.toml"), "tutorial-sheet.png", 1500)


def gallery():
    font, tiles = ImageFont.truetype(font_folder() / "DejaVuSans.ttf", 14), []
    for spec in sorted(EXAMPLES.glob("*.toml")):
        # The frame's captions are cut off.
        picture = frame(spec, (960, 620)).crop((0, 60, 960, 572)).resize((320, 170), Image.Resampling.LANCZOS)
        tiles.append(tile := Image.new("RGB", (THUMBNAIL[0] + 10, THUMBNAIL[1] + 10), "white"))
        tile.paste(picture, (5, 22))
        ImageDraw.Draw(tile).text((tile.width / 2, 4), spec.stem, "#1f2933", font, anchor="ma")
    save(tiled(tiles, COLUMNS), "gallery.png", 1400)


def readme():
    cadlink.animate(
        cadlink.load(EXAMPLES / "housing-fits.toml"),
        PICTURES / "motion.gif",
        frames=50,
        fps=16,
        size=(640, 360),
    )
    save(sheet(EXAMPLES / "crank-press.toml"), "drawing.png", 1100)


def page():
    from playwright.sync_api import sync_playwright

    serve = [
        sys.executable,
        "-m",
        "cadlink",
        "serve",
        EXAMPLES / "jansen-leg.toml",
        "--port",
        "0",
        "--no-browser",
    ]
    with (
        subprocess.Popen(serve, stderr=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
            )
            window = browser.new_page(viewport={"width": 1366, "height": 740}, reduced_motion="reduce")
            window.goto(re.search(r"http\S+", server.stderr.readline())[0])
            window.wait_for_selector("body[data-ready]")
            window.get_by_role("button", name="Box", exact=True).click()
            window.wait_for_selector("body[data-ready] [data-word=fits]")
            window.click("#worst")
            save(Image.open(io.BytesIO(window.screenshot())), "page.png", 1366)
        finally:
            server.terminate()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for make in (tutorial, gallery, readme, page):
            if make.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                make()
