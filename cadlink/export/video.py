"""Streams frames to the ffmpeg that imageio-ffmpeg ships, so that memory does not grow with their number."""

import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import imageio_ffmpeg
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

from cadlink.errors import InputError
from cadlink.files import PathLike, replacing

Pixels = NDArray[np.uint8]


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
    path: PathLike, size: tuple[int, int], fps: float, palette: Pixels | None
) -> Iterator[Callable[[Pixels], None]]:
    """Gives a function that takes RGBA frames. With a palette the file is a GIF, else an MP4."""
    with replacing(path) as draft, tempfile.TemporaryDirectory(prefix="cadlink-") as folder:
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
        command = [_ffmpeg(), "-y", "-loglevel", "error", *arguments, f"file:{draft}"]
        with Path(folder, "log").open("w+", errors="replace") as log:
            process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log)
            pipe = process.stdin
            assert pipe

            def failure() -> OSError:
                process.wait()
                log.seek(0)
                said = log.read().strip().splitlines()
                return OSError(
                    said[0].rsplit(": ", 1)[-1] if said else f"ffmpeg ended with {process.returncode}"
                )

            def write(frame: Pixels) -> None:
                try:
                    pipe.write(frame.data)
                except OSError:
                    raise failure() from None

            try:
                yield write
                with suppress(OSError):
                    pipe.close()
                # Some versions report a full disk and still end with 0.
                if process.wait() or Path(log.name).stat().st_size:
                    raise failure()
            finally:
                process.kill()
                process.wait()
                with suppress(OSError):
                    pipe.close()


def _ffmpeg() -> str:
    try:
        return str(imageio_ffmpeg.get_ffmpeg_exe())
    except RuntimeError as error:
        raise InputError(f"animations need ffmpeg: {error}") from error
