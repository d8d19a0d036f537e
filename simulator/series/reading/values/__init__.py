"""Stage 4: the column of values to numbers in a known unit. Start at `numbers.py`."""
