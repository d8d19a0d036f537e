"""The plant and its physics, as immutable values and pure functions.

Start at `system.py` for the reservoirs and units, `network.py` for where their water goes, and
`physics.py` for the power that it gives.
"""
