"""Every variable of a result, with its dimensions, unit and meaning."""

from typing import NamedTuple

FORMAT_VERSION = 2
"""Raise it when an earlier release would misread a new file, and freeze a sample in tests/results."""


class Variable(NamedTuple):
    dims: tuple[str, ...]
    units: str
    """`currency` stands for the scenario's."""
    long_name: str
    dtype: str = "float64"
    may_be_missing: bool = False

    def units_in(self, currency: str) -> str:
        return self.units.replace("currency", currency)


_TIME = ("time",)
_PLANT = ("time", "plant")
_UNIT = ("time", "unit")
_WATER = ("time", "reservoir")
_BID = ("time", "plant", "bid_step")

VARIABLES = {
    "price": Variable(_TIME, "currency/MWh", "actual spot price"),
    "price_forecast": Variable(_TIME, "currency/MWh", "price on which the day was planned"),
    "imbalance_price": Variable(_TIME, "currency/MWh", "price of deviations, before the spread"),
    "contract_price": Variable(_TIME, "currency/MWh", "price of generation that meets ISO demand"),
    "pumping_fee": Variable(_TIME, "currency/MWh", "fee on pumping energy"),
    "reserve_up_price": Variable(_TIME, "currency/MWh", "price of one MW of upward reserve for an hour"),
    "reserve_down_price": Variable(_TIME, "currency/MWh", "price of one MW of downward reserve for an hour"),
    "demand": Variable(_PLANT, "MW", "actual ISO demand"),
    "demand_forecast": Variable(_PLANT, "MW", "ISO demand on which the day was planned"),
    "demand_shortfall": Variable(_PLANT, "MW", "ISO demand not met"),
    "committed_power": Variable(_PLANT, "MW", "generation less pumping, as first planned and sold"),
    "generation": Variable(_UNIT, "MW", "power generated"),
    "pumping": Variable(_UNIT, "MW", "power taken for pumping"),
    "discharge": Variable(_UNIT, "m3/s", "flow through the turbine"),
    "pump_flow": Variable(_UNIT, "m3/s", "flow lifted by the pump"),
    "head": Variable(_UNIT, "m", "gross head at the end of the step; with head levels, that of the level"),
    "reserve_up": Variable(_UNIT, "MW", "upward reserve held"),
    "reserve_down": Variable(_UNIT, "MW", "downward reserve held"),
    "available": Variable(_UNIT, "1", "1 unless in maintenance or under repair", "int8"),
    "curtailed": Variable(
        _UNIT, "1", "1 where water held the unit below its plan or ended its run early", "int8"
    ),
    "nonlinear_power": Variable(
        _UNIT, "MW", "generation less pumping by the nonlinear physics", may_be_missing=True
    ),
    "power_error": Variable(
        _UNIT, "percent", "error of the curve against the nonlinear power", may_be_missing=True
    ),
    "volume": Variable(_WATER, "hm3", "volume at the end of the step"),
    "initial_volume": Variable(("reservoir",), "hm3", "volume before the first step"),
    "min_volume": Variable(_WATER, "hm3", "lower limit, seasonal or fixed"),
    "max_volume": Variable(_WATER, "hm3", "upper limit, seasonal or fixed"),
    "volume_shortfall": Variable(_WATER, "hm3", "distance outside the seasonal limits"),
    "in_transit": Variable(_WATER, "hm3", "water on its way to the reservoir at the end of the step"),
    "inflow": Variable(_WATER, "m3/s", "natural inflow"),
    "inflow_forecast": Variable(_WATER, "m3/s", "inflow on which the day was planned"),
    "outflow": Variable(_WATER, "m3/s", "withdrawal delivered"),
    "outflow_shortfall": Variable(_WATER, "m3/s", "withdrawal not delivered"),
    "evaporation": Variable(_WATER, "m3/s", "evaporation"),
    "release": Variable(_WATER, "m3/s", "flow through the gate"),
    "spill": Variable(_WATER, "m3/s", "overflow"),
    "required_flow": Variable(_WATER, "m3/s", "flow required downstream"),
    "flow_shortfall": Variable(_WATER, "m3/s", "required flow not passed"),
    "profit": Variable(("day", "plant"), "currency", "profit"),
    "profit_item": Variable(("day", "plant", "item"), "currency", "profit by item; costs are negative"),
    "terminal_target": Variable(
        ("day", "reservoir"),
        "hm3",
        "least volume asked for, where the window ends with the day",
        may_be_missing=True,
    ),
    "terminal_shortfall": Variable(("day", "reservoir"), "hm3", "miss of the terminal volume"),
    "solve_seconds": Variable(("day",), "s", "time spent planning"),
    "mip_gap": Variable(("day",), "1", "widest relative gap of the day's plans"),
    "timed_out": Variable(("day",), "1", "1 where the solver stopped at its time limit", "int8"),
    "replans": Variable(("day",), "1", "times the day was planned again", "int32"),
}
"""Every run has these."""

