"""One operated day, written down as the variables of the result file."""

from dataclasses import dataclass, field

import numpy as np

from simulator.engine.reserves import held_reserves_mw
from simulator.engine.set_points import Operated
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

Values = dict[str, np.ndarray]


def _beyond(amount: np.ndarray, tolerance: float) -> np.ndarray:
    return np.where(amount > tolerance, amount, 0.0)


@dataclass
class Logbook:
    study: Study
    opening: State
    steps: list[Operated] = field(default_factory=list)
    reserves_mw: list[np.ndarray] = field(default_factory=list)
    under_repair: list[list[bool]] = field(default_factory=list)
    ramp_shortfalls_mw: list[np.ndarray] = field(default_factory=list)

    def add(self, before: State, schedule: Schedule, operated: Operated) -> None:
        self.reserves_mw.append(held_reserves_mw(self.study.system, schedule, len(self.steps), operated))
        self.under_repair.append([unit.repair_hours > 0 for unit in before.units])
        self.steps.append(operated)
        if self.study.system.has_ramp:
            hours = self.study.calendar.step_hours
            self.ramp_shortfalls_mw.append(
                ramp_shortfall_mw(self.study.system, before, operated.state, hours)
            )

    def close(self, bid: Bid) -> Values:
        steps = self.study.calendar.steps(bid.day)
        actual = self.study.actual[steps]
        forecast = bid.forecast[: len(actual)]
        values = self._units(actual)
        values |= self._water(actual, values["discharge"])
        values |= _nonlinear(self.study.system, values)
        values |= self._terminal(bid, values["volume"][-1])
        values |= self._reserves(actual) | self._trades(actual, bid) | self._output_limits(actual)
        values |= {f"metered_{name}": power_mw[steps] for name, power_mw in self.study.metered_mw.items()}
        generation_mw = by_plant(self.study.system, values["generation"])
        values |= {
            "price": actual.price,
            "price_forecast": forecast.price,
            "contract_price": actual.price if actual.contract_price is None else actual.contract_price,
            "pumping_fee": actual.pumping_fee,
            "reserve_up_price": actual.reserve_up_price,
            "reserve_down_price": actual.reserve_down_price,
            "demand": actual.demand_mw,
            "demand_forecast": forecast.demand_mw,
            "demand_shortfall": _beyond(actual.demand_mw - generation_mw, TOLERANCE_MW),
            "inflow_forecast": forecast.inflow_m3s,
            "solve_seconds": np.array(bid.plan.solve_seconds),
            "mip_gap": np.array(bid.plan.gap),
            "timed_out": np.array(bid.plan.timed_out),
            "replans": np.array(bid.revisions),
        }
        items = settle(self.study, self.opening, values)
        return values | {"profit_item": items, "profit": items.sum(axis=1)}

    def _stacked(self, name: str) -> np.ndarray:
        return np.array([getattr(step, name) for step in self.steps])

    def _units(self, actual: Conditions) -> Values:
        system = self.study.system
        modes = np.array([[unit.mode for unit in step.state.units] for step in self.steps])
        generating, pumping = modes == Mode.GENERATING, modes == Mode.PUMPING
        power_mw, flow_m3s = self._stacked("power_mw"), self._stacked("flow_m3s")
        return {
            "generation": power_mw * generating,
            "pumping": power_mw * pumping,
            "discharge": flow_m3s * generating,
            "pump_flow": flow_m3s * pumping,
            "head": self._stacked("head_m")[:, system.group_index],
            "available": actual.available & ~np.array(self.under_repair),
            "curtailed": self._stacked("curtailed"),
        }

    def _reserves(self, actual: Conditions) -> Values:
        """A block counts only as far as it was backed in every one of its steps."""
        system = self.study.system
        plant_of_unit = [group.plant for group in system.unit_groups]
        by_direction_mw = np.moveaxis(np.array(self.reserves_mw), -1, 0)
        values = {}
        for name, held_mw in zip(("reserve_up", "reserve_down"), by_direction_mw, strict=True):
            plant_mw = by_plant(system, held_mw)
            backed_mw = period_minimum(plant_mw, actual.reserve_block)
            share = np.divide(backed_mw, plant_mw, out=np.ones_like(plant_mw), where=plant_mw > 0)
            values[name] = held_mw * share[:, plant_of_unit]
        return values

    def _trades(self, actual: Conditions, bid: Bid) -> Values:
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
            values["bid_price"] = np.broadcast_to(bid.curves.price[:, None], bid.curves.power_mw.shape)
        if actual.intraday_price is not None:
            values["intraday_price"] = actual.intraday_price
            values["intraday_power"] = sales.intraday_mw
        return values

    def _output_limits(self, actual: Conditions) -> Values:
        values = {"ramp_shortfall": np.array(self.ramp_shortfalls_mw)} if self.study.system.has_ramp else {}
        limits_mw = {"max_generation": actual.max_generation_mw, "max_pumping": actual.max_pumping_mw}
        for name, limit_mw in limits_mw.items():
            if limit_mw is not None:
                values[name] = np.where(np.isinf(limit_mw), np.nan, limit_mw)
        return values

    def _water(self, actual: Conditions, discharge_m3s: np.ndarray) -> Values:
        system = self.study.system
        volume_hm3 = np.array([step.state.volume_hm3 for step in self.steps])
        release_m3s, spill_m3s = self._stacked("release_m3s"), self._stacked("spill_m3s")
        unmet_m3s = self._stacked("unmet_withdrawal_m3s")
        # An empty lake first withholds its outflow, then evaporates less, and then loses less.
        unmet_outflow_m3s = np.minimum(unmet_m3s, actual.outflow_m3s)
        unmet_evaporation_m3s = np.minimum(unmet_m3s - unmet_outflow_m3s, actual.evaporation_m3s)
        loss_m3s = np.maximum(-actual.inflow_m3s, 0.0)
        unmet_loss_m3s = np.minimum(unmet_m3s - unmet_outflow_m3s - unmet_evaporation_m3s, loss_m3s)
        draws_on = np.equal.outer(
            [group.upper for group in system.unit_groups], range(len(system.reservoirs))
        )
        passed_m3s = discharge_m3s @ draws_on + release_m3s + spill_m3s
        outside_hm3 = np.maximum(actual.floor_hm3 - volume_hm3, volume_hm3 - actual.ceiling_hm3)
        return {
            "volume": volume_hm3,
            "in_transit": np.array(
                [[sum(queue) for queue in step.state.transit_hm3] for step in self.steps], float
            ),
            "inflow": actual.inflow_m3s + unmet_loss_m3s,
            "outflow": actual.outflow_m3s - unmet_outflow_m3s,
            "outflow_shortfall": unmet_outflow_m3s,
            "evaporation": actual.evaporation_m3s - unmet_evaporation_m3s,
            "release": release_m3s,
            "spill": spill_m3s,
            "required_flow": actual.required_m3s,
            "flow_shortfall": _beyond(actual.required_m3s - passed_m3s, TOLERANCE_M3S),
            "min_volume": actual.floor_hm3,
            "max_volume": actual.ceiling_hm3,
            "volume_shortfall": _beyond(outside_hm3, TOLERANCE_HM3),
        }

    def _terminal(self, bid: Bid, closing_hm3: np.ndarray) -> Values:
        """Where the window ends with the day the real miss is known; else the planned one stands."""
        names = list(self.study.scenario.reservoirs)
        if bid.days == 1:
            target_hm3 = np.array([bid.terminal.min_hm3.get(name, np.nan) for name in names], float)
            return {
                "terminal_target": target_hm3,
                "terminal_shortfall": _beyond(target_hm3 - closing_hm3, TOLERANCE_HM3),
            }
        # The end-of-study target is in view for several days, but is missed once at most.
        sees_the_end = bid.day + bid.days == self.study.calendar.days
        counts = [
            not (sees_the_end and name in self.study.scenario.strategy.end_target_hm3) for name in names
        ]
        return {
            "terminal_target": np.full(len(names), np.nan),
            "terminal_shortfall": bid.plan.terminal_shortfall_hm3 * counts,
        }


def _nonlinear(system: System, values: Values) -> Values:
    """Net power by (3) and (4) at the operated flows and the true head; NaN for tabled curves."""
    power_mw = exact_power_mw(system, values["volume"], values["discharge"], values["pump_flow"])
    error = relative_error_percent(values["generation"] - values["pumping"], power_mw)
    return {"nonlinear_power": power_mw, "power_error": error}
