import csv
import datetime
import json
import subprocess
import sys
from concurrent.futures import Executor, Future
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import cadlink
from cadlink.jobs.batch import WINDOW

from support import EXAMPLES, need_module

CLEAN = "name,type,stroke,time_ratio,output_angle\nPresse ä,quick-return,200.5,1.25,\nflap,slider-rocker,1500,,120\n"


class AtOnce(Executor):
    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


def summary(folder):
    with Path(folder, "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def checked(tmp_path, monkeypatch):
    monkeypatch.setenv("CADLINK_DEBUG", "1")

    def run(content, **options):
        if content is not None:
            (tmp_path / "table").write_bytes(content.encode() if isinstance(content, str) else content)
        cadlink.batch(tmp_path / "table", tmp_path / "out", check_only=True, executor=AtOnce(), **options)
        return summary(tmp_path / "out")

    return run


def results(rows):
    return [{key: value for key, value in row.items() if key != "row" and "." not in key} for row in rows]


def test_the_summary_holds_what_check_gives(checked):
    press, flap = checked(CLEAN)
    assert (press["row"], press["name"], press["status"], press["rocker"]) == ("2", "Presse ä", "solved", "")
    expected = cadlink.check(cadlink.slider_rocker(stroke=1500, output_angle=120))
    assert [float(flap[key]) for key in ("rocker", "swept_area")] == [
        expected["dimensions"]["rocker"],
        expected["space"]["area"],
    ]


GERMAN = (
    "Name;TYPE;Stroke;Time Ratio;output-angle\r\n"
    "Presse ä;Quick Return;200,5;1,250;\r\n;;;;\r\nflap;slider-rocker;1.500,0;-;120°\r\n"
)


@pytest.mark.parametrize(
    "content",
    [
        GERMAN.encode("cp1252"),
        ("Unsere Pressen, 2026;;;;\r\n\r\n" + GERMAN).encode("utf-8-sig"),
        ("sep=;\n" + GERMAN).encode(),
        GERMAN.replace(";", "\t").encode("utf-16"),
        "name, type, stroke [cm], mechanism.time_ratio, Output angle (°),\n"
        '"Presse ä",quick-return,"20,05","1,25"\nflap,slider-rocker,1.5 m,,120,,\n\n',
    ],
)
def test_tables_as_excel_saves_them(content, checked):
    assert results(checked(content)) == results(checked(CLEAN))


def test_a_workbook(checked, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("designs")
    for row in (
        ["Family"],
        [],
        [None, "Name", "Type", "Stroke", "Time ratio", "Output angle"],
        [None, "Presse ä", "quick-return", 200.5, 1.25],
        [None, "flap", "slider-rocker", "1500", None, 120],
    ):
        sheet.append(row)
    book.save(tmp_path / "table")
    assert results(checked(None)) == results(checked(CLEAN))
    sheet["E4"], sheet["D5"] = datetime.date(2026, 4, 1), "=2*700"
    book.save(tmp_path / "table")
    date, formula = checked(None)
    assert ("a date" in date["message"], "formula" in formula["message"], formula["row"]) == (True, True, "5")


def test_a_bad_row_stops_no_other(checked, spec):
    rows = checked(
        'stroke,time_ratio\n200,1.2\n"1,200",1.2\n200,1,2\n\n200,3.5\nabc,1.2\n-5,1.2\n300,\n', base=spec()
    )
    assert [(row["row"], row["status"]) for row in rows] == [
        ("2", "solved"),
        ("3", "error"),
        ("4", "error"),
        ("6", "no-solution"),
        ("7", "error"),
        ("8", "error"),
        ("9", "solved"),
    ]
    assert "may mean 1.2 or 1200" in rows[1]["message"]
    assert "decimal comma" in rows[2]["message"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("type,strok\nquick-return,1", "did you mean 'stroke'"),
        ("type,Kunde,Drehzahl (rpm)\nquick-return,1,1", "'Kunde', .* mean 'rpm'.* start its heading with #"),
        ("stroke,Stroke (cm)\n1,1", "two columns"),
        ("a,b\n1,2", "no row of headings"),
        ("", "no row of headings"),
        ("type,stroke", "no rows"),
        ('type,stroke\n"a,1\nb,2', "quotes"),
    ],
)
def test_a_table_that_cannot_be_read(content, message, checked, tmp_path):
    with pytest.raises(cadlink.InputError, match=message):
        checked(content)
    assert not (tmp_path / "out").exists()


def test_text_stays_text(checked, spec):
    (row,) = checked('name,stroke,# customer\n"1,200",100,=1+1', base=spec())
    assert (row["name"], row["# customer"], row["status"]) == ("1,200", "'=1+1", "solved")


def test_rows_are_handed_out_no_faster_than_they_come_back(tmp_path):
    class Counting(Executor):
        handed = 0

        def submit(self, function, job):
            self.handed += 1
            return AtOnce().submit(lambda: {"status": "solved"})

    (tmp_path / "many.csv").write_text("stroke\n" + "100\n" * 3000)
    pool, ahead = Counting(), []
    cadlink.batch(
        tmp_path / "many.csv",
        tmp_path,
        check_only=True,
        executor=pool,
        progress=lambda done, _: ahead.append(pool.handed - done),
    )
    assert (len(summary(tmp_path)), max(ahead)) == (3000, WINDOW - 1)


@pytest.mark.long
def test_the_command_builds_a_folder_each_with_a_spec_that_gives_it_again(cli):
    Path("family.csv").write_text('name,stroke,placement.origin\n../a,180,\n../A,200,"[90, 0]"\nb,x,\n')
    outcome = cli("batch", "family.csv", "--base", EXAMPLES / "housing-fits.toml", "--json")
    assert (outcome.status, outcome.json["statuses"]) == (2, {"fits": 1, "collides": 1, "error": 1})
    assert "row 4: " in outcome.err
    folders = [Path("outputs/family", row["folder"]) for row in summary("outputs/family")[:2]]
    assert sorted(it.name for it in Path("outputs/family").iterdir()) == ["_A-row-3", "_a", "summary.csv"]
    for folder in folders:
        assert (
            json.loads((folder / "result.json").read_text())
            == cli("check", folder / "spec.toml", "--json").json
        )
        assert (folder / "report.html").exists()


@pytest.mark.long
def test_on_a_dask_cluster(tmp_path):
    need_module("distributed")
    subprocess.run([sys.executable, EXAMPLES / "batch_on_dask.py"], cwd=tmp_path, check=True, timeout=120)
    cadlink.batch(EXAMPLES / "family.csv", tmp_path, check_only=True, executor=AtOnce())
    assert summary(tmp_path / "outputs/family") == summary(tmp_path)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_damaged_table_gets_an_answer_or_a_message(kind, checked, tmp_path):
    original, rng, answers = GERMAN.encode(), np.random.default_rng(5), 0
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for line in CLEAN.splitlines():
            book.active.append(line.split(","))
        book.save(tmp_path / "table")
        original = (tmp_path / "table").read_bytes()
    for _ in range(80):
        data = bytearray(original)
        for place in rng.integers(len(data), size=rng.integers(1, 4)):
            data[place : place + rng.integers(2)] = bytes([rng.choice(list(b'";,.\n\t\0[]-e9\xff '))])
        try:
            answers += bool(checked(bytes(data)))
        except cadlink.InputError as error:
            assert "table" in str(error)
    assert answers
