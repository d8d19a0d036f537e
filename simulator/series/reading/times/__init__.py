"""Stage 3: time columns to intervals in UTC. Start at `roles.py`, then `timeline.py`."""
