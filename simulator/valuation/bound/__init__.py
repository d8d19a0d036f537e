"""An upper bound on the profit of a whole study, however well informed its operator is.

Start at `foresight.py`. `relaxation.py` states the study as one linear programme, with the constraints of
`water.py`, `plants.py` and `market.py`. Its duals price the water, and `head_path.py` then finds the best
path of the head.
"""
