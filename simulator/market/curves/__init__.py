"""Bid curves for the day-ahead auction, by a two-stage stochastic programme. Start at `build.py`.

`scenario_tree.py` sorts the price scenarios into bands, `power_bounds.py` says how far each group may leave the plan that
was made on the forecast, and `programme.py` chooses an output for each band.
"""
