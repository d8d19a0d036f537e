"""The paper's per-unit formulation in plain Pyomo: the yardstick of the compact model.

It shares no constraint with the compact model, so that one cannot inherit a fault from the other.
"""
