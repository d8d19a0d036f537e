"""Water values by stochastic dynamic programming.

Start at `cascade.py`, which solves one `recursion.py` for each upper reservoir, on the days' choices of
`merit_order.py`. `training.py` makes the sample years: `bootstrap.py` draws them from the weeks that
`pools.py` allows, at one `price_level.py`. `rule.py` gives each window its values.
"""
