"""What has been sold already when a window is planned again."""

from dataclasses import dataclass

import numpy as np

from simulator.scenario.conditions import Conditions

PENALTY_IN_PRICES = 3.0
"""More than a MWh can gain between the window's lowest and highest price, with the losses of pumping."""
PENALTIES_BEYOND_A_LIMIT = 10.0
"""There a little imbalance can open the way to a whole unit's trade, so it must cost several times more."""


@dataclass(frozen=True, eq=False)
class MarketPosition:
    """What each plant has sold for the first steps of a window that is planned again."""

    net_mw: np.ndarray
    reserve_up_mw: np.ndarray
    reserve_down_mw: np.ndarray
    deviation_cost_per_mwh: np.ndarray
    """By step, what the planner counts for each MWh off the position."""
    tradable_mw: np.ndarray | None = None
    """By step, how far trading may move the position, if it has a limit. Going beyond is penalised."""
    is_reserve_firm: bool = False
    """Whether reserve that was sold must be held, or is merely not paid where it is not."""
    later_modes: np.ndarray | None = None
    """By step and unit, for the window's last steps: the modes, if a plan on longer steps has chosen them."""

    def __len__(self) -> int:
        return len(self.net_mw)

    def imbalance_penalty_per_mwh(self, forecast: Conditions) -> float:
        has_limit = self.tradable_mw is not None
        return penalty_per_mwh(forecast) * (PENALTIES_BEYOND_A_LIMIT if has_limit else 1.0)


def penalty_per_mwh(forecast: Conditions) -> float:
    """A cost at which no plan leaves what it sells for gain, but only where it must. It is never paid."""
    prices = (
        forecast.price,
        forecast.price + forecast.pumping_fee,
        forecast.reserve_up_price + forecast.reserve_down_price,
    )
    return PENALTY_IN_PRICES * max(1.0, float(np.abs(prices).max()))
