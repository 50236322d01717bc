"""The kinds of group with a closed form, in the order in which a linkage is searched for them."""

from cadlink.kinematics.groups.cylinder import CylinderPair, PushedLever
from cadlink.kinematics.groups.geared import GearedCrank
from cadlink.kinematics.groups.guided import GuidedPair
from cadlink.kinematics.groups.pinned import PinnedPair
from cadlink.kinematics.groups.sliding import SlidingPair
from cadlink.kinematics.groups.swivel import SwivelPair

KINDS = (GearedCrank, CylinderPair, PushedLever, PinnedPair, GuidedPair, SlidingPair, SwivelPair)
