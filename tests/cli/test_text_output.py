"""The encodings of what is printed and of CSV files."""

import codecs
import csv
import io
import json
import os
import sys

import pytest

import cadlink
from cadlink.cli import main, streams
from cadlink.export.csv_file import csv_text

from support import PRESS

NAMED = f'name = "Größe č 曲"\n{PRESS}'
FOUR_BAR = """
[mechanism]
type = "linkage"
joints = { O = [0, 0], "Ä" = [0, 30], B = [90, 70], Q = [100, 0] }
fixed = ["O", "Q"]
bodies = { crank = ["O", "Ä"], coupler = ["Ä", "B"], rocker = ["Q", "B"] }
driver = "crank"
"""


@pytest.fixture
def piped(monkeypatch):
    """Runs a command into a pipe under a console with this code page, and returns the bytes."""
    for name in ("PYTHONIOENCODING", "PYTHONUTF8"):
        monkeypatch.delenv(name, raising=False)

    def run(page, *arguments, sink=None):
        with monkeypatch.context() as patch:
            patch.setattr(streams, "_console_code_page", lambda: page)
            patch.setattr(sys, "stdout", stream := io.TextIOWrapper(sink or io.BytesIO(), "cp1252"))
            patch.setattr(sys, "stderr", io.StringIO())
            assert main(list(map(str, arguments))) == 0, sys.stderr.getvalue()
            stream.seek(0)
            return stream.detach().read()

    return run


@pytest.mark.parametrize(
    ("page", "asked", "start"),
    [
        (850, "", b"Gr\x94\xe1e c \\u66f2:"),
        (932, "", b"Grosse c \x8b\xc8:"),
        (65001, "", "Größe č 曲:".encode()),
        (0, "", "Größe č 曲:".encode()),
        (850, "cp1250", b"Gr\xf6\xdfe \xe8 \\u66f2:"),
        (0, "ascii:replace", b"Gr??e ? ?:"),
    ],
)
def test_a_pipe_gets_the_encoding_that_its_reader_expects(page, asked, start, piped, spec, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", asked)
    assert piped(page, "solve", spec(text=NAMED)).startswith(start)
    assert (
        json.loads(piped(page, "solve", spec(text=NAMED), "--json").decode("ascii"))["name"] == "Größe č 曲"
    )


def test_signs_stay_readable(piped, spec, monkeypatch):
    whole = piped(0, "check", spec()).decode()
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    plain = whole.replace("°", " deg").replace("×", "x").replace("²", "^2")
    assert piped(0, "check", spec()).decode("ascii") == plain != whole


@pytest.mark.skipif(os.name != "nt", reason="only Windows has console code pages")
def test_the_code_page_is_the_consoles():
    import ctypes

    kernel = ctypes.windll.kernel32
    before = kernel.GetConsoleOutputCP()
    if not kernel.SetConsoleOutputCP(852):
        pytest.skip("there is no console")
    try:
        assert streams._console_code_page() == 852
    finally:
        kernel.SetConsoleOutputCP(before)


def test_a_table_gets_the_byte_order_mark_only_if_it_needs_one(spec, piped, tmp_path, monkeypatch):
    for text, marked in ((PRESS, False), (FOUR_BAR, True)):
        cadlink.build(cadlink.load(spec(text=text)), tmp_path, skip="dxf,pdf,gif,mp4,html,step")
        written = (tmp_path / "kinematics.csv").read_bytes()
        assert written.startswith(codecs.BOM_UTF8) == marked
        assert ("Ä_x" in written.decode()) == marked
    with (tmp_path / "x.csv").open("w+b") as file:
        assert "Ä_x" in piped(866, "table", spec(text=FOUR_BAR), sink=file).decode()
    with (tmp_path / "x.csv").open("w", encoding="cp1252") as file, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", file)
        streams.print_csv(written.decode("utf-8-sig"))
    assert (tmp_path / "x.csv").read_bytes() == written


def test_a_cell_stays_whole_whichever_separator_a_spreadsheet_splits_at():
    for cell in ("a;b", "a\tb", "a,b", 'a "b"', "a\nb", "a\rb"):
        for separator in ",;\t":
            assert list(csv.reader(io.StringIO(csv_text([[cell]]), newline=""), delimiter=separator)) == [
                [cell]
            ]
    assert csv_text([["a", None, -1.5, "=b;", [1, 2]]]) == 'a,,-1.5,"\'=b;","[1, 2]"\n'
