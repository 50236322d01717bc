"""The machine as it is made: how far it may stray, and what that does to its clearance and its task."""
