"""Results: their datasets, their safe storage, their audit and their summary figures.

Start at `variables.py`, which lists what a run's file holds.

- A run: `dataset.py` gathers its days, and `stored_run.py` reads it back. `summary.py`, `markets.py`,
  `metered.py`, `shortfalls.py` and `knowledge.py` sum it up, and `audit/` checks it.
- Many runs: `cases.py` keeps a few figures of each. `comparison.py` and `sweep.py` add their own, with
  `case_summary.py` and `bootstrap.py`.
- Files: `storage.py` writes and opens results through `safe_files.py`; `journal.py` saves progress.
"""
