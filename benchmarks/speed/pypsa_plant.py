"""The nearest plant that PyPSA can express, in its own rolling horizon: one head and straight curves.

Water is counted in the MWh that it would generate.
"""

import logging
import time
from unittest import mock

import highspy
import numpy as np
import pandas as pd
import pypsa

from simulator import Scenario
from simulator.hydro.system import HM3_PER_M3S_HOUR, Group
from simulator.scenario.study import Study, prepare

pypsa.options.general.allow_network_requests = False
pypsa.options.api.legacy_string_dtype = False
logging.disable(logging.WARNING)


def can_express(scenario: Scenario) -> bool:
    """Units on one pair of reservoirs, with no gate, that sell energy alone."""
    system = prepare(scenario).system
    has_gate = any(reservoir.release_max_m3s for reservoir in system.reservoirs)
    return len({(group.upper, group.lower) for group in system.groups}) == 1 and not (
        has_gate or system.reserves
    )


def time_pypsa(scenario: Scenario, is_committable: bool) -> tuple[float, float]:
    """The mean CPU seconds of a day, in all and within HiGHS."""
    study = prepare(scenario)
    network = _network(study, is_committable)
    per_day = round(24 / study.calendar.step_hours)
    ahead = scenario.strategy.lookahead_days * per_day
    run, solver_seconds = highspy.Highs.run, []

    def timed_run(highs: highspy.Highs) -> object:
        began = time.process_time()
        status = run(highs)
        solver_seconds.append(time.process_time() - began)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SystemExit("PyPSA left a day unsolved, so its time would mean nothing.")
        return status

    began = time.process_time()
    with mock.patch.object(highspy.Highs, "run", timed_run):
        network.optimize.optimize_with_rolling_horizon(
            horizon=per_day + ahead,
            overlap=ahead,
            solver_options={"threads": 1, "mip_rel_gap": scenario.solver.gap, "output_flag": False},
            include_objective_constant=False,
        )
    return (time.process_time() - began) / len(solver_seconds), float(np.mean(solver_seconds))


def _network(study: Study, is_committable: bool) -> pypsa.Network:
    groups, hours, actual = study.system.groups, study.calendar.step_hours, study.actual[study.calendar.study]
    levels = [group.levels[group.level_at(study.opening.volume_hm3)] for group in groups]
    turbine = next(level.generating[0] for level in levels if level.generating)
    mw_per_m3s = turbine.power_mw[-1] / turbine.flow_m3s[-1]
    lake = study.system.reservoirs[groups[0].upper]
    most_mwh = (lake.max_hm3 - lake.min_hm3) / HM3_PER_M3S_HOUR * mw_per_m3s
    opening_mwh = (lake.initial_hm3 - lake.min_hm3) / HM3_PER_M3S_HOUR * mw_per_m3s

    network = pypsa.Network()
    network.set_snapshots(pd.DatetimeIndex(study.calendar.edges[study.calendar.study]))
    network.snapshot_weightings = network.snapshot_weightings * hours

    def series(values: np.ndarray) -> pd.Series:
        return pd.Series(values, network.snapshots)

    inflow_mw = series((actual.inflow_m3s - actual.outflow_m3s)[:, groups[0].upper] * mw_per_m3s)
    ends_a_day = np.arange(1, len(actual) + 1) % round(24 / hours) == 0
    most_bought = series(np.where(actual.demand_mw[:, 0] > 0, -actual.demand_mw[:, 0] / 1e4, 1.0))
    network.add("Bus", "grid")
    market = {"p_nom": 1e4, "p_min_pu": -1, "p_max_pu": most_bought, "marginal_cost": series(actual.price)}
    network.add("Generator", "market", bus="grid", **market)
    if not is_committable:
        count, pump = len(groups[0].units), levels[0].pumping[0]
        network.add(
            "StorageUnit",
            "plant",
            bus="grid",
            p_nom=count * turbine.power_mw[-1],
            p_min_pu=-pump.power_mw[0] / turbine.power_mw[-1],
            max_hours=most_mwh / (count * turbine.power_mw[-1]),
            efficiency_store=pump.flow_m3s[0] * mw_per_m3s / pump.power_mw[0],
            inflow=inflow_mw,
            state_of_charge_initial=opening_mwh,
            state_of_charge_set=series(np.where(ends_a_day, opening_mwh, np.nan)),
        )
        return network

    least_stored = series(np.where(ends_a_day, opening_mwh / most_mwh, 0.0))
    network.add("Bus", "lake")
    network.add("Store", "lake", bus="lake", e_nom=most_mwh, e_initial=opening_mwh, e_min_pu=least_stored)
    network.add("Load", "river", bus="lake", p_set=-inflow_mw)
    for group, level in zip(groups, levels, strict=True):
        for curve in level.generating[:1]:
            _add_units(network, group, ("lake", "grid"), curve.power_mw, 1.0, group.start_cost, hours)
        for curve in level.pumping:
            round_trip = curve.flow_m3s[0] * mw_per_m3s / curve.power_mw[0]
            _add_units(
                network, group, ("grid", "lake"), curve.power_mw, round_trip, group.pump_start_cost, hours
            )
    return network


def _add_units(
    network: pypsa.Network,
    group: Group,
    buses: tuple[str, str],
    power_mw: tuple[float, ...],
    efficiency: float,
    start_cost: float,
    step_hours: float,
) -> None:
    network.add(
        "Link",
        [f"unit {unit} from {buses[0]}" for unit in group.units],
        bus0=buses[0],
        bus1=buses[1],
        p_nom=power_mw[-1],
        p_min_pu=power_mw[0] / power_mw[-1],
        efficiency=efficiency,
        committable=True,
        start_up_cost=start_cost,
        up_time_before=0,
        down_time_before=round(24 / step_hours),
        min_up_time=round(group.min_up_hours / step_hours),
        min_down_time=round(group.min_down_hours / step_hours),
    )
