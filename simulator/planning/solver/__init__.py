"""From a Pyomo model to HiGHS's proven solution. Nothing here knows about water."""
