"""A whole run, and many: comparisons and sweeps.

Start at `run.py`, which joins the engine, the terminal rule of `rules.py` and the results into one run.

`compare.py` and `sweep.py` each list their `jobs.py` and gather what comes back. `batch.py` runs either on
a `pool.py` of workers, and saves its progress. `deviations.py` serves a comparison's bound; `grid.py` and
`marginal_inflow.py` serve a sweep.
"""
