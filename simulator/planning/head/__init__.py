"""The head iteration: plan at assumed heads, take the heads of that plan, and plan again.

Start at `iteration.py`. `search.py` chooses which units run, and `settle.py` then brings their set points
onto (3) and (4). Both solve the same MILP, with the numbers that `linearise.py` works out.
"""
