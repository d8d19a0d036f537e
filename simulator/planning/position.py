"""What has been sold already when a window is planned again."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class MarketPosition:
    """What each plant has sold for the first steps of a window that is planned again."""

    net_mw: np.ndarray
    reserve_up_mw: np.ndarray
    reserve_down_mw: np.ndarray
    deviation_cost_per_mwh: np.ndarray
