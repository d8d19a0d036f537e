"""The paper's per-unit formulation in plain Pyomo: the yardstick of the compact model. Start at `solve.py`.

It shares no constraint with the compact model, so that one cannot inherit a fault from the other.
Names follow the paper, and numbers in brackets are those of its equations:

- Indices: unit s, step t, reservoir r, plant p, head level z, breakpoint y.
- Binaries: `theta` if a unit runs in a mode, `phi` if its plant does, `tau` if a head level is active.
- `w` is the weight on a breakpoint.
"""
