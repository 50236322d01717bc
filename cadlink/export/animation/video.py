"""Streams frames to the ffmpeg that imageio-ffmpeg ships, so that memory does not grow with their number."""

import errno
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

import imageio_ffmpeg
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

from cadlink.core.errors import InputError
from cadlink.core.files import PathLike, writing_errors

Pixels = NDArray[np.uint8]
# From a file's name to the path to write: `replacing` or `in_place`.
Opener = Callable[[PathLike], AbstractContextManager[Path]]


class FfmpegError(InputError):
    """The fault is with the program, and not with the file that it was to write."""


def _unusable(program: str, cause: str) -> FfmpegError:
    return FfmpegError(f"ffmpeg ({program}) {cause}; set IMAGEIO_FFMPEG_EXE to an ffmpeg that may run")


def palette_of(samples: Sequence[Pixels], exact: Sequence[str]) -> Pixels:
    """256 colours for all frames: the flat ones exactly, and the rest for the edges between them."""
    pixels = np.concatenate([np.unique(np.ascontiguousarray(sample).view(np.uint32)) for sample in samples])
    seen = Image.fromarray(np.unique(pixels).view(np.uint8).reshape(1, -1, 4)[..., :3].copy())
    flat = [ImageColor.getrgb(color) for color in dict.fromkeys(exact)]
    blends = np.reshape(seen.quantize(255 - len(flat)).getpalette() or [], (-1, 3))
    palette = np.full((256, 4), 255, np.uint8)
    palette[: len(flat) + len(blends), :3] = np.vstack([flat, blends])
    # The last entry is transparent, which lets the encoder leave out what has not changed.
    palette[-1] = (0, 255, 0, 0)
    return palette


@contextmanager
def encoder(
    path: PathLike, size: tuple[int, int], fps: float, palette: Pixels | None, opened: Opener
) -> Iterator[Callable[[Pixels], None]]:
    """Gives a function that takes RGBA frames. With a palette the file is a GIF, else an MP4."""
    program = _ffmpeg()
    with opened(path) as draft, tempfile.TemporaryDirectory(prefix="cadlink-") as folder:
        raw = ["-f", "rawvideo", "-pix_fmt", "rgba"]
        arguments = [*raw, "-s", f"{size[0]}x{size[1]}", "-framerate", f"{fps:.9g}", "-i", "-"]
        if palette is None:
            # Players assume BT.709 for large pictures and BT.601 for small ones, unless the file says which.
            arguments += [
                "-vf",
                "scale=out_color_matrix=bt709",
                "-colorspace",
                "bt709",
                "-pix_fmt",
                "yuv420p",
            ]
            arguments += [
                "-c:v",
                "libx264",
                "-preset",
                "veryfast",
                "-crf",
                "20",
                "-movflags",
                "+faststart",
                "-f",
                "mp4",
            ]
        else:
            colors = Path(folder, "palette")
            colors.write_bytes(palette.tobytes())
            arguments += [*raw, "-s", "16x16", "-i", f"file:{colors}"]
            arguments += ["-lavfi", "paletteuse=dither=none:diff_mode=rectangle", "-loop", "0", "-f", "gif"]
        command = [program, "-y", "-loglevel", "error", *arguments, f"file:{draft}"]
        with Path(folder, "log").open("w+", errors="replace") as log:
            try:
                process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log)
            except OSError as error:
                raise _unusable(program, _start_failure(error)) from error
            pipe = process.stdin
            assert pipe

            def failure() -> Exception:
                process.wait()
                log.seek(0)
                return _failure(program, process.returncode, log.read())

            def write(frame: Pixels) -> None:
                try:
                    pipe.write(frame.data)
                except OSError:
                    with writing_errors(path):
                        raise failure() from None

            try:
                yield write
                with suppress(OSError):
                    pipe.close()
                # Some versions report a full disk and still end with 0.
                if process.wait() or Path(log.name).stat().st_size or not draft.stat().st_size:
                    raise failure()
            finally:
                process.kill()
                process.wait()
                with suppress(OSError):
                    pipe.close()


def _start_failure(error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return "is missing"
    code = getattr(error, "winerror", None)
    # Windows leaves a gap for the program's name in some messages.
    text = (error.strerror or str(error)).replace("%1", "it").rstrip(". ")
    return f"may not run: {text[:1].lower()}{text[1:]}" + (f" (Windows error {code})" if code else "")


def _failure(program: str, status: int, log: str) -> Exception:
    # These are faults of the disk, and ffmpeg words them so in every language.
    for code, words in ((errno.ENOSPC, "No space left on device"), (errno.EFBIG, "File too large")):
        if words in log:
            return OSError(code, os.strerror(code))
    if said := log.strip().splitlines():
        return _unusable(program, f"failed: {said[0].rstrip('. ')}")
    if status < 0:
        return _unusable(program, f"was killed by signal {-status}")
    # Windows' own codes are known in hexadecimal.
    shown = f"0x{status:X}" if status > 0xFFFF else str(status)
    return _unusable(program, f"ended with status {shown} and wrote no animation")


def _ffmpeg() -> str:
    try:
        return str(imageio_ffmpeg.get_ffmpeg_exe())
    except RuntimeError as error:
        # imageio-ffmpeg passes over its own program if that does not run. Starting it brings out why.
        folder = Path(imageio_ffmpeg.__file__).with_name("binaries")
        if program := next(folder.glob("ffmpeg*"), None):
            return str(program)
        raise _unusable(f"in {folder} or on the PATH", "is missing") from error
