"""Whether two parts meet, seen from the front, anywhere in the motion."""

from cadlink.geometry.approach import Approach
from cadlink.geometry.shapes import Outline, Shape
from cadlink.geometry.sweep import Sweep
from cadlink.kinematics.linkage import FRAME, Linkage

# A part's name, under which its shape and its answers are kept, its body, and its outline.
Item = tuple[str, str | None, Outline]


class Meetings:
    def __init__(self, linkage: Linkage, tolerance: float) -> None:
        self.linkage, self.tolerance = linkage, tolerance
        self._shapes: dict[str, Shape] = {}
        self._known: dict[frozenset[str], bool] = {}

    def _shape(self, item: Item) -> Shape:
        if item[0] not in self._shapes:
            self._shapes[item[0]] = item[2].shape(self.tolerance)
        return self._shapes[item[0]]

    def __call__(self, still: Item, moving: Item) -> bool:
        """They meet unless they are proved to stay apart. It is quicker if the simpler one is `moving`."""
        pair = frozenset((still[0], moving[0]))
        if pair not in self._known:
            target, shape = self._shape(still), self._shape(moving)
            margin = shape.error + target.error + self.linkage.size * 1e-12
            approach = Approach(Sweep(self.linkage, shape, moving[1] or FRAME, still[1]), target)
            self._known[pair] = bool(approach.nearest(self.tolerance, 2 * margin, margin).lower <= margin)
        return self._known[pair]
