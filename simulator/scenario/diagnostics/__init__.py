"""Warnings about a scenario that is valid, but seldom what its author meant. Start at `plant_warnings.py`."""
