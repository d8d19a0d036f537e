"""Random valid scenarios, with each feature on or off, as settings on top of tiny.toml."""

from hypothesis import strategies as st


def number(low, high):
    """Round figures often meet limits exactly, and uneven ones never do; both must work."""
    return st.integers(0, 12).map(lambda n: low + (high - low) * n / 12)


def some_of(**options):
    return st.fixed_dictionaries({}, optional=options)


def shaped(low, high):
    """A constant, or a profile of a few blocks."""
    blocks = st.lists(number(low, high), min_size=6, max_size=6)
    return number(low, high) | blocks.map(lambda values: {"profile": [v for v in values for _ in range(4)]})


PRICES = st.lists(st.integers(-30, 150), min_size=8, max_size=8).map(
    lambda values: {"profile": [value + 0.37 * hour for value in values for hour in range(3)]}
)
FORECASTS = st.sampled_from([{"method": "noise", "error": 0.6}, {"method": "persistence"}])
TRAVEL_HOURS = st.sampled_from([0.5, 2, 30])


@st.composite
def reservoir(draw, downstream, level_m):
    least, span = draw(st.sampled_from([0, 1.5])), draw(st.sampled_from([1.08, 4, 30]))
    keys = {
        "min_hm3": least,
        "max_hm3": least + span,
        "initial_hm3": least + span * draw(st.sampled_from([0.5, 0, 0.1, 0.9, 1])),
        "level_table": {"volume_hm3": [least, least + span / 3, least + span], "level_m": level_m},
    }
    keys |= draw(
        some_of(
            inflow=number(0, 60).map(lambda m3s: {"value": m3s, "noise": 0.5}),
            inflow_forecast=FORECASTS,
            spill_to=st.just(downstream),
        )
    )
    extras = {
        "outflow": shaped(0, 20),
        "release": st.fixed_dictionaries({"max_m3s": number(5, 65)}),
        "travel_hours": TRAVEL_HOURS,
        "required_flow": shaped(0, 30),
        "seasonal_min_hm3": shaped(least, least + span * 0.5),
        "seasonal_max_hm3": shaped(least + span * 0.6, least + span),
        "evaporation_mm_day": number(0, 12),
    }
    for key in draw(st.lists(st.sampled_from(list(extras)), max_size=4, unique=True)):
        keys[key] = draw(extras[key])
    return {key: value for key, value in keys.items() if value is not None} | {"surface_km2": 20}


@st.composite
def curves(draw, difference_hm3, has_lower):
    variable_speed = draw(st.booleans())
    description = draw(st.sampled_from(["levels", "nameplate", "physics"]))
    count = draw(st.integers(1, 2))
    levels = draw(st.sampled_from([{}, {}, {"levels": count}]))
    if description == "nameplate":
        pump_mw = [70, 110] if variable_speed else 110
        return {"nameplate": {"head_range_m": [95, 125], "rated_mw": 90, "pump_mw": pump_mw} | levels}
    if description == "physics":
        physics = {
            "discharge_m3s": [30, 70, 90],
            "efficiency": [0.78, 0.92, 0.89],
            "head_loss_m_per_m3s2": 3e-4,
            draw(st.sampled_from(["pump_m3s", "pump_mw"])): [50, 80] if variable_speed else 80,
            "breakpoints": 3,
        }
        physics |= levels | draw(some_of(max_mw=st.just(82)))
        return {"physics": physics | ({} if has_lower else {"tailwater_m": 0})}
    edge_hm3 = difference_hm3 + draw(st.sampled_from([0, -0.72, 0.5]))
    bands = [[-100, edge_hm3], [edge_hm3, 100]] if count == 2 else [[-100, 100]]
    middle_m3s = draw(st.sampled_from([62, 70, 78]))
    return {
        "levels": [
            {
                "head_m": 115 + 10 * level,
                "volume_difference_hm3": band,
                "power_mw": [40, 70, 100],
                "discharge_m3s": [m3s * (1 - 0.08 * level) for m3s in (40, middle_m3s, 100)],
                "pump_mw": [80, 125] if variable_speed else 125,
                "pump_m3s": [60 - 5 * level, 100 - 8 * level] if variable_speed else 100 - 8 * level,
            }
            for level, band in enumerate(bands)
        ]
    }


