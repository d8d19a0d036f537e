"""The compact MILP in Pyomo, one function per constraint family.

Flows are in m³/s. Volumes are changes since the window opened, in m³/s·h, so that a lake of any size
gives numbers like those of its units. The day's data are the variables under `model.param`.
"""
