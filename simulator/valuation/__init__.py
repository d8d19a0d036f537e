"""What stored water is worth, and the most that perfect foresight could earn.

`water_values/` gives the planner a value for what a window leaves in store. `bound/` gives comparisons their
upper bound. `stored_energy.py` turns a change in storage into MWh, and `storage_price.py` prices it.
"""
