"""The search for a design and a placement that fit. It works on estimates; the full check has the last word."""
