"""Water values by stochastic dynamic programming.

Start at `cascade.py`, which solves one `recursion.py` for each upper reservoir, on the days' choices of
`merit_order.py`. `training.py` draws the sample years, at the one level of `price_level.py`. `rule.py` gives
each window its values.
"""
