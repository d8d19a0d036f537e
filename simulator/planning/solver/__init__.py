"""From a Pyomo model to HiGHS's solution. Nothing here knows about water.

`template.py` compiles a model to a `Problem` of arrays, and `highs.py` is the project's one way to HiGHS.
"""
