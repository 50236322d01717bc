"""Company computers often forbid programs that pip has installed."""

import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import imageio_ffmpeg
import psutil
import pytest

import cadlink

DESIGN = cadlink.quick_return(stroke=200, time_ratio=1.2)


def test_a_build_writes_the_rest_and_leaves_no_old_animation(cli, spec, monkeypatch, quick_build):
    cadlink.build(DESIGN, "out", skip="dxf,pdf,html,csv")
    Path("out/motion.mp4").write_text("the user's own")
    Path("blocked.exe").write_text("no program")
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(Path("blocked.exe").resolve()))
    outcome = cli("build", spec(), "-o", "out", "--skip", "pdf")
    assert outcome.status == 0
    assert [it.name for it in Path("out").glob("motion*")] == ["motion-old.mp4"]
    assert Path("out/parts/crank.dxf").exists()
    *_, cause, renamed = json.loads(Path("out/result.json").read_text())["warnings"]
    assert all(it in cause for it in ("ffmpeg (", "blocked.exe", "IMAGEIO_FFMPEG_EXE", "--skip gif,mp4"))
    assert (cause in outcome.err, "motion-old.mp4" in renamed) == (True, True)
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert ("data:image/png" in page, "data:image/gif" in page, "blocked.exe" in page) == (True, False, True)


def failure_of_animate(folder):
    with pytest.raises(cadlink.InputError, match=r"^ffmpeg \(") as raised:
        cadlink.animate(DESIGN, folder / "a.gif", frames=2, size=(64, 64))
    assert list(folder.iterdir()) == []
    return str(raised.value)


def test_one_that_is_missing(tmp_path, monkeypatch):
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(tmp_path / "gone.exe"))
    assert "gone.exe) is missing" in failure_of_animate(tmp_path)


def test_one_that_a_policy_blocks(tmp_path, monkeypatch):
    def passed_over():
        raise RuntimeError("No ffmpeg exe could be found.")

    def blocked(*arguments, **options):
        error = OSError(errno.EINVAL, "This program is blocked by group policy.")
        error.winerror = 1260
        raise error

    monkeypatch.delenv("IMAGEIO_FFMPEG_EXE", raising=False)
    shipped = imageio_ffmpeg.get_ffmpeg_exe()
    monkeypatch.setattr(imageio_ffmpeg, "get_ffmpeg_exe", passed_over)
    monkeypatch.setattr(subprocess, "Popen", blocked)
    said = f"({shipped}) may not run: this program is blocked by group policy (Windows error 1260)"
    assert said in failure_of_animate(tmp_path)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("import os; os.kill(os.getpid(), 9)", "status 9" if os.name == "nt" else "killed by signal 9"),
        ("import sys; sys.stdin.buffer.read()", "wrote no animation"),
        ("raise SystemExit('Unknown encoder')", "failed: Unknown encoder"),
    ],
)
def test_one_that_starts_and_does_not_work(script, cause, tmp_path, monkeypatch):
    imageio_ffmpeg.get_ffmpeg_exe()
    start = subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda _, **options: start([sys.executable, "-c", script], **options)
    )
    assert cause in failure_of_animate(tmp_path)


@pytest.mark.parametrize("name", ["a.gif", "a.mp4"])
@pytest.mark.parametrize("last", [3, 20])
def test_one_that_is_killed_on_the_way(name, last, tmp_path, capfd):
    earlier = psutil.Process().children()

    def kill(done, total):
        if done == last:
            (ffmpeg,) = (it for it in psutil.Process().children() if it not in earlier)
            ffmpeg.kill()

    with pytest.raises(cadlink.InputError, match=r"killed by signal 9|ended with status [1-9]"):
        cadlink.animate(DESIGN, tmp_path / name, frames=20, size=(200, 200), progress=kill)
    assert (list(tmp_path.iterdir()), capfd.readouterr().err) == ([], "")


@pytest.mark.parametrize("name", ["a.gif", "a.mp4"])
def test_a_disk_that_takes_no_more_is_not_blamed_on_ffmpeg(name, tmp_path):
    pytest.importorskip("resource")
    script = (
        "import cadlink, resource; animate = cadlink.animate; design = cadlink.quick_return(stroke=9, time_ratio=1);"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000)); animate(design, '{name}', frames=9)"
    )
    said = subprocess.run([sys.executable, "-B", "-c", script], cwd=tmp_path, capture_output=True).stderr
    assert said.decode().endswith(f"InputError: cannot write {name}: file too large\n")
    assert list(tmp_path.iterdir()) == []
