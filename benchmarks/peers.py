"""A slider-crank in each peer. Run as a script, it saves pylinkage's animation: peers.py FILE CRANK COUPLER OFFSET."""

import math
import sys

import numpy as np

FRAMES, FPS = 120, 25


def _pylinkage(crank, coupler, offset, steps):
    from pylinkage.actuators import Crank
    from pylinkage.components import Ground
    from pylinkage.dyads import RRPDyad
    from pylinkage.simulation import Linkage

    grounds = Ground(0, 0), Ground(0, offset), Ground(crank + coupler, offset)
    driver = Crank(anchor=grounds[0], radius=crank, angular_velocity=math.tau / steps)
    slider = RRPDyad(driver.output, *grounds[1:], distance=coupler, x=crank + coupler, y=offset)
    return Linkage([*grounds, driver, slider]), driver


# Each of these three prepares the work. That gives the slider's x, speed and acceleration at 1 rad/s,
# for the crank angles 2π/steps to 2π.


def pylinkage_poses(crank, coupler, offset, steps):
    linkage, driver = _pylinkage(crank, coupler, offset, steps)
    linkage.set_input_velocity(driver, 1.0)
    return lambda: [it[:, -1, 0] for it in linkage.step_fast_with_kinematics(steps)]


def mechanism_poses(crank, coupler, offset, steps):
    from mechanism import Joint, Mechanism, Vector

    def work():
        pivot, pin, slider, foot = map(Joint, "OABC")
        a, b = Vector((pivot, pin), r=crank), Vector((pin, slider), r=coupler)
        e, s = Vector((pivot, foot), r=offset, theta=math.pi / 2), Vector((foot, slider), theta=0)
        Mechanism(
            vectors=(a, b, e, s),
            origin=pivot,
            loops=lambda x, i: a(i) + b(x[0]) - e() - s(x[1]),
            pos=np.linspace(0, math.tau, steps + 1)[1:],
            vel=np.ones(steps),
            acc=np.zeros(steps),
            guess=(np.array([0.3, crank + coupler]), np.ones(2), np.ones(2)),
        ).iterate()
        return [slider.x_positions, slider.x_velocities, slider.x_accelerations]

    return work


def kimech_poses(crank, coupler, offset, steps):
    from kimech import KinematicDriver, Mechanism, solve

    model = Mechanism("slider-crank")
    first, second, block = map(model.add_link, ("crank", "coupler", "slider"))
    drive = model.revolute(model.ground.add_point("O", (0, 0)), first.add_point("O", (0, 0)))
    model.revolute(first.add_point("A", (crank, 0)), second.add_point("A", (0, 0)))
    model.revolute(second.add_point("B", (coupler, 0)), pin := block.add_point("B", (0, 0)))
    model.prismatic(model.ground.add_point("C", (0, offset)), pin, axis_a=(1, 0), axis_b=(1, 0))
    guess = {first: (0, 0, 0), second: (crank, 0, 0.3), block: (crank + coupler, offset, 0)}

    def work():
        driver = KinematicDriver(
            drive, position=np.linspace(0, math.tau, steps + 1)[1:], velocity=1.0, acceleration=0.0
        )
        found = solve(model, drivers=driver, initial_guess=guess)
        return [
            it(pin)[:, 0] for it in (found.point_positions, found.point_velocities, found.point_accelerations)
        ]

    return work


def pylinkage_animation(path, crank, coupler, offset):
    """Only the moving half of pylinkage's usual picture, which is to its advantage."""
    import imageio_ffmpeg
    import matplotlib

    matplotlib.use("agg")
    matplotlib.rcParams["animation.ffmpeg_path"] = imageio_ffmpeg.get_ffmpeg_exe()
    from matplotlib import pyplot
    from pylinkage.visualizer import plot_kinematic_linkage

    linkage, _ = _pylinkage(crank, coupler, offset, FRAMES)
    figure, axes = pyplot.subplots(figsize=(9.6, 5.4), dpi=100)
    axes.set(xlim=(-1.2 * crank, 1.2 * crank + coupler), ylim=(-1.2 * crank, 1.2 * crank))
    animation = plot_kinematic_linkage(linkage, figure, axes, list(linkage.step(FRAMES)), frames=FRAMES)
    animation.save(path, writer="pillow" if path.endswith(".gif") else "ffmpeg", fps=FPS)
    pyplot.close(figure)


if __name__ == "__main__":
    pylinkage_animation(sys.argv[1], *map(float, sys.argv[2:]))
