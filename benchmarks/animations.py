"""120 frames at 960 × 540, beside pylinkage's animation saved by Matplotlib."""

from functools import partial

import imageio_ffmpeg

import cadlink

import peers
from timing import PRESS, best_times, process, report, require


def ours(path):
    cadlink.animate(cadlink.load(PRESS), path, frames=peers.FRAMES)


def frames_and_size(path):
    reader = imageio_ffmpeg.read_frames(path)
    return next(reader)["size"], sum(1 for _ in reader)


def main():
    sizes = cadlink.load(PRESS).design.dimensions.values()
    for kind in ("gif", "mp4"):
        own, other = f"ours.{kind}", f"theirs.{kind}"
        times = best_times(partial(ours, own), partial(peers.pylinkage_animation, other, *sizes), rounds=3)
        require(
            frames_and_size(own) == frames_and_size(other) == ((960, 540), peers.FRAMES), f"the {kind} files"
        )
        report(f"{kind.upper()}, 120 frames", *times, "pylinkage")
        times = best_times(
            partial(process, "-m", "cadlink", "animate", PRESS, "-o", own, "--frames", peers.FRAMES),
            partial(process, peers.__file__, other, *sizes),
            rounds=3,
        )
        report(f"cadlink animate, {kind.upper()}, whole process", *times, "pylinkage's script")
