"""The steps of `scenario/load.py`. Start at `merge.py`, which lays files and settings over each other.

Three kinds of check then list their problems together: `schema_errors.py` for each table, `links.py` for the
names that join tables, and `cross_checks.py` for what takes several valid tables to see.
"""
