"""The motion as a GIF or an MP4."""

import io
import math
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypedDict, Unpack, overload

from PIL import Image

from cadlink.analysis.study import Study, Subject
from cadlink.core.errors import InputError, refuse_together
from cadlink.core.files import PathLike, check_replaceable, checked_suffix, replacing
from cadlink.core.units import checked_count, checked_number
from cadlink.export import colors
from cadlink.export.animation.frames import USUAL_SIZE, Frames, frame_instants
from cadlink.export.animation.video import Opener, encoder, palette_of
from cadlink.export.plotting import data_uri, house_style

DEFAULT_FRAMES = 100
DEFAULT_FPS = 25.0
MOST_FRAMES = 20_000
SMALLEST_SIDE, LARGEST_SIDE = 64, 4096
# GIF delays are hundredths of a second, and browsers slow down any below two.
MOST_FPS = {".gif": 50, ".mp4": 240}
LEAST_FPS = 0.1

# A callback that is told how much is done, and of how much.
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Animation:
    """A GIF that plays in a notebook."""

    gif: bytes = field(repr=False)

    def _repr_html_(self) -> str:
        return f'<img src="{data_uri(self.gif, "gif")}" alt="The motion" style="max-width: 100%">'


class _Options(TypedDict, total=False):
    frames: int | None
    fps: float | None
    size: Sequence[int]
    real_time: bool
    progress: Progress | None


@overload
def animate(subject: Subject, path: None = None, **options: Unpack[_Options]) -> Animation: ...
@overload
def animate(subject: Subject, path: PathLike, **options: Unpack[_Options]) -> None: ...
def animate(
    subject: Subject,
    path: PathLike | None = None,
    *,
    frames: int | None = None,
    fps: float | None = None,
    size: Sequence[int] = USUAL_SIZE,
    real_time: bool = False,
    progress: Progress | None = None,
) -> Animation | None:
    """Makes one seamless loop of the motion, as a file or for a notebook.

    Parameters
    ----------
    subject : Design or Project
        The mechanism.
    path : str or path, optional
        The .gif or .mp4 to write. Without it, the animation is returned.
    frames : int, optional
        The number of frames, from 2 to 20,000. By default 100.
    fps : float, optional
        Frames a second, from 0.1 to 50 for a GIF and to 240 for an MP4. By default 25.
    size : (int, int)
        Width and height in pixels, each from 64 to 4096. An MP4 needs even ones.
    real_time : bool
        Whether the loop takes as long as the cycle of the project's `drive`. Then give `frames` or `fps`, or neither.
    progress : callable, optional
        Is called with the frames done and the frames in all.

    Returns
    -------
    Animation or None
        Without a `path`, an object that plays in a notebook. Otherwise None.

    Raises
    ------
    InputError
        If a value is out of range, the file cannot be written, or ffmpeg does not run.

    Examples
    --------
    >>> import cadlink
    >>> design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    >>> cadlink.animate(design, "press.gif", frames=4, size=(160, 90))
    >>> from PIL import Image
    >>> with Image.open("press.gif") as gif:
    ...     print(gif.n_frames, gif.size)
    4 (160, 90)
    """
    if path is None:
        with tempfile.TemporaryDirectory(prefix="cadlink-") as folder:
            file = Path(folder, "motion.gif")
            animate(subject, file, frames=frames, fps=fps, size=size, real_time=real_time, progress=progress)
            return Animation(file.read_bytes())
    study, suffix = Study.of(subject), checked_suffix(path, MOST_FPS)
    check_replaceable(path)
    if real_time:
        frames, fps = _in_real_time(study, frames, fps, suffix)
    write_animations(study, [path], frames, fps, size, progress)
    return None


def _in_real_time(study: Study, frames: int | None, fps: float | None, suffix: str) -> tuple[int, float]:
    if study.project.drive is None:
        raise InputError("an animation in real time needs a [drive]")
    refuse_together("in real time each fixes the other", frames=frames, fps=fps)
    duration, most = study.cycle.duration, MOST_FPS[suffix]
    if frames is None:
        rate = DEFAULT_FPS if fps is None else checked_number("fps", fps)
        frames = (
            min(max(2, round(duration * rate)), math.floor(duration * most + 1e-9)) if 0 < rate <= most else 0
        )
    if not (2 <= frames <= MOST_FRAMES and LEAST_FPS <= frames / duration <= most + 1e-9):
        raise InputError(
            f"a cycle of {duration:.4g} s cannot be shown in real time like this: a {suffix} takes "
            f"2 to {MOST_FRAMES} frames, at {LEAST_FPS} to {most} a second"
        )
    return frames, min(most, frames / duration)


def still_png(study: Study) -> bytes:
    """The first frame, which needs no ffmpeg."""
    content = io.BytesIO()
    with house_style():
        frame = next(Frames(study, USUAL_SIZE).render(frame_instants(study, 2)))
        Image.fromarray(frame).save(content, "PNG")
    return content.getvalue()


def write_animations(
    study: Study,
    paths: Sequence[PathLike],
    frames: int | None = None,
    fps: float | None = None,
    size: Sequence[int] = USUAL_SIZE,
    progress: Progress | None = None,
    opened: Opener = replacing,
) -> None:
    """A GIF, an MP4 or one of each. Each frame is drawn once."""
    suffixes = [checked_suffix(path, MOST_FPS) for path in paths]
    frames = checked_count("frames", DEFAULT_FRAMES if frames is None else frames, 2, MOST_FRAMES)
    fps = DEFAULT_FPS if fps is None else checked_number("fps", fps)
    for suffix in suffixes:
        if not LEAST_FPS <= fps <= MOST_FPS[suffix]:
            raise InputError(f"fps of a {suffix} must be from {LEAST_FPS} to {MOST_FPS[suffix]}, not {fps:g}")
    if len(size) != 2:
        raise InputError(f"size is width and height in pixels, not {size!r}")
    width, height = (checked_count("each side of size", side, SMALLEST_SIDE, LARGEST_SIDE) for side in size)
    if ".mp4" in suffixes and (width % 2 or height % 2):
        raise InputError(
            f"an MP4 needs even sides to play everywhere: "
            f"use {width + width % 2}x{height + height % 2}, not {width}x{height}"
        )
    with house_style():
        scene, palette = Frames(study, (width, height)), None
        if ".gif" in suffixes:
            samples = [image.copy() for image in scene.render(frame_instants(study, 3))]
            palette = palette_of(samples, colors.FLAT)
        with encoder(dict(zip(suffixes, paths, strict=True)), (width, height), fps, palette, opened) as write:
            for done, image in enumerate(scene.render(frame_instants(study, frames)), 1):
                write(image)
                if progress:
                    progress(done, frames)
