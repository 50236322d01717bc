import csv
import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import cadlink
from cadlink.core.files import safe_name
from cadlink.mechanisms.record import TYPES

from support import EXAMPLES, PRESS, need_example, strict_json

NOMINAL = "the deviation is nominal, and finer than usual machining keeps; [tolerances] gives it as made"
FILES = {
    "result.json",
    "drawing.dxf",
    "drawing.pdf",
    "envelope.dxf",
    "motion.gif",
    "motion.mp4",
    "kinematics.csv",
    "report.html",
}


WITHOUT_SOLIDS = "import sys; sys.modules['build123d'] = None; from cadlink.cli import run; run()"


def contents(folder):
    return {
        it.relative_to(folder).as_posix(): it.read_bytes() for it in Path(folder).rglob("*") if it.is_file()
    }


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda it: it.stem)
@pytest.mark.long(but=3)
def test_every_example_builds(example, cli, quick_build):
    need_example(example.stem)
    outcome = cli("build", example)
    assert outcome.status == (example.stem in ("housing-collides", "housing-tight", "lid-hinge"))
    written = contents(f"outputs/{example.stem}")
    result = strict_json(written["result.json"])
    cut = [link for link in result["links"] if not link.startswith("ram_")]
    assert FILES | {f"parts/{link}.dxf" for link in cut} <= written.keys()
    assert result == cli("check", example, "--json").json


@pytest.mark.parametrize("type", TYPES)
@pytest.mark.long(but=2)
def test_a_new_spec_works_as_it_is_and_with_all_its_tables(type, cli):
    assert cli("new", type.upper().replace("-", " ")).status == 0
    outcome = cli("check", f"{type}.toml", "--json")
    assert (outcome.status, outcome.json["type"]) == (0, type)
    assert outcome.err == (f"warning: {NOMINAL}\n" if type == "lambda-line" else "")
    assert cli("new", type).status == 2
    own, _, common = Path(f"{type}.toml").read_text(encoding="utf-8").partition("keys.\n")
    Path("all.toml").write_text(own + "\n" + common.replace("\n# ", "\n"), encoding="utf-8")
    assert cli("draw", "all.toml", "-o", "a.dxf").status == 0


def test_exit_statuses(cli, spec):
    spec("[space.inside]\nbox = [-50, -50, 50, 50]")
    assert [cli(command, "spec.toml").status for command in ("solve", "check", "table")] == [0, 1, 0]
    assert "warning: Collides" in cli("draw", "spec.toml", "-o", "a.dxf").err
    impossible = cli("solve", "spec.toml", "--json", "--set", "mechanism.min_transmission_angle=80")
    assert (impossible.status, impossible.out) == (1, "")
    for usage in (["solve"], ["solv", "spec.toml"], ["draw", "spec.toml", "-o", "a.dwg"], ["solve", "."]):
        assert cli(*usage).status == 2


def test_the_table(cli, spec):
    rows = list(csv.DictReader(cli("table", spec(), "--steps", 4).out.splitlines()))
    assert list(rows[0])[:7] == ["input", "A0_x", "A0_y", "A_x", "A_y", "B_x", "B_y"]
    assert [float(row["input"]) - float(rows[0]["input"]) for row in rows] == pytest.approx(
        [0, -90, -180, -270, -360]
    )
    (row,) = csv.DictReader(cli("table", "spec.toml", "--at", "-90").out.splitlines())
    assert float(row["transmission_angle"]) == pytest.approx(47.2, abs=0.01)
    for options in (["--at", "1,x"], ["--steps", 0], ["--steps", 2, "--at", 1]):
        assert cli("table", "spec.toml", *options).status == 2


@pytest.mark.long
def test_the_same_spec_gives_the_same_bytes(tmp_path):
    for seed in "12":
        command = [sys.executable, "-c", WITHOUT_SOLIDS, "build", EXAMPLES / "carton-pusher.toml", "-o", seed]
        command += ["--skip", "gif,mp4"]
        subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": seed}, check=True, capture_output=True
        )
    first, second = contents(tmp_path / "1"), contents(tmp_path / "2")
    assert len(first) > 10
    assert [name for name in first if first[name] != second[name]] == []


def test_a_rebuild_removes_only_its_own_stale_files(cli, spec, quick_build):
    cli("build", spec(), "-o", "out")
    Path("out/parts/mine.dxf").write_text("mine")
    Path("out/parts/slider.dxf").write_text("edited")
    cli("build", EXAMPLES / "straight-line-45.toml", "-o", "out")
    parts = set(contents("out/parts"))
    assert {"mine.dxf", "slider.dxf", "rod.dxf"} <= parts
    assert not {"coupler.dxf", "slider-shoe.dxf"} & parts


