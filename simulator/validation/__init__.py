"""Evidence for the planner: the paper's per-unit formulation (`reference/`) and its case (`paper/`).

Start at `reference/solve.py`.
"""
