"""A project, what is computed about it, and that as results, a table and warnings."""
