"""What one text says: a name, a number, a date, a period, a zone or a unit. Start at `stamps.py`."""
