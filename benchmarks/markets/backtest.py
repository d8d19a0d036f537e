"""The German fleet in 2024 and Goldisthal in 2022 against their meters, for docs/how-to/backtest.md.

No figure here is fitted to a metered year; the page gives each one's source.
"""

import sys
from dataclasses import dataclass

import pandas as pd

from benchmarks.markets import german
from simulator.hydro.physics import hydraulic_mw
from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.results.metered import backtests

HEAD_M = 302.0
TURBINE_EFFICIENCY, PUMP_EFFICIENCY = 0.90, 0.88
SCHEDULED_OUTAGE_SHARE, FORCED_OUTAGE_SHARE = 0.14, 0.04
REPAIR_HOURS = 48.0
GERMAN_AFRR_MW = 2000.0
FLEET_MW = 7132.0


@dataclass(frozen=True)
class Case:
    year: int
    mw: float
    mwh: float
    fixed_units: int
    variable_units: int
    metered: dict
    levels: int | None = None
    """At a constant head, one level gives the same plant by way of the dynamic programme."""


def fleet() -> Case:
    files = {"generation": "Realisierte_Erzeugung_*.csv", "pumping": "Realisierter_Stromverbrauch_*.csv"}
    metered = {
        name: {"file": german.DATA / "fleet" / file, "column": "Pumpspeicher"} for name, file in files.items()
    }
    return Case(2024, FLEET_MW, 39_878.0, 20, 0, metered, levels=1)


def goldisthal() -> Case:
    file = german.DATA / "fleet" / "Goldisthal_2022*.csv"
    units = [
        german.hourly({"file": file, "column": f"Generation_DE PSW Goldisthal PSS {unit}"}, 2022)
        for unit in "ABCD"
    ]
    # An hour that lacks a unit has no total.
    return Case(2022, 1060.0, 8050.0, 2, 2, {"generation": sum(units)})


def plant(case: Case) -> dict:
    """Equal units at a constant head, between two lakes that open half full."""
    unit_mw = case.mw / (case.fixed_units + case.variable_units)
    volume_hm3 = case.mwh / float(hydraulic_mw(TURBINE_EFFICIENCY, HEAD_M)) * HM3_PER_M3S_HOUR
    lake = {"min_hm3": 0.0, "max_hm3": volume_hm3, "initial_hm3": volume_hm3 / 2}
    nameplate = {
        "head_range_m": [HEAD_M, HEAD_M],
        "rated_mw": unit_mw,
        "turbine_efficiency": TURBINE_EFFICIENCY,
        "pump_efficiency": PUMP_EFFICIENCY,
        "levels": case.levels,
    }
    kinds = {
        "fixed": (case.fixed_units, unit_mw),
        "variable": (case.variable_units, [0.7 * unit_mw, unit_mw]),
    }
    groups = {
        name: {
            "count": count,
            "upper": "upper",
            "lower": "lower",
            "nameplate": nameplate | {"pump_mw": pump_mw},
        }
        for name, (count, pump_mw) in kinds.items()
        if count
    }
    return {
        "reservoirs": {"upper": lake, "lower": lake},
        "plants": {"plant": {"units": groups, "metered": case.metered}},
        "strategy": {"terminal": "initial", "lookahead_days": 1},
    }


def outages(case: Case) -> dict:
    """The units take their maintenance in turn, spread evenly over the year."""
    counts = {"fixed": case.fixed_units, "variable": case.variable_units}
    units = [(group, number) for group, count in counts.items() for number in range(1, count + 1)]
    hours = round(SCHEDULED_OUTAGE_SHARE * 8760)
    starts = pd.date_range(f"{case.year}-01-01", f"{case.year + 1}-01-01", len(units) + 1).floor("D")
    rates = {
        "mean_hours_between": REPAIR_HOURS * (1 / FORCED_OUTAGE_SHARE - 1),
        "mean_repair_hours": REPAIR_HOURS,
    }
    settings: dict = {"market.imbalance_spread": 0.25}
    for (group, number), start in zip(units, starts, strict=False):
        settings[f"plants.plant.units.{group}.forced_outage"] = rates
        periods = settings.setdefault(f"plants.plant.units.{group}.maintenance", [])
        # What would fall after the year's end is taken as it opens.
        for begins in (start - pd.DateOffset(years=1), start):
            if begins + pd.Timedelta(hours=hours) > starts[0]:
                periods.append({"start": begins.isoformat(), "hours": hours, "units": [number]})
    return settings


def print_steps(case: Case) -> None:
    steps = {
        "Perfect prices": {},
        "Own forecast": german.REGRESSION,
        "Outages": outages(case),
        "Reserve held": {"market.reserves": german.afrr(GERMAN_AFRR_MW * case.mw / FLEET_MW)},
    }
    settings = german.year_of(case.year) | {"market.price": german.day_ahead_price(case.year)} | plant(case)
    german.print_row(
        "Step", "Generated, GWh", "Pumped, GWh", "Value, M€", "Correlation", "Reserve, M€", "CPU, s"
    )
    for name, keys in steps.items():
        settings |= keys
        run, seconds = german.timed_run("nameplate", settings)
        found = backtests(run, "plant")
        valued = found.get("net", found["generation"])
        reserve = float(run["profit_item"].sel(item="reserves").sum())
        more = (f"{valued.correlation:.2f}", f"{reserve / 1e6:.1f}", f"{seconds:.0f}")
        german.print_row(name, *_totals(found, "simulated"), *more)
    german.print_row("Metered", *_totals(found, "metered"), "", "", "")
    print(f"{len(valued.power_mw):,} hours compared. The last step's mean day and duration curve, in MW:")
    print(valued.mean_day_mw.T.round().to_string())
    print(
        valued.duration_curve_mw(pd.Index([0, 0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 1]).to_numpy()).T.round()
    )


def _totals(found: dict, side: str) -> list[str]:
    """The value is that of generation less pumping, or of generation where only that is metered."""
    energy = [
        f"{found[name].energy_mwh[side] / 1e3:,.0f}" if name in found else ""
        for name in ("generation", "pumping")
    ]
    return [*energy, f"{found.get('net', found['generation']).value[side] / 1e6:,.1f}"]


if __name__ == "__main__":
    cases = {"fleet": fleet, "goldisthal": goldisthal}
    for chosen in sys.argv[1:] or cases:
        print(f"\n{chosen}")
        print_steps(cases[chosen]())
