"""`plan(system, state, forecast, terminal)`: the best schedule for one window. Start at `planner.py`.

The folders say how a window is solved: `milp/` states it, `solver/` hands it to HiGHS, `head/` iterates on
the heads, and `dynamic_programme/` is the exact shortcut for one plant with head levels.
"""
