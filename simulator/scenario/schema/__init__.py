"""The keys of a scenario file, as frozen pydantic models. Start at `root.py`.

A field's docstring is its entry in the key reference and the JSON Schema, so run
`python tools/scenario_reference.py` after a change.
"""
