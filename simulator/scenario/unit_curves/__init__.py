"""A unit group's curves from its keys. Start at `levels.py`; `ranges.py` adds those of a continuous head."""
