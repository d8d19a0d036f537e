"""Recheck a run from its file alone. It shares the curves with the simulator, but none of its sums.

Start at `checks.py`, which lists every check. A check takes an `AuditedRun` and yields a sentence for each
thing that is wrong. The rules of operation and settlement are stated here a second time on purpose.
"""
