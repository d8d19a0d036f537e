"""What stored water is worth, and the most that perfect foresight could earn.

`water_values/` gives the planner a value for what a window leaves in store. `bound/` gives comparisons their
upper bound and the price at which they count a change in storage. `stored_energy.py` turns hm³ into MWh.
"""
