"""One operated day, written down as the variables of the result file."""

from dataclasses import dataclass, field

import numpy as np

from simulator.engine.reserves import DOWN, UP, held_reserves_mw
from simulator.engine.set_points import OperatedStep
from simulator.hydro.curves import Mode
from simulator.hydro.heads import exact_power_mw
from simulator.hydro.output_limits import ramp_shortfall_mw
from simulator.hydro.physics import relative_error_percent
from simulator.hydro.state import State
from simulator.hydro.system import TOLERANCE_HM3, System
from simulator.market.bidding import Bid
from simulator.market.clearing import price_fall
from simulator.market.settlement import settle
from simulator.market.stages import has_stages
from simulator.planning.schedule import Schedule, by_plant
from simulator.scenario.conditions import Conditions
from simulator.scenario.study import Study
from simulator.series.periods import period_mean, period_minimum

TOLERANCE_MW = TOLERANCE_M3S = 1e-4
"""Shortfalls below this are the solver's rounding."""

DayValues = dict[str, np.ndarray]
"""One day of each result variable, by its name."""


@dataclass
class DayRecord:
    """Gathers a day's steps as they are operated."""

    study: Study
    opening: State
    steps: list[OperatedStep] = field(default_factory=list)
    reserves_mw: list[np.ndarray] = field(default_factory=list)
    under_repair: list[list[bool]] = field(default_factory=list)
    ramp_shortfalls_mw: list[np.ndarray] = field(default_factory=list)

    def add(self, before: State, schedule: Schedule, operated: OperatedStep) -> None:
        system, step = self.study.system, len(self.steps)
        self.steps.append(operated)
        self.reserves_mw.append(held_reserves_mw(system, schedule, step, operated))
        self.under_repair.append([unit.repair_hours > 0 for unit in before.units])
        if system.has_ramp:
            shortfall_mw = ramp_shortfall_mw(system, before, operated.state, self.study.calendar.step_hours)
            self.ramp_shortfalls_mw.append(shortfall_mw)

    def settled_values(self, bid: Bid) -> DayValues:
        """All of the finished day's variables, with the profit that follows from them."""
        system = self.study.system
        steps = self.study.calendar.steps(bid.day)
        actual = self.study.actual[steps]

        values = _inputs(actual, forecast=bid.forecast[: len(actual)])
        values |= self._units(actual)
        values |= self._water(actual, values["discharge"])
        values |= _nonlinear_power(system, values)
        values |= self._terminal_volumes(bid, closing_hm3=values["volume"][-1])
        values |= self._reserves(actual)
        values |= self._trades(actual, bid)
        values |= self._output_limits(actual)
        values |= _planning_effort(bid)
        for quantity, power_mw in self.study.metered_mw.items():
            values[f"metered_{quantity}"] = power_mw[steps]

        unmet_demand_mw = actual.demand_mw - by_plant(system, values["generation"])
        values["demand_shortfall"] = _above_rounding(unmet_demand_mw, TOLERANCE_MW)
        values["profit_item"] = settle(self.study, self.opening, values)
        values["profit"] = values["profit_item"].sum(axis=1)
        return values

    def _units(self, actual: Conditions) -> DayValues:
        modes = np.array([step.modes for step in self.steps])
        is_generating = modes == Mode.GENERATING
        is_pumping = modes == Mode.PUMPING
        power_mw = np.array([step.power_mw for step in self.steps])
        flow_m3s = np.array([step.flow_m3s for step in self.steps])
        group_head_m = np.array([step.head_m for step in self.steps])
        return {
            "generation": power_mw * is_generating,
            "pumping": power_mw * is_pumping,
            "discharge": flow_m3s * is_generating,
            "pump_flow": flow_m3s * is_pumping,
            "head": group_head_m[:, self.study.system.group_index],
            "available": actual.available & ~np.array(self.under_repair),
            "curtailed": np.array([step.curtailed for step in self.steps]),
        }

    def _water(self, actual: Conditions, discharge_m3s: np.ndarray) -> DayValues:
        system = self.study.system
        volume_hm3 = np.array([step.state.volume_hm3 for step in self.steps])
        in_transit_hm3 = [[sum(queue) for queue in step.state.transit_hm3] for step in self.steps]
        release_m3s = np.array([step.release_m3s for step in self.steps])
        spill_m3s = np.array([step.spill_m3s for step in self.steps])
        unmet_m3s = np.array([step.unmet_withdrawal_m3s for step in self.steps])

        uppers = [group.upper for group in system.unit_groups]
        unit_draws_on = np.equal.outer(uppers, range(len(system.reservoirs)))
        passed_m3s = discharge_m3s @ unit_draws_on + release_m3s + spill_m3s
        outside_limits_hm3 = np.maximum(actual.floor_hm3 - volume_hm3, volume_hm3 - actual.ceiling_hm3)
        return _withdrawals(actual, unmet_m3s) | {
            "volume": volume_hm3,
            "in_transit": np.array(in_transit_hm3, float),
            "release": release_m3s,
            "spill": spill_m3s,
            "flow_shortfall": _above_rounding(actual.required_m3s - passed_m3s, TOLERANCE_M3S),
            "volume_shortfall": _above_rounding(outside_limits_hm3, TOLERANCE_HM3),
        }

    def _terminal_volumes(self, bid: Bid, closing_hm3: np.ndarray) -> DayValues:
        """Where the window ends with the day the real miss is known; else the planned one stands."""
        scenario = self.study.scenario
        names = list(scenario.reservoirs)
        if bid.days == 1:
            target_hm3 = np.array([bid.terminal.min_hm3.get(name, np.nan) for name in names], float)
            missed_hm3 = _above_rounding(target_hm3 - closing_hm3, TOLERANCE_HM3)
            return {"terminal_target": target_hm3, "terminal_shortfall": missed_hm3}

        # The end-of-study target is in view for several days, but is missed once at most.
        sees_the_end = bid.day + bid.days == self.study.calendar.days
        has_end_target = np.array([name in scenario.strategy.end_target_hm3 for name in names])
        counts_today = ~(has_end_target & sees_the_end)
        return {
            "terminal_target": np.full(len(names), np.nan),
            "terminal_shortfall": bid.plan.terminal_shortfall_hm3 * counts_today,
        }

    def _reserves(self, actual: Conditions) -> DayValues:
        """A block counts only as far as it was backed in every one of its steps."""
        system = self.study.system
        plant_of_unit = [group.plant for group in system.unit_groups]
        held_mw = np.array(self.reserves_mw)
        values = {}
        for name, direction in (("reserve_up", UP), ("reserve_down", DOWN)):
            unit_mw = held_mw[..., direction]
            plant_mw = by_plant(system, unit_mw)
            backed_mw = period_minimum(plant_mw, actual.reserve_block)
            backed_share = np.divide(backed_mw, plant_mw, out=np.ones_like(plant_mw), where=plant_mw > 0)
            values[name] = unit_mw * backed_share[:, plant_of_unit]
        return values

    def _trades(self, actual: Conditions, bid: Bid) -> DayValues:
        """The sales and their prices. A market stage's variables are there only if the scenario has it."""
        scenario, sales = self.study.scenario, bid.sales
        fall = price_fall(actual.price_impact_per_gw, sales.day_ahead_mw)
        imbalance_price = actual.price - fall if actual.imbalance_price is None else actual.imbalance_price
        values = {"committed_power": sales.day_ahead_mw, "imbalance_price": imbalance_price}
        if not has_stages(scenario):
            return values

        values["cleared_price"] = period_mean(actual.price, actual.product) - fall
        if scenario.market.reserves:
            values["committed_reserve_up"] = sales.reserve_up_mw
            values["committed_reserve_down"] = sales.reserve_down_mw
        if bid.curves:
            values["bid_power"] = bid.curves.power_mw
            # All plants' curves step at the same prices.
            values["bid_price"] = np.broadcast_to(bid.curves.price[:, None], bid.curves.power_mw.shape)
        if actual.intraday_price is not None:
            values["intraday_price"] = actual.intraday_price
            values["intraday_power"] = sales.intraday_mw
        return values

    def _output_limits(self, actual: Conditions) -> DayValues:
        values = {}
        if self.study.system.has_ramp:
            values["ramp_shortfall"] = np.array(self.ramp_shortfalls_mw)
        limits_mw = {"max_generation": actual.max_generation_mw, "max_pumping": actual.max_pumping_mw}
        for name, limit_mw in limits_mw.items():
            if limit_mw is not None:
                # A plant without that limit has a missing value.
                values[name] = np.where(np.isinf(limit_mw), np.nan, limit_mw)
        return values


