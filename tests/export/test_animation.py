import imageio.v3 as imageio
import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image, ImageColor, ImageSequence

import cadlink
from cadlink.analysis.study import Study
from cadlink.export import colors
from cadlink.export.animation.frames import first_share

from designs import joint_paths
from support import EXAMPLES

DESIGN = cadlink.quick_return(stroke=200, time_ratio=1.2)
SIZE = (480, 270)


def gif(subject, folder, **options):
    cadlink.animate(subject, folder / "a.gif", **{"size": SIZE, **options})
    with Image.open(folder / "a.gif") as image:
        assert image.info["loop"] == 0
        frames = [
            (np.asarray(it.convert("RGB")), it.info["duration"]) for it in ImageSequence.Iterator(image)
        ]
    return np.array([it[0] for it in frames]), [it[1] for it in frames]


def painted(frames, color):
    return (frames == ImageColor.getrgb(color)).all(axis=-1)


def middle(mask):
    rows, columns = np.nonzero(mask)
    return complex(columns.min() + columns.max(), -rows.min() - rows.max()) / 2


@pytest.mark.parametrize(("count", "fps"), [(24, 25), (30, 30), (7, 2.5)])
def test_frame_count_and_duration(count, fps, tmp_path):
    frames, delays = gif(DESIGN, tmp_path, frames=count, fps=fps)
    assert frames.shape == (count, 270, 480, 3)
    assert sum(delays) == pytest.approx(1000 * count / fps, abs=10)
    cadlink.animate(DESIGN, tmp_path / "a.mp4", frames=count, fps=fps, size=SIZE)
    reader = imageio_ffmpeg.read_frames(str(tmp_path / "a.mp4"))
    meta, film = next(reader), list(reader)
    assert (len(film), meta["size"], meta["codec"], meta["pix_fmt"][:7]) == (count, SIZE, "h264", "yuv420p")
    assert meta["duration"] == pytest.approx(count / fps, abs=0.011)
    assert np.abs(np.frombuffer(film[3], np.uint8) - frames[3].ravel().astype(int)).mean() < 3


@pytest.mark.parametrize("design", [DESIGN, DESIGN.placed(mirror=True, angle=20, origin=(5e3, 0))])
def test_the_coupler_moves_as_the_table_says(design, tmp_path):
    frames, _ = gif(design, tmp_path, frames=12, size=(960, 540))
    seen = np.array([middle(mask) for mask in painted(frames, colors.LINKS[1])])
    # The loop starts where the crank has come out from under the coupler, a twentieth of a turn at a time.
    first = round(240 * first_share(Study.of(design)))
    at = joint_paths(design, steps=240)
    true = np.roll(((at["A"] + at["B"]) / 2)[:-1], -first)[::20]
    # One scale and one shift serve all frames, so the view is steady and the loop repeats no frame.
    scale = np.ptp(seen.real) / np.ptp(true.real)
    assert np.abs(seen - seen.mean() - scale * (true - true.mean())).max() < 1.5


def test_a_swinging_driver_goes_there_and_back(tmp_path):
    frames, _ = gif(cadlink.slider_rocker(stroke=100, output_angle=120), tmp_path, frames=10)
    assert (frames[1:] == frames[:0:-1]).all()
    assert len({frame.tobytes() for frame in frames}) == 6


def test_links_are_drawn_in_the_order_of_the_stack(tmp_path):
    """At the inner dead center the coupler, in front, hides the whole crank. The first frame shows it."""
    frames, _ = gif(DESIGN, tmp_path, frames=20)
    seen = np.array([mask.sum() for mask in painted(frames, colors.LINKS[0])])
    assert np.flatnonzero(seen == 0).tolist() == [20 - round(20 * first_share(Study.of(DESIGN)))]
    assert seen[0] > 0.7 * seen.max()


def test_obstacles_and_the_worst_place_show(tmp_path):
    cadlink.animate(cadlink.load(EXAMPLES / "housing-collides.toml"), tmp_path / "a.gif", frames=3)
    view = imageio.imread(tmp_path / "a.gif")[:, 70:480, :, :3]
    for color in (colors.OBSTACLE, colors.CLASH, colors.ENVELOPE, colors.VERDICTS["collides"]):
        assert painted(view, color).any(axis=(1, 2)).all()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.avi", {}, "must end in .gif or .mp4"),
        ("a.gif", {"frames": 1}, "frames must be"),
        ("a.gif", {"frames": 10**7}, "frames must be"),
        ("a.gif", {"fps": 60}, "0.1 to 50"),
        ("a.gif", {"size": (9000, 540)}, "64 to 4096"),
        ("a.mp4", {"size": (961, 540)}, "use 962x540"),
    ],
)
def test_refusals(name, options, message, tmp_path):
    with pytest.raises(cadlink.InputError, match=message):
        cadlink.animate(DESIGN, tmp_path / name, **options)


def test_an_interruption_leaves_the_earlier_file(tmp_path):
    def interrupt(done, total):
        if done == 5:
            raise KeyboardInterrupt

    (tmp_path / "a.mp4").write_text("earlier")
    with pytest.raises(KeyboardInterrupt):
        cadlink.animate(DESIGN, tmp_path / "a.mp4", size=SIZE, progress=interrupt)
    assert [(it.name, it.read_text()) for it in tmp_path.iterdir()] == [("a.mp4", "earlier")]


def test_a_build_writes_both_films_as_they_are_alone(tmp_path, quick_build):
    cadlink.build(DESIGN, tmp_path, skip=["dxf", "pdf", "html", "csv"])
    for kind in ("gif", "mp4"):
        cadlink.animate(DESIGN, tmp_path / f"alone.{kind}")
        assert (tmp_path / f"motion.{kind}").read_bytes() == (tmp_path / f"alone.{kind}").read_bytes()
