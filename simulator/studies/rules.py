"""The terminal rule of a run, with whatever it rests on that belongs in the result."""

import json
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import lru_cache

import numpy as np
import xarray as xr

from simulator.planning.terminal import Terminal, TerminalRule, WindowEnd, scenario_rule
from simulator.scenario.study import Study
from simulator.series.randomness import Draws
from simulator.valuation.water_values.cascade import water_values
from simulator.valuation.water_values.samples import WEEKS, SampleYears
from simulator.valuation.water_values.training import training_years
from simulator.valuation.water_values.value_function import FILLS, ValueFunction


@dataclass(frozen=True, eq=False)
class Rule:
    terminal: TerminalRule
    variables: dict[str, xr.DataArray] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def saved_with(self, run: xr.Dataset) -> xr.Dataset:
        warnings = json.dumps([*json.loads(run.attrs["warnings"]), *self.warnings], ensure_ascii=False)
        return run.assign(self.variables).assign_attrs(warnings=warnings)


def rule_for(study: Study) -> Rule:
    if not study.scenario.strategy.computes_water_values:
        return Rule(scenario_rule(study))
    values, in_sample = _trained(_Model.of(study))
    warnings = tuple(
        f"{key}: the record has too few weeks outside the study, so water values were trained on weeks drawn "
        "from the study's own period, which flatters them a little. Add another year of data to avoid that."
        for key in in_sample
    )
    missing = np.full((WEEKS, len(FILLS) - 1, len(FILLS)), np.nan)
    by_reservoir = [values.per_hm3.get(index, missing) for index in range(len(study.system.reservoirs))]
    table = water_value_table(study, np.stack(by_reservoir, axis=1))
    return Rule(_computed_rule(study, values), {"water_value": table}, warnings)


@dataclass(frozen=True)
class _Model:
    """Equal for all members and strategies of a scenario, which therefore share their water values."""

    fingerprint: str
    study: Study = field(compare=False)

    @classmethod
    def of(cls, study: Study) -> "_Model":
        common = study.scenario.model_copy(update={"strategy": None, "strategies": {}})
        return cls(replace(study, scenario=common, draws=Draws(0, 0)).fingerprint(), study)


@lru_cache(maxsize=2)
def _trained(model: _Model) -> tuple[ValueFunction, list[str]]:
    training = training_years(model.study)
    years = SampleYears(
        model.study.system, training.years[0].calendar, [year.actual for year in training.years]
    )
    return water_values(years), training.in_sample


def _computed_rule(study: Study, values: ValueFunction) -> TerminalRule:
    names, calendar = list(study.scenario.reservoirs), study.calendar

    def rule(window: WindowEnd) -> Terminal:
        last_day = ((window.time - timedelta(hours=12)).date() - calendar.start).days
        week = min(int(last_day % 365.25) // 7, WEEKS - 1)
        volumes_hm3 = [{**window.opening_hm3, **window.other_hm3}[name] for name in names]
        # Were the water below still paid for, a lake with an end target would be drained into it.
        targeted = study.scenario.strategy.end_target_hm3 if last_day == calendar.days - 1 else {}
        value = {
            names[index]: values.curve(index, week, volumes_hm3)
            for index in values.per_hm3
            if names[index] in window.opening_hm3 or names[values.partners[index]] not in targeted
        }
        return Terminal({name: hm3 for name, hm3 in window.opening_hm3.items() if name not in value}, value)

    return rule


def water_value_table(study: Study, per_hm3: np.ndarray) -> xr.DataArray:
    weeks = (np.datetime64(study.calendar.start) + 7 * np.arange(WEEKS)).astype("datetime64[ns]")
    share = "share of the volume between the limits"
    return xr.DataArray(
        per_hm3,
        {
            "week": ("week", weeks, {"long_name": "first local day of the week"}),
            "fill": ("fill", FILLS[:-1], {"units": "1", "long_name": f"{share} from which the value holds"}),
            "partner_fill": (
                "partner_fill",
                FILLS,
                {"units": "1", "long_name": f"the paired reservoir's {share}"},
            ),
        },
        ("week", "reservoir", "fill", "partner_fill"),
        attrs={
            "units": f"{study.scenario.market.currency}/hm3",
            "long_name": "value of one more hm3 in store",
        },
    )
