"""The two straight-line types, which share their requirements and their diagram."""
