"""Charts of a project: what each shows, and how Matplotlib draws it."""
