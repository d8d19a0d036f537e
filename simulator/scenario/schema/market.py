"""Prices, settlement, reserves and intraday trade."""

from typing import Annotated

from pydantic import Field

from simulator import limits
from simulator.scenario.schema.base import Cost, Name, Number, ScenarioTable, Whole
from simulator.scenario.schema.forecast import PriceForecast
from simulator.scenario.schema.series import PriceSeries

HoursOfADay = Annotated[Number, Field(ge=0.25, le=24)]


class Reserves(ScenarioTable):
    """Spinning reserve capacity. It is paid for being held; activation is not simulated."""

    up_price: PriceSeries | None = None
    """Per MW and hour of upward reserve."""
    down_price: PriceSeries | None = None
    """Per MW and hour of downward reserve."""
    duration_hours: Annotated[Number, Field(ge=0, le=168)] = 1.0
    """How long the water must sustain a call."""
    max_up_mw: Annotated[Number, Field(ge=0, le=limits.POWER_MW)] = limits.POWER_MW
    """The most upward reserve that one plant may sell."""
    max_down_mw: Annotated[Number, Field(ge=0, le=limits.POWER_MW)] = limits.POWER_MW
    """The most downward reserve that one plant may sell."""
    block_hours: HoursOfADay | None = None
    """A plant's offer is constant over blocks of local time, counted from midnight. Default: the step."""


class Intraday(ScenarioTable):
    """Trading within the day, at one price for each step."""

    price: PriceSeries
    """The actual intraday price. An index such as ID1 stands in for the order book."""
    every_hours: HoursOfADay = 4.0
    """From local midnight on, the plant trades this often, for this many coming hours."""
    spread_per_mwh: Cost = 0.0
    """What a purchase pays above the price, and a sale forgoes."""
    max_mw: Annotated[Number, Field(ge=0, le=limits.POWER_MW)] | None = None
    """The most that one plant may buy or sell for a step. Default: no limit."""


class Market(ScenarioTable):
    """What energy and reserves are worth, and what the planner knows of that."""

    currency: Name = "USD"
    """A label for money. Nothing is converted."""
    price: PriceSeries
    """The actual spot price."""
    forecast: PriceForecast = Field(default_factory=PriceForecast)
    """The price forecast. Reserve prices follow its method, or persistence where that is `series`."""
    gate_closure_hour: Annotated[Whole, Field(ge=0, le=23)] | None = None
    """Local hour of the day before at which a day is planned. Without it, the day is planned as it opens."""
    product_minutes: Annotated[Whole, Field(ge=15, le=1440)] | None = None
    """The day-ahead product's length, over which a sale is constant. Default: the step."""
    price_impact_per_gw: Cost | None = None
    """What the day-ahead price falls by for each GW of all plants' net sale. Default: nothing."""
    imbalance_price: PriceSeries | None = None
    """The price of deviations from the commitment. Default: the spot price."""
    imbalance_spread: Annotated[Number, Field(ge=0, le=100)] = 0.0
    """Share of the imbalance price's size that a shortage pays on top and a surplus forgoes."""
    contract_price: PriceSeries | None = None
    """The price of the generation that meets ISO demand. Default: the spot price."""
    unmet_demand_charge: Cost = 0.0
    """Per MWh of ISO demand that is not met."""
    pumping_fee: PriceSeries | None = None
    """Grid fees and levies per MWh pumped."""
    reserves: Reserves | None = None
    """The reserve market."""
    intraday: Intraday | None = None
    """The intraday market."""
