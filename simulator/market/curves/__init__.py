"""Bid curves for the day-ahead auction, by a two-stage stochastic programme. Start at `build.py`.

`periods.py` cuts the window into products and longer periods, and `scenario_tree.py` sorts the price
scenarios into bands. `power_bounds.py` and `volume_bounds.py` say how far a scenario may leave the plan that
was made on the forecast, and `programme.py` chooses an output for each band.
"""
