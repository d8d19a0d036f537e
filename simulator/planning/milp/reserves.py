"""Spinning reserve: the headroom of running units, backed by water."""

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.volume_bounds import VolumeBounds
from simulator.planning.milp.core import Expression, Model, Parameters, Rows
from simulator.planning.milp.day_ahead import greatest_sale_mw
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.window import Window
from simulator.series.periods import continues_period, period_mean

UP, DOWN = DIRECTIONS = 0, 1
TURBINE_SIDE, PUMP_SIDE = SIDES = 0, 1

MOST_MW_PER_RESERVE_MW = 20.0
"""How much output a plan will move to back one MW of a small offer."""


def parameters(window: Window, structure: ModelStructure, bounds: VolumeBounds) -> Parameters:
    """What reserve pays, and how much a plant may sell. For hours already sold, that is what it sold."""
    forecast, product, position = window.forecast, window.system.reserves, window.position
    price = np.column_stack([forecast.reserve_up_price, forecast.reserve_down_price])
    limits_mw = np.array([product.max_up_mw, product.max_down_mw] if product else [0.0, 0.0])
    worth_selling_mw = np.where(period_mean(price, forecast.reserve_block) > 0, limits_mw, 0.0)
    most_reserve_mw = np.repeat(worth_selling_mw[:, None, :], len(window.system.plants), axis=1)
    if position is not None:
        sold_mw = np.stack([position.reserve_up_mw, position.reserve_down_mw], axis=-1)
        most_reserve_mw[: len(sold_mw)] = sold_mw
    given = {"reserve_price": price, "most_reserve_mw": most_reserve_mw}

    is_sold = np.arange(len(forecast)) < len(position or ())
    if product and forecast.reserve_block is not None and not is_sold.all():
        given["continues_block"] = 1.0 * (continues_period(forecast.reserve_block) & ~is_sold)
    if product and position is not None and position.is_reserve_firm:
        # Backing even a small offer may take a whole unit, which must be cheaper than leaving it unbacked.
        plant_mw = greatest_sale_mw(window.system)
        moved_mw_per_mw = plant_mw / np.clip(most_reserve_mw, plant_mw / MOST_MW_PER_RESERVE_MW, plant_mw / 2)
        cost_per_mwh = position.imbalance_penalty_per_mwh(forecast) * moved_mw_per_mw
        given["unbacked_cost"] = cost_per_mwh * is_sold[:, None, None]
    return given


def reserve_headroom(m: Model) -> Rows:
    """Reserve is at most the distance from the running units' power to the ends of their zones."""
    if m.system.reserves is None:
        return
    reserve = m.variable("reserve", len(m.steps), len(m.system.groups), len(SIDES), len(DIRECTIONS))
    for group in range(len(m.system.groups)):
        for side, mode in enumerate(RUNNING_MODES):
            zones = m.zones(mode, group=group)
            # A pump gives upward reserve by taking less.
            by_more, by_less = (UP, DOWN) if mode == Mode.GENERATING else (DOWN, UP)
            for t in m.steps:
                yield reserve[t, group, side, by_more] <= m.most_power(t, zones) - m.power(t, zones)
                yield reserve[t, group, side, by_less] <= m.power(t, zones) - m.least_power(t, zones)


def reserve_sales(m: Model) -> Rows:
    """A plant is paid for the reserve of all its units, up to the market's limit."""
    if m.system.reserves is None:
        return
    for plant in m.plants:
        for t in m.steps:
            for direction in DIRECTIONS:
                sold_mw = _held_mw(m, t, plant, direction)
                yield sold_mw <= m.param.most_reserve_mw[t, plant, direction]
                m.profit_terms.append(m.hours * m.param.reserve_price[t, direction] * sold_mw)


def _held_mw(m: Model, step: int, plant: int, direction: int) -> Expression:
    groups = [index for index, group in enumerate(m.system.groups) if group.plant == plant]
    return sum(m.pyomo.reserve[step, group, side, direction] for group in groups for side in SIDES)


def reserve_blocks(m: Model) -> Rows:
    """A plant's offer is the same in every step of a block, whichever units back it.

    reserve = reserve before, within a block
    """
    if not m.has("continues_block"):
        return
    for plant in m.plants:
        for direction in DIRECTIONS:
            for t in m.steps[1:]:
                change_mw = _held_mw(m, t, plant, direction) - _held_mw(m, t - 1, plant, direction)
                yield m.param.continues_block[t] * change_mw == 0


def firm_reserve(m: Model) -> Rows:
    """Reserve that was sold stays backed wherever it can be.

    unbacked ≥ reserve sold − reserve held, at a penalty
    """
    if not m.has("unbacked_cost"):
        return
    unbacked = m.variable("unbacked", len(m.steps), len(m.plants), len(DIRECTIONS))
    for offer in unbacked:
        yield unbacked[offer] >= m.param.most_reserve_mw[offer] - _held_mw(m, *offer)
        m.profit_terms.append(-m.hours * m.param.unbacked_cost[offer] * unbacked[offer])


def reserve_water(m: Model) -> Rows:
    """A call for more power needs water to draw for the whole duration, and a pump needs room to fill."""
    if m.system.reserves is None:
        return
    call_hours = m.system.reserves.duration_hours
    for t in m.steps:
        drawn = dict.fromkeys(m.reservoirs, 0)
        filled = dict.fromkeys(m.reservoirs, 0)
        for index, group in enumerate(m.system.groups):
            m3s_per_mw = group.reserve_m3s_per_mw
            turbined_m3s = m3s_per_mw[Mode.GENERATING] * m.pyomo.reserve[t, index, TURBINE_SIDE, UP]
            pumped_m3s = m3s_per_mw[Mode.PUMPING] * m.pyomo.reserve[t, index, PUMP_SIDE, DOWN]
            drawn[group.upper] += call_hours * turbined_m3s
            filled[group.upper] += call_hours * pumped_m3s
            if group.lower is not None:
                drawn[group.lower] += call_hours * pumped_m3s
        for r in m.reservoirs:
            yield m.volume[t, r] - drawn[r] >= m.param.empty[r]
            yield m.volume[t, r] + filled[r] <= m.param.full[r]
