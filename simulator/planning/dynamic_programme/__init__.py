"""A dynamic programme over the upper volume, which gives the MILP its integers and a valid bound.

It serves basins of one plant between one pair of reservoirs. Profit against volume is kept as an exact
piecewise-linear function, rounded upwards only, so its maximum bounds every schedule of the MILP.
"""
