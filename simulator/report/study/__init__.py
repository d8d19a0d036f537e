"""The reports of many runs. Start at `comparison.py` or `sweep.py`; the other modules are their sections."""
