"""Stage 2: cells to tables of named columns, one row for each time. Start at `sections.py`."""
