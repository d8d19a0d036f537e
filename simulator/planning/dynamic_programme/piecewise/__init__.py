"""Arithmetic on piecewise-linear functions with jumps and holes, compiled by Numba. Start at `segments.py`.

Nothing here knows about hydropower. Every operation is exact or errs upwards, never downwards.
"""
