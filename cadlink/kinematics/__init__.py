"""The one engine: a linkage, its groups, and its motion with derivatives and bounds."""
