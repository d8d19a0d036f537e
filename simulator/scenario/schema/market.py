"""Prices, settlement and reserves."""

from typing import Annotated

from pydantic import Field

from simulator import limits
from simulator.scenario.schema.base import Cost, Name, Number, Table, Whole
from simulator.scenario.schema.forecast import PriceForecast
from simulator.scenario.schema.series import PriceSeries


class Reserves(Table):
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


class Market(Table):
    """What energy and reserves are worth, and what the planner knows of that."""

    currency: Name = "USD"
    """A label for money. Nothing is converted."""
    price: PriceSeries
    """The actual spot price."""
    forecast: PriceForecast = Field(default_factory=PriceForecast)
    """The price forecast. Reserve prices follow its method, or persistence where that is `series`."""
    gate_closure_hour: Annotated[Whole, Field(ge=0, le=23)] | None = None
    """Local hour of the day before at which a day is planned. Without it, the day is planned as it opens."""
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
