"""The kinds of group, in the order in which a linkage is searched for them."""

from cadlink.kinematics.groups.guided import GuidedPair
from cadlink.kinematics.groups.pinned import PinnedPair
from cadlink.kinematics.groups.sliding import SlidingPair
from cadlink.kinematics.groups.swivel import SwivelPair

KINDS = (PinnedPair, GuidedPair, SlidingPair, SwivelPair)
