"""The market calendar, and time series on its steps. Start at `calendar.py`, then `files.py`.

A series comes from one of two places:

- A file: `files.py` reads it into a `Record` (`reading/` does the work), `conversion.py` brings that into the
  simulator's unit, and `resample.py` lays it on the steps.
- A shape: `generate.py` makes profiles and noise, with the seeded streams of `randomness.py`.
"""
