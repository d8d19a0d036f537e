"""A run's headline figures."""

from typing import Any

import xarray as xr

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.results.knowledge import stored_knowledge
from simulator.results.markets import revenue_by_market
from simulator.results.metered import metered_summary
from simulator.results.storage import stored_warnings
from simulator.results.stored_run import step_hours


def plant_summary(run: xr.Dataset, plant: str) -> dict[str, Any]:
    """Water figures are those of the plant's reservoirs, so plants that share a lake both show it."""
    hours = step_hours(run)
    own = run.sel(plant=plant).isel(unit=(run["unit_plant"] == plant).values)
    uppers = list(dict.fromkeys(own["unit_upper"].values.tolist()))
    tailwaters = dict.fromkeys(own["unit_lower"].values.tolist())
    lowers = [name for name in tailwaters if name and name not in uppers]
    upper = own.sel(reservoir=uppers)
    lower = own.sel(reservoir=lowers)
    both = own.sel(reservoir=uppers + lowers)

    def energy_mwh(name: str) -> float:
        return hours * float(own[name].sum())

    def water_hm3(flow_m3s: xr.DataArray) -> float:
        return HM3_PER_M3S_HOUR * hours * float(flow_m3s.sum())

    def capture_price(name: str) -> float | None:
        value = hours * float((own[name] * own["price"]).sum())
        return value / energy_mwh(name) if energy_mwh(name) else None

    summary = {
        "profit": float(own["profit"].sum()),
        "items": {str(item): float(own["profit_item"].sel(item=item).sum()) for item in own["item"].values},
        "markets": revenue_by_market(run).sel(plant=plant).to_series().to_dict(),
        "generation_mwh": energy_mwh("generation"),
        "pumping_mwh": energy_mwh("pumping"),
        "generation_capture_price": capture_price("generation"),
        "pumping_capture_price": capture_price("pumping"),
        "upper_spill_hm3": water_hm3(upper["spill"]),
        "lower_spill_hm3": water_hm3(lower["spill"]),
        "demand_mwh": energy_mwh("demand"),
        "demand_shortfall_mwh": energy_mwh("demand_shortfall"),
        "terminal_shortfall_hm3": float(both["terminal_shortfall"].sum("reservoir").max()),
        "volume_shortfall_hm3": float(both["volume_shortfall"].max()),
        "flow_shortfall_hm3": water_hm3(both["flow_shortfall"] + both["outflow_shortfall"]),
        "storage_change_hm3": float((upper["volume"].isel(time=-1) - upper["initial_volume"]).sum()),
    }
    if metered := metered_summary(run, plant):
        summary["metered"] = metered
    return summary


def run_summary(run: xr.Dataset) -> dict[str, Any]:
    """What `pshp run --json` prints."""
    return {
        "name": run.attrs["title"],
        "status": run.attrs["status"],
        "currency": run.attrs["currency"],
        "days": run.sizes["day"],
        "profit": float(run["profit"].sum()),
        **stored_knowledge(run).summary(),
        "plants": {plant: plant_summary(run, plant) for plant in run["plant"].values.tolist()},
        "warnings": stored_warnings(run),
    }
