"""Streams frames through imageio to ffmpeg, so that memory does not grow with their number.

Our own code does what imageio cannot: it makes one palette for all frames, notices that ffmpeg has failed
(imageio ignores its exit status), and finds out why (imageio cannot capture its messages).
"""

import inspect
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import imageio.v2 as imageio
import imageio_ffmpeg
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

from cadlink.core.errors import InputError
from cadlink.core.files import PathLike, writing_errors

Pixels = NDArray[np.uint8]
# A function from a file's name to the path to write: `replacing` or `in_place`.
Opener = Callable[[PathLike], AbstractContextManager[Path]]

# The codec and the format of pixels. Of two files the GIF comes first, since the first gets what -lavfi makes.
CODECS = {".gif": ("gif", "pal8"), ".mp4": ("libx264", "yuv420p")}
# Players assume BT.709 for large pictures and BT.601 for small ones, unless the file says which.
MP4_OPTIONS = (
    "-vf scale=out_color_matrix=bt709 -colorspace bt709 "
    "-preset veryfast -tune zerolatency -crf 20 -movflags +faststart -f mp4"
)
GIF_OPTIONS = "-lavfi [1][0]paletteuse=dither=none:diff_mode=rectangle -loop 0 -f gif"

# imageio would print a warning of its own beside our error.
logging.getLogger("imageio_ffmpeg").addHandler(logging.NullHandler())
# To shield ffmpeg from Ctrl-C imageio would fork, which can hang a process with threads, such as the page's server.
os.environ.setdefault("IMAGEIO_FFMPEG_NO_PREVENT_SIGINT", "1")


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
    paths: Mapping[str, PathLike], size: tuple[int, int], fps: float, palette: Pixels | None, opened: Opener
) -> Iterator[Callable[[Pixels], None]]:
    """Gives a function that takes RGBA frames. `paths` are by ".gif" and ".mp4", and a GIF needs the palette.

    One ffmpeg writes both, since handing it the frames costs half as much as encoding them.
    """
    with ExitStack() as files, tempfile.TemporaryDirectory(prefix="cadlink-") as folder:
        drafts = {kind: files.enter_context(opened(paths[kind])) for kind in CODECS if kind in paths}
        raw = ["-f", "rawvideo", "-pix_fmt", "rgba"]
        inputs = [*raw, "-s", f"{size[0]}x{size[1]}", "-r", f"{fps:.9g}"]
        if palette is not None:
            Path(folder, "palette").write_bytes(palette.tobytes())
            inputs = [*raw, "-s", "16x16", "-i", f"file:{Path(folder, 'palette')}", *inputs]
        first, last = next(iter(drafts)), [*drafts.values()][-1]
        (codec, pixels), outputs = CODECS[first], _output_options(drafts)
        options: dict[str, Any] = {"codec": codec, "pixelformat": pixels, "input_params": inputs}
        # The format picks imageio's FFMPEG plugin, for a GIF too. Macro blocks of 1 keep the size as it is.
        options |= {"format": ".mp4", "macro_block_size": 1, "ffmpeg_log_level": "quiet"}
        writer: Any = imageio.get_writer(last, output_params=["-xerror", *outputs], **options)
        process = None

        def check_disk() -> None:
            for kind, draft in drafts.items():
                _check_disk(paths[kind], draft)

        def failure() -> FfmpegError:
            check_disk()
            arguments = [*inputs, "-i", "-", "-vcodec", codec, *outputs, f"file:{last}"]
            return _diagnosis(arguments, bytes(4 * size[0] * size[1]), process.poll() if process else 0)

        def write(frame: Pixels) -> None:
            nonlocal process
            try:
                writer.append_data(frame)
            except (OSError, RuntimeError):
                raise failure() from None
            if process is None:
                # No public call of imageio gives the process.
                process = inspect.getgeneratorlocals(writer._write_gen)["p"]
                _widen(process.stdin)

        with closing(writer):
            yield write
        if not process or process.wait() or not all(it.stat().st_size for it in drafts.values()):
            raise failure()
        # Some versions of ffmpeg end with 0 on a full disk.
        check_disk()


def _output_options(drafts: Mapping[str, Path]) -> list[str]:
    """All between the first file's codec and the last file's name, which imageio gives."""
    # The frames are drawn on the other cores, and threads that wait for one only waste time.
    mp4 = [*MP4_OPTIONS.split(), "-threads", str(max(1, (os.cpu_count() or 1) // 2))]
    if len(drafts) == 1:
        return mp4 if ".mp4" in drafts else GIF_OPTIONS.split()
    codec, pixels = CODECS[".mp4"]
    second = ["-map", "1:v", "-vcodec", codec, "-pix_fmt", pixels, *mp4]
    return [*GIF_OPTIONS.split(), f"file:{drafts['.gif']}", *second]


def _widen(pipe: IO[bytes]) -> None:
    """With room for half a frame, the two processes take turns far less often."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 2**20)


def _check_disk(path: PathLike, draft: Path) -> None:
    """Raises the disk's own error if the file can grow no further."""
    with writing_errors(path), draft.open("ab") as file:
        size = file.tell()
        file.write(bytes(2**16))
        file.truncate(size)


def _diagnosis(arguments: list[str], frame: bytes, status: int | None) -> FfmpegError:
    """Runs ffmpeg again on one frame, to hear what it says."""
    program = _ffmpeg()
    try:
        run = subprocess.run([program, "-y", "-v", "error", *arguments], input=frame, capture_output=True)
    except OSError as error:
        return _unusable(program, _start_failure(error))
    if said := run.stderr.decode(errors="replace").strip().splitlines():
        return _unusable(program, f"failed: {said[0].rstrip('. ')}")
    status = status or run.returncode
    if status < 0:
        return _unusable(program, f"was killed by signal {-status}")
    # Windows' own codes are known in hexadecimal.
    shown = f"0x{status:X}" if status > 0xFFFF else str(status)
    return _unusable(program, f"ended with status {shown} and wrote no animation")


def _start_failure(error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return "is missing"
    code = getattr(error, "winerror", None)
    # Windows leaves a gap for the program's name in some messages.
    text = (error.strerror or str(error)).replace("%1", "it").rstrip(". ")
    return f"may not run: {text[:1].lower()}{text[1:]}" + (f" (Windows error {code})" if code else "")


def _ffmpeg() -> str:
    try:
        return str(imageio_ffmpeg.get_ffmpeg_exe())
    except RuntimeError as error:
        # imageio-ffmpeg passes over its own program if that does not run. Starting it brings out why.
        folder = Path(imageio_ffmpeg.__file__).with_name("binaries")
        if program := next(folder.glob("ffmpeg*"), None):
            return str(program)
        raise _unusable(f"in {folder} or on the PATH", "is missing") from error
