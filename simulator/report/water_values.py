"""The water values that a strategy computed, where the result holds them."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from simulator.report import style
from simulator.report.blocks import Chart, Choice, Section


def water_value_sections(result: xr.Dataset) -> Iterator[Section]:
    if "water_value" not in result:
        return
    beside_half_full = result["water_value"].sel(partner_fill=0.5, method="nearest")
    values = beside_half_full.dropna("reservoir", how="all")
    options = {}
    for name in values["reservoir"].values.tolist():
        figure = style.figure("Week", "Live volume filled (%)", 300, margin_t=8)
        figure.add_heatmap(
            x=np.datetime_as_string(values["week"].values, "D").tolist(),
            y=100 * values["fill"].values,
            z=values.sel(reservoir=name).transpose("fill", "week").values,
            colorscale=style.SEQUENTIAL,
            colorbar=style.colour_bar(f"Value ({result.attrs['currency']}/hm³)"),
            hovertemplate="%{x|%Y-%m-%d}, %{y:.0f}% full: %{z:,.0f}<extra></extra>",
        )
        options[name] = [Chart(figure.update_yaxes(range=[0, 100]), name, is_narrow=True)]
    text = (
        "The computed worth of one more hm³ in a reservoir, at the opening price level, while the one paired "
        "with it is half full. Pumping and generating follow the difference between the two. In a closed "
        "loop both are high where the water cannot fill the upper one, since every cycle then misses it."
    )
    yield Section("Water values", text, [Choice("Reservoir", options)])