def _inputs(actual: Conditions, forecast: Conditions) -> DayValues:
    return {
        "price": actual.price,
        "price_forecast": forecast.price,
        "contract_price": actual.price if actual.contract_price is None else actual.contract_price,
        "pumping_fee": actual.pumping_fee,
        "reserve_up_price": actual.reserve_up_price,
        "reserve_down_price": actual.reserve_down_price,
        "demand": actual.demand_mw,
        "demand_forecast": forecast.demand_mw,
        "inflow_forecast": forecast.inflow_m3s,
        "required_flow": actual.required_m3s,
        "min_volume": actual.floor_hm3,
        "max_volume": actual.ceiling_hm3,
    }


def _withdrawals(actual: Conditions, unmet_m3s: np.ndarray) -> DayValues:
    """An empty lake first withholds its outflow, then evaporates less, then loses less by negative inflow."""
    unmet_outflow_m3s = np.minimum(unmet_m3s, actual.outflow_m3s)
    remaining_m3s = unmet_m3s - unmet_outflow_m3s
    unmet_evaporation_m3s = np.minimum(remaining_m3s, actual.evaporation_m3s)
    remaining_m3s = remaining_m3s - unmet_evaporation_m3s
    loss_m3s = np.maximum(-actual.inflow_m3s, 0.0)
    unmet_loss_m3s = np.minimum(remaining_m3s, loss_m3s)
    return {
        "inflow": actual.inflow_m3s + unmet_loss_m3s,
        "outflow": actual.outflow_m3s - unmet_outflow_m3s,
        "outflow_shortfall": unmet_outflow_m3s,
        "evaporation": actual.evaporation_m3s - unmet_evaporation_m3s,
    }


def _nonlinear_power(system: System, values: DayValues) -> DayValues:
    """Net power by (3) and (4) at the operated flows and the true head; NaN for tabled curves."""
    exact_mw = exact_power_mw(system, values["volume"], values["discharge"], values["pump_flow"])
    net_mw = values["generation"] - values["pumping"]
    return {"nonlinear_power": exact_mw, "power_error": relative_error_percent(net_mw, exact_mw)}


def _planning_effort(bid: Bid) -> DayValues:
    return {
        "solve_seconds": np.array(bid.plan.solve_seconds),
        "mip_gap": np.array(bid.plan.gap),
        "timed_out": np.array(bid.plan.timed_out),
        "replans": np.array(bid.revisions),
    }


def _above_rounding(shortfall: np.ndarray, tolerance: float) -> np.ndarray:
    return np.where(shortfall > tolerance, shortfall, 0.0)
