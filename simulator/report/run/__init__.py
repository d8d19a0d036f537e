"""The report of one run. Start at `page.py`, which puts the sections in order; each has a module here."""
