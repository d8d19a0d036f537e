"""The window as a MILP in Pyomo, one function for each family of constraints. Start at `build.py`.

Each module holds some families and the function that gives their parameters: the numbers that change from
window to window, which a row reads as `m.param.NAME`. A term may multiply parameters by one decision.
A model is built once for all windows of one structure, and only its parameters are filled in again.

Flows are in m³/s. Volumes are changes since the window opened, in m³/s·h, so that a lake of any size gives
numbers like those of its units. Numbers in brackets are the equations of Alvarez (2020).
"""
