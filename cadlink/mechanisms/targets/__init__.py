"""Four-bars that are searched for: through the points of a path, or through the poses of a part."""
