"""Files that other programs hold, and names and paths that Windows refuses. On Windows the locks are real."""

import errno
import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import cadlink
from cadlink.core import files
from cadlink.jobs import output_folder

DESIGN = cadlink.quick_return(stroke=200, time_ratio=1.2)
# A build of result.json, kinematics.csv and parts.csv takes no time.
SLOW = ["dxf", "pdf", "gif", "mp4", "html", "step"]


class Locks:
    """Holds files as Excel does: with an open handle on Windows, and elsewhere by refusing what that would."""

    def __init__(self, monkeypatch):
        self.held = {}
        if os.name != "nt":
            for name in ("replace", "rename"):
                monkeypatch.setattr(os, name, self._guarded(getattr(os, name)))

    def _guarded(self, move):
        def guarded(*paths):
            if any(held.is_relative_to(Path(path).absolute()) for path in paths for held in self.held):
                raise PermissionError(errno.EACCES, "Permission denied")
            return move(*paths)

        return guarded

    def hold(self, path):
        if Path(path).absolute() not in self.held:
            self.held[Path(path).absolute()] = Path(path).open("rb")  # noqa: SIM115

    def release(self):
        while self.held:
            self.held.popitem()[1].close()


@pytest.fixture
def locks(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(files, "PAUSES", (0, 0, 0))
    made = Locks(monkeypatch)
    yield made
    made.release()


def contents(folder):
    found = (it for it in Path(folder).rglob("*") if it.is_file())
    return {it.relative_to(folder).as_posix(): it.read_bytes() for it in found}


def earlier(*names):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(b"earlier")


def no_work(*arguments, **options):
    raise AssertionError("the work has begun")


def test_a_file_that_a_scanner_holds_for_a_moment_is_waited_for(locks, monkeypatch):
    earlier("a.txt", "out/parts.csv")
    monkeypatch.setattr(time, "sleep", lambda seconds: locks.release())
    locks.hold("a.txt")
    files.write_file("a.txt", "new")
    cadlink.build(DESIGN, "out", skip=SLOW, progress=lambda *_: locks.hold("out/parts.csv"))
    assert Path("a.txt").read_text() == "new"
    assert Path("out/parts.csv").read_text().startswith("part,kind")
    assert sorted(os.listdir("out")) == [".cadlink-files", "kinematics.csv", "parts.csv", "result.json"]  # noqa: PTH208


@pytest.mark.parametrize("name", ["drawing.dxf", "parts/crank.dxf", "motion.mp4"])
def test_a_build_refuses_an_open_file_before_any_work(name, locks, monkeypatch):
    earlier(f"out/{name}")
    locks.hold(f"out/{name}")
    monkeypatch.setattr("cadlink.jobs.build.check", no_work)
    with pytest.raises(cadlink.InputError, match=f"{Path(name).name}: .*open in another program"):
        cadlink.build(DESIGN, "out")
    assert contents("out") == {name: b"earlier"}


def test_an_open_file_that_is_skipped_is_no_hindrance(locks):
    earlier("out/drawing.dxf")
    locks.hold("out/drawing.dxf")
    cadlink.build(DESIGN, "out", skip=SLOW)
    assert Path("out/result.json").exists()


def test_a_build_whose_file_is_opened_meanwhile_keeps_both_sets(locks):
    earlier("out/kinematics.csv", "out/result.json")
    for kept in ("new-files", "new-files-2"):
        with pytest.raises(cadlink.InputError, match=f"result.json: .*kept in out.{kept}$"):
            cadlink.build(DESIGN, "out", skip=SLOW, progress=lambda *_: locks.hold("out/result.json"))
        locks.release()
    cadlink.build(DESIGN, "clean", skip=SLOW)
    new = {
        f"{it}/{name}": data
        for it in ("new-files", "new-files-2")
        for name, data in contents("clean").items()
    }
    assert contents("out") == new | {"kinematics.csv": b"earlier", "result.json": b"earlier"}


@pytest.mark.parametrize("interrupted", [False, True])
def test_a_failed_rollback_keeps_the_only_copy_for_good(interrupted, locks, monkeypatch):
    earlier("out/kinematics.csv", "out/result.json")

    def move_and_seize(source, target):
        if target == Path("out/result.json") and source.parent.name != "old-files":
            locks.hold("out/kinematics.csv")
            locks.hold(source)
            if interrupted:
                raise KeyboardInterrupt
        files.move(source, target)

    with monkeypatch.context() as patch, pytest.raises(cadlink.InputError) as raised:
        patch.setattr(output_folder, "move", move_and_seize)
        cadlink.build(DESIGN, "out", skip=SLOW)
    assert f"are in {Path('out/old-files')}" in str(raised.value)
    assert "has the new kinematics.csv" in str(raised.value)
    assert Path("out/result.json").read_bytes() == b"earlier"
    locks.release()
    Path("out/.~cl-0000").mkdir()
    for path in Path("out").iterdir():
        os.utime(path, (1e9, 1e9))
    cadlink.build(DESIGN, "out", skip=SLOW)
    assert contents("out/old-files") == {"kinematics.csv": b"earlier"}
    assert not list(Path("out").glob(".~*"))
    if not interrupted:
        assert {name: contents("out")[name] for name in contents("out/new-files")} == contents(
            "out/new-files"
        )
        assert len(contents("out/new-files")) == 4


def test_a_batch_checks_its_summary_first_and_keeps_it_if_it_is_opened_later(locks):
    Path("family.csv").write_text("name,type,stroke,time_ratio\na,quick-return,200,1.2\n")
    earlier("out/summary.csv")
    with ThreadPoolExecutor(1) as pool:
        options = {"check_only": True, "executor": pool}
        with pytest.raises(cadlink.InputError, match=r"kept as out.summary-new\.csv"):
            cadlink.batch("family.csv", "out", progress=lambda *_: locks.hold("out/summary.csv"), **options)
        with pytest.raises(cadlink.InputError, match=r"summary\.csv: .*open in another program\?\)$"):
            cadlink.batch("family.csv", "out", progress=no_work, **options)
    assert sorted(contents("out")) == ["summary-new.csv", "summary.csv"]
    assert "2,a,solved" in Path("out/summary-new.csv").read_text()


@pytest.mark.parametrize("name", ["spec.toml", "drawing.pdf"])
def test_a_row_with_an_open_file_is_refused_before_its_work(name, locks, monkeypatch):
    Path("family.csv").write_text("name,type,stroke,time_ratio\na,quick-return,200,1.2\n")
    earlier(f"out/a/{name}")
    locks.hold(f"out/a/{name}")
    monkeypatch.setattr("cadlink.jobs.build.check", no_work)
    with ThreadPoolExecutor(1) as pool:
        (problem,) = cadlink.batch("family.csv", "out", executor=pool)["problems"]
    assert f"{name}: " in problem["message"]
    assert contents("out/a") == {name: b"earlier"}


@pytest.mark.parametrize(
    ("command", "name"), [("draw", "a.dxf"), ("animate", "a.gif"), ("chart", "a.png"), ("fit", "a.toml")]
)
def test_a_single_file_is_checked_first(command, name, cli, spec, locks):
    earlier(name)
    locks.hold(name)
    outcome = cli(command, spec(), "-o", name)
    assert (outcome.status, sorted(contents("."))) == (2, [name, "spec.toml"])
    assert f"cannot write {name}: " in outcome.err


def test_a_single_file_that_is_opened_meanwhile_is_kept(locks):
    earlier("a.gif", "a-new.gif")
    with pytest.raises(cadlink.InputError, match=r"kept as a-new-2\.gif"):
        cadlink.animate(DESIGN, "a.gif", frames=2, size=(64, 64), progress=lambda *_: locks.hold("a.gif"))
    starts = {name: data[:6] for name, data in contents(".").items()}
    assert starts == {"a.gif": b"earlie", "a-new.gif": b"earlie", "a-new-2.gif": b"GIF89a"}


RESERVED = [
    "CON",
    "prn",
    "Aux.x",
    "nul .txt",
    "COM0",
    "com9.a.b",
    "LPT¹",
    "com³.dxf",
    "CONIN$",
    "conout$",
    "CLOCK$",
]


@pytest.mark.parametrize("name", RESERVED)
def test_a_reserved_name_is_made_safe_or_refused(name, cli, spec, monkeypatch):
    assert files.safe_name(name) == files.safe_name(f" {name} .") == f"_{name}"
    monkeypatch.setattr(files, "WINDOWS", True)
    for arguments in (
        ["build", spec(), "-o", name],
        ["draw", spec(), "-o", f"{name}.dxf"],
        ["draw", spec(), "-o", f"a/{name}/b.dxf"],
        ["new", "quick-return", name],
    ):
        outcome = cli(*arguments)
        assert (outcome.status, "Windows reserves the name" in outcome.err) == (2, True)
    assert [it.name for it in Path().iterdir()] == ["spec.toml"]


@pytest.mark.parametrize("name", ["console", "com10", "nul-1", "aux 2", "a.con"])
def test_a_name_that_only_starts_like_a_device_stays(name):
    assert files.safe_name(name) == name


def test_the_path_limit_is_named_and_our_drafts_add_little_to_a_path(tmp_path, monkeypatch):
    """Wine has no limit, and Windows may have it turned off, so it is simulated everywhere."""
    real = os.open

    def limited(path, *arguments, **options):
        if len(str(path)) >= 260:
            raise FileNotFoundError(errno.ENOENT, "No such file or directory", str(path))
        return real(path, *arguments, **options)

    def folder(length):
        return tmp_path / ("x" * (length - len(str(tmp_path)) - 1))

    monkeypatch.setattr(files, "WINDOWS", True)
    monkeypatch.setattr(os, "open", limited)
    files.write_file(folder(247) / "result.json", "")
    cadlink.build(DESIGN, folder(234), skip=SLOW)
    with pytest.raises(cadlink.InputError, match=r"x.kinematics\.csv: .* 265 characters.* limit is 260"):
        cadlink.build(DESIGN, folder(240), skip=SLOW)
    with pytest.raises(cadlink.InputError, match="no such file"):
        files.read_bytes(tmp_path / "absent", 1)


def test_skip_leaves_files_out_and_removes_those_of_the_last_design(cli, spec, monkeypatch):
    monkeypatch.setattr("cadlink.jobs.pictures.write_animations", no_work)
    for name in ("jobs.drawings.drawing", "export.report.report_html", "export.solids.solid_bytes"):
        monkeypatch.setattr(f"cadlink.{name}", no_work)
    cadlink.build(DESIGN, "out", skip=SLOW)
    outcome = cli(
        "build", spec(), "-o", "out", "--skip", ".STEP, mp4,gif", "--skip", "Dxf,pdf,html,csv", "--json"
    )
    assert (outcome.status, sorted(contents("out"))) == (0, [".cadlink-files", "result.json"])
    assert outcome.json == json.loads(Path("out/result.json").read_text())
    assert "step" not in outcome.err
    refused = cli("build", spec(), "--skip", "avi")
    assert (refused.status, "'avi': choose from csv, dxf, gif" in refused.err) == (2, True)
