"""Which market pays what, for each strategy of a comparison or each setting of a sweep."""

import numpy as np
import xarray as xr

from simulator.report.blocks import Section
from simulator.report.revenue import revenue_blocks
from simulator.report.study.cases import case_name

MOST_ROWS = 32


def market_sections(study: xr.Dataset) -> list[Section]:
    """Only where some case trades beyond the day-ahead market. The least adjusted profit comes first."""
    if "market_revenue" not in study:
        return []
    revenue = study["market_revenue"].mean("member")
    profit = revenue.sum("market", skipna=False)
    trades_beyond_day_ahead = (abs(revenue.sel(market=["intraday", "reserves"])) > 0).any()
    if not trades_beyond_day_ahead or profit.size > MOST_ROWS:
        return []
    places = [place for place in np.ndindex(profit.shape) if np.isfinite(profit.values[place])]
    adjusted = study["adjusted_profit"].mean("member").fillna(profit)
    places.sort(key=lambda place: adjusted.values[place])
    if "strategy" in profit.dims:
        what, names = "Strategy", [str(profit["strategy"].values[place]) for place in places]
    else:
        what, names = "Setting", [case_name(profit, place) or "the scenario" for place in places]
    amounts = np.array([revenue.values[place] for place in places])
    text = "Water left in or taken from storage is not valued here."
    if study.sizes["member"] > 1:
        text += " The figures are means over the members."
    return [Section("Markets", text, revenue_blocks(what, names, amounts, study.attrs["currency"]))]
