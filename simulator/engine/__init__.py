"""Simulated time: the market's events, the operation of the plant, and its outages.

Start at `simulate_days` in `loop.py`, which takes each day through bidding, clearing and operation.

- `operation.py` carries out one step of a plan with the actual inflows. It changes the `set_points.py`
  until the limits on water, and those in `output_limits.py`, hold.
- `outages.py` lets units fail.
- `day_record.py` writes an operated day down as result variables, with the `reserves.py` that were held.
"""