OPTIONAL_VARIABLES = {
    "cleared_price": Variable(_TIME, "currency/MWh", "price of the day-ahead product, with the price impact"),
    "bid_price": Variable(_BID, "currency/MWh", "price from which a step of the bid curve holds"),
    "bid_power": Variable(_BID, "MW", "net sale offered in a step of the bid curve"),
    "intraday_price": Variable(_TIME, "currency/MWh", "intraday price, before the spread"),
    "intraday_power": Variable(_PLANT, "MW", "net sale, intraday"),
    "committed_reserve_up": Variable(_PLANT, "MW", "upward reserve sold"),
    "committed_reserve_down": Variable(_PLANT, "MW", "downward reserve sold"),
    "max_generation": Variable(_PLANT, "MW", "grid limit on net generation", may_be_missing=True),
    "max_pumping": Variable(_PLANT, "MW", "grid limit on net pumping", may_be_missing=True),
    "ramp_shortfall": Variable(_PLANT, "MW", "change of net output beyond the ramp, other than by a trip"),
    "metered_generation": Variable(_PLANT, "MW", "generation of the real plant", may_be_missing=True),
    "metered_pumping": Variable(_PLANT, "MW", "pumping of the real plant", may_be_missing=True),
}
"""A run has one of these only if it uses the feature, which is when its days record it."""

ALL_VARIABLES = VARIABLES | OPTIONAL_VARIABLES

CASE_VARIABLES = {
    "profit": Variable((), "currency", "profit"),
    "stored_energy_change": Variable((), "MW h", "change in the energy that stored water holds"),
    "generation": Variable((), "MW h", "energy generated"),
    "pumping": Variable((), "MW h", "energy taken for pumping"),
    "demand_met": Variable((), "1", "share of ISO demand that was met"),
    "solve_seconds": Variable((), "s", "time spent planning"),
    "upper_estimate": Variable((), "1", "1 where the operator knew the prices in advance"),
    "water_values_in_sample": Variable((), "1", "1 where water values were trained on the data being judged"),
    "plant_profit": Variable(("plant",), "currency", "profit by plant"),
    "market_revenue": Variable(("market",), "currency", "sales less purchases, by market"),
    "spill": Variable(("reservoir",), "hm3", "overflow"),
    "inflow_volume": Variable(("reservoir",), "hm3", "natural inflow"),
    "initial_volume": Variable(("reservoir",), "hm3", "volume before the first step"),
    "daily_profit": Variable(("day",), "currency", "profit by day"),
    "volume": Variable(("day", "reservoir"), "hm3", "volume at the end of the day"),
    "marginal_inflow_value": Variable(
        ("season", "reservoir"), "currency/hm3", "profit from one more hm3 of inflow"
    ),
    "marginal_inflow_energy": Variable(
        ("season", "reservoir"), "MWh/hm3", "energy left in store by one more hm3 of inflow"
    ),
}
"""What a comparison or a sweep keeps of each case. The dimensions come after those of the cases."""
