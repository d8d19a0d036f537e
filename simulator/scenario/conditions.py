"""The quantities that vary in time, on the steps of a calendar or of one window."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from simulator.hydro.basins import Basin
from simulator.hydro.output_limits import OutputRange

# A field's second axis, named as in `Basin`.
BY_PLANT = {"axis": "plants"}
BY_RESERVOIR = {"axis": "reservoirs"}
BY_UNIT = {"axis": "units"}
MW_PER_GW = 1000.0


@dataclass(frozen=True, eq=False)
class Conditions:
    """Actual values, or a forecast. Time is every array's first axis, and a field names its second."""

    step_hours: float
    price: np.ndarray
    demand_mw: np.ndarray = field(metadata=BY_PLANT)
    inflow_m3s: np.ndarray = field(metadata=BY_RESERVOIR)
    """Below zero where the lake loses more than it gains."""
    outflow_m3s: np.ndarray = field(metadata=BY_RESERVOIR)
    evaporation_m3s: np.ndarray = field(metadata=BY_RESERVOIR)
    required_m3s: np.ndarray = field(metadata=BY_RESERVOIR)
    floor_hm3: np.ndarray = field(metadata=BY_RESERVOIR)
    ceiling_hm3: np.ndarray = field(metadata=BY_RESERVOIR)
    available: np.ndarray = field(metadata=BY_UNIT)
    """False during maintenance."""
    pumping_fee: np.ndarray
    reserve_up_price: np.ndarray
    reserve_down_price: np.ndarray
    unmet_demand_charge: float = 0.0
    contract_price: np.ndarray | None = None
    imbalance_price: np.ndarray | None = None
    max_generation_mw: np.ndarray | None = field(default=None, metadata=BY_PLANT)
    """The grid connection, like the next. Infinite for a plant without a limit, and None if none has one."""
    max_pumping_mw: np.ndarray | None = field(default=None, metadata=BY_PLANT)
    price_impact_per_gw: float = 0.0
    intraday_price: np.ndarray | None = None
    product: np.ndarray | None = None
    """The number of each step's day-ahead product, like the next. None where each step is its own."""
    reserve_block: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.price)

    def __getitem__(self, steps: slice) -> "Conditions":
        cut: dict[str, Any] = {}
        for each in fields(self):
            values = getattr(self, each.name)
            if isinstance(values, np.ndarray):
                cut[each.name] = values[steps]
        return replace(self, **cut)

    def within(self, basin: Basin) -> "Conditions":
        """Only the columns of a basin's own plants, reservoirs and units."""
        own: dict[str, Any] = {}
        for each in fields(self):
            values = getattr(self, each.name)
            if "axis" in each.metadata and values is not None:
                own[each.name] = values[:, getattr(basin, each.metadata["axis"])]
        return replace(self, **own)

    @property
    def has_grid_limit(self) -> bool:
        return self.max_generation_mw is not None or self.max_pumping_mw is not None

    def grid_range(self, steps: int | slice = slice(None)) -> OutputRange:
        """The net output that each plant's connection allows."""
        unlimited_mw = np.full(self.demand_mw[steps].shape, np.inf)
        pumping_mw = unlimited_mw if self.max_pumping_mw is None else self.max_pumping_mw[steps]
        generation_mw = unlimited_mw if self.max_generation_mw is None else self.max_generation_mw[steps]
        return OutputRange(-pumping_mw, generation_mw)

    def with_losses_as_evaporation(self) -> "Conditions":
        """A negative inflow is a loss that ends when the lake is empty, just as evaporation is."""
        loss_m3s = np.maximum(-self.inflow_m3s, 0.0)
        return replace(
            self, inflow_m3s=self.inflow_m3s + loss_m3s, evaporation_m3s=self.evaporation_m3s + loss_m3s
        )

    @property
    def withdrawal_m3s(self) -> np.ndarray:
        return self.outflow_m3s + self.evaporation_m3s

    @property
    def contract_premium(self) -> np.ndarray:
        """What a MWh of ISO demand earns above the spot price."""
        return np.zeros(len(self)) if self.contract_price is None else self.contract_price - self.price
