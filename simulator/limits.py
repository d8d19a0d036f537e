"""Sizes past which input is refused. Each is far above real use; docs/reference/limits.md lists them."""

SCENARIO_BYTES = 5_000_000
KEY_DEPTH = 20
EXTENDS_DEPTH = 16
EXTENDS_FILES = 100
DAYS = 36_600
LOOKAHEAD_DAYS = 31
RESERVOIRS = 200
UNITS_PER_GROUP = 100
UNITS = 1_000
LEVELS = 100
BREAKPOINTS = 100
WINDOW_POINTS = 1_000_000
"""Steps in a window times the breakpoints of all groups."""
RESULT_CELLS = 20_000_000
"""Steps in the study times its units and reservoirs."""
CASES = 100_000
"""In a comparison or a sweep: strategies or grid points, times members."""
WORKERS = 256
MONEY = 1e9
POWER_MW = 1e5
FLOW_M3S = 1e6
VOLUME_HM3 = 1e7
SMALLEST_POINT = 1e-3
"""The least MW or m³/s of a point on a curve."""