@pytest.mark.parametrize("fault", ["interrupt", "full disk", "folder in the way"])
def test_a_failed_build_leaves_the_earlier_files(fault, cli, spec, monkeypatch, quick_build):
    Path("out").mkdir()
    for name in ("drawing.dxf", "result.json"):
        Path("out", name).write_text("earlier")
    write_bytes = Path.write_bytes

    def failing(path, data):
        if data.startswith(b"%PDF"):
            raise (
                KeyboardInterrupt
                if fault == "interrupt"
                else OSError(errno.ENOSPC, "No space left on device")
            )
        return write_bytes(path, data)

    if fault == "folder in the way":
        Path("out/motion.gif").mkdir()
    else:
        monkeypatch.setattr(Path, "write_bytes", failing)
    outcome = cli("build", spec(), "-o", "out")
    assert outcome.status == (130 if fault == "interrupt" else 2)
    assert contents("out") == {"drawing.dxf": b"earlier", "result.json": b"earlier"}
    message = {
        "interrupt": "",
        "full disk": "drawing.pdf: no space left",
        "folder in the way": "it is a folder",
    }
    assert message[fault] in outcome.err
    assert ".~" not in outcome.err


def is_encoding(process):
    try:
        return "libx264" in process.cmdline()
    except psutil.Error:
        return False


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
@pytest.mark.long(but=1)
def test_a_build_that_is_stopped_leaves_no_half_file_and_no_ffmpeg(name, spec, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/motion.gif").write_text("earlier")
    # A runner that starts the tests in the background has them ignore Ctrl-C.
    script = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler); {WITHOUT_SOLIDS}"
    with psutil.Popen(
        [sys.executable, "-c", script, "build", spec(), "-o", tmp_path / "out"], stderr=subprocess.PIPE
    ) as build:
        while not any(map(is_encoding, build.children(recursive=True))):
            assert build.poll() is None
            time.sleep(0.02)
        encoders = build.children(recursive=True)
        build.send_signal(getattr(signal, name))
        assert b"Traceback" not in build.communicate()[1]
    assert [
        it for it in psutil.wait_procs(encoders, timeout=2)[1] if it.status() != psutil.STATUS_ZOMBIE
    ] == []
    left = {
        file: data
        for file, data in contents(tmp_path / "out").items()
        if not (name == "SIGKILL" and file.startswith(".~cl-"))
    }
    assert left == {"motion.gif": b"earlier"}


def test_a_file_in_the_place_of_the_folder(cli, spec):
    outcome = cli("build", spec(), "-o", "spec.toml/out")
    assert (outcome.status, Path("spec.toml").read_text()) == (2, PRESS)
    assert "a file stands where a folder is needed" in outcome.err


@pytest.mark.parametrize(
    "name", ["../up", "/etc/x", "C:\\x", "..", "con", "NUL.txt", "a\0b", "x" * 999, "a. "]
)
def test_a_name_stays_in_the_output_folder(name, tmp_path):
    (tmp_path / safe_name(name)).mkdir()
    (made,) = tmp_path.iterdir()
    assert made.name == safe_name(name)
    assert made.name.split(".")[0].lower() not in ("con", "nul", "")
    assert not made.name.endswith((".", " "))


def test_solve_loads_no_drawing_library(spec):
    script = (
        "import sys; from cadlink.cli import main; main(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", script, "solve", spec()], capture_output=True, text=True, check=True
    )
    assert "Position 3" in loaded.stdout
    assert not {"matplotlib", "ezdxf", "scipy", "PIL"} & set(loaded.stderr.split())


def test_every_public_name_loads():
    assert all(getattr(cadlink, name).__doc__ for name in cadlink.__all__)


@pytest.mark.long
def test_a_second_process_changes_no_byte_and_its_failure_loses_nothing(spec, tmp_path):
    built = []
    # In the second, the other process ends at once.
    for before in ("", "from cadlink.jobs import second_process as it; it.__name__ = 'absent'; "):
        folder = tmp_path / f"out{len(built)}"
        arguments = ["build", spec(), "-o", folder]
        subprocess.run(
            [sys.executable, "-c", before + WITHOUT_SOLIDS, *arguments], check=True, capture_output=True
        )
        built.append(contents(folder))
    assert built[0].keys() >= FILES
    assert [name for name in built[0] | built[1] if built[0].get(name) != built[1].get(name)] == []
