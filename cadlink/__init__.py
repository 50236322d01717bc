"""Planar mechanisms from requirements: dimensions, space check, drawings and animations.

The names in `__all__` are the public interface, and stay in every later release. Submodules are not part of it.
Each name loads on first use, since importing every library would cost more than most jobs do.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
