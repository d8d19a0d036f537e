"""From a TOML file to a frozen `Scenario`, and with its data to a `Study` that is ready to run.

Start at `load.py` for the first step and at `study.py` for the second.

- `schema/` holds the keys, and `loading/` merges files and lists what is wrong with them.
- `system.py` builds the plant, with the curves of `unit_curves/`.
- `records.py` reads the data files, `sampler.py` lays a series on the steps, and `actuals.py` gathers them
  all as `Conditions`.
- `diagnostics/` warns of what is valid but seldom meant, and `describe.py` words it all for `pshp check`.
"""