@st.composite
def unit_group(draw, reservoirs, start, may_state_a_mode):
    names = list(reservoirs)
    position = draw(st.integers(0, max(0, len(names) - 2)))
    upper, below = names[position], names[position + 1 :]
    keys = {"upper": upper, "count": draw(st.integers(1, 3))}
    if below and (tailwater := draw(st.sampled_from(["lower", "lower", "discharge_to", None]))):
        keys[tailwater] = draw(st.sampled_from(below))
    lower_hm3 = reservoirs[keys["lower"]]["initial_hm3"] if "lower" in keys else 0
    keys |= draw(curves(reservoirs[upper]["initial_hm3"] - lower_hm3, "lower" in keys))
    keys["kind"] = draw(st.sampled_from(["reversible"] * 4 + ["generate_only", "pump_only"]))
    modes = {"generate_only": ["generating"], "pump_only": ["pumping"]}.get(
        keys["kind"], ["generating", "pumping"]
    )
    extras = {
        "travel_hours": TRAVEL_HOURS,
        "rough_zones_mw": st.just([[50, 65]]),
        "generation_cost": number(0, 6),
        "pumping_cost": number(0, 6),
        "start_cost": number(0, 1200),
        "pump_start_cost": number(0, 1200),
        "min_up_hours": st.sampled_from([1.5, 4, 27]),
        "min_down_hours": st.sampled_from([1, 3, 30]),
        "initial_state": st.fixed_dictionaries(
            {
                "mode": st.sampled_from(["off", *modes * may_state_a_mode]),
                "hours": number(0, 3),
                "units": st.just(1),
            }
        ),
        "maintenance": st.tuples(st.integers(0, 23), number(0.5, 30.5)).map(
            lambda when: [{"start": f"{start}T{when[0]:02}:00:00", "hours": when[1], "units": [1]}]
        ),
        "forced_outage": st.just({"mean_hours_between": 30, "mean_repair_hours": 6}),
    }
    for key in draw(st.lists(st.sampled_from(list(extras)), max_size=6, unique=True)):
        keys[key] = draw(extras[key])
    return keys


@st.composite
def systems(draw, surprises=True):
    start, zone = draw(st.sampled_from([("2024-01-01", "UTC"), ("2025-03-29", "Europe/Madrid")]))
    names = ["top", "middle", "bottom"][: draw(st.sampled_from([2, 1, 3]))]
    reservoirs = {
        name: draw(reservoir(([*names, None])[index + 1], [330 - 110 * index + m for m in (0, 6, 12)]))
        for index, name in enumerate(names)
    }
    plants = {}
    for plant, group in draw(st.sampled_from([["Aa"], ["Aa"], ["Aa", "Ab"], ["Aa", "Ba"]])):
        if plant not in plants:
            plants[plant] = {"units": {}} | draw(
                some_of(
                    demand=number(0, 150).map(lambda mw: {"profile": [0] * 18 + [mw] * 3 + [0] * 3}),
                    demand_forecast=FORECASTS,
                    changeover_hours=st.sampled_from([0.5, 2]),
                )
            )
        keys = draw(unit_group(reservoirs, start, may_state_a_mode=group == "a"))
        is_continuous = "levels" not in keys | keys.get("physics", {}) | keys.get("nameplate", {})
        if is_continuous and draw(st.booleans()):
            keys["penstock"] = "tunnel"
            plants[plant]["penstocks"] = {"tunnel": {"head_loss_m_per_m3s2": 5e-5}}
        plants[plant]["units"][group] = keys
    market = {"price": draw(PRICES)} | draw(
        some_of(
            forecast=FORECASTS,
            gate_closure_hour=st.sampled_from([12, 0, 23]),
            imbalance_price=PRICES,
            imbalance_spread=number(0, 0.6),
            contract_price=number(20, 140),
            unmet_demand_charge=number(0, 600),
            pumping_fee=number(0, 12),
            reserves=st.fixed_dictionaries(
                {"up_price": shaped(0, 24), "down_price": shaped(0, 12)},
                optional={"duration_hours": number(0, 6), "max_up_mw": number(0, 60)},
            ),
        )
    )
    strategy = draw(
        st.sampled_from(
            [
                {},
                {"terminal": "initial"},
                {"terminal": "water_value", "water_value": {"top": 15_000}},
                {"terminal": "water_value", "water_value": {"top": 0}},
                {"lookahead_days": 1},
            ]
        )
    )
    system = {
        "seed": draw(st.integers(0, 99)),
        "time": {
            "start": start,
            "days": 2,
            "timezone": zone,
            "step_minutes": draw(st.sampled_from([60] * 5 + [30])),
        },
        "market": market,
        "strategy": strategy,
        # What is tested holds for any schedule that the planner may return, so it need not be the best.
        "solver": {"gap": 0.5, "time_limit_seconds": 0.2},
        "reservoirs": reservoirs,
        "plants": plants,
    }
    return system if surprises else _foreseen(system)


def _foreseen(table):
    unforeseen = ("forecast", "inflow_forecast", "demand_forecast", "forced_outage")
    if not isinstance(table, dict):
        return table
    return {key: _foreseen(value) for key, value in table.items() if key not in unforeseen}
