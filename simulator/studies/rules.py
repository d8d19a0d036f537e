"""The terminal rule of a run, with whatever it rests on that belongs in the result."""

import json
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import xarray as xr

from simulator.planning.terminal import TerminalRule, scenario_rule
from simulator.scenario.study import Study
from simulator.series.randomness import Draws
from simulator.valuation.water_values.cascade import water_values
from simulator.valuation.water_values.price_level import PriceLevel
from simulator.valuation.water_values.rule import water_value_rule
from simulator.valuation.water_values.samples import WEEKS
from simulator.valuation.water_values.training import training_years
from simulator.valuation.water_values.value_function import FILLS, ValueFunction


@dataclass(frozen=True, eq=False)
class PreparedRule:
    """A terminal rule that is ready to use, and what its training adds to the result."""

    terminal: TerminalRule
    variables: dict[str, xr.DataArray] = field(default_factory=dict)
    attributes: dict[str, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def added_to(self, run: xr.Dataset) -> xr.Dataset:
        warnings = [*json.loads(run.attrs["warnings"]), *self.warnings]
        attributes = {**self.attributes, "warnings": json.dumps(warnings, ensure_ascii=False)}
        return run.assign(self.variables).assign_attrs(attributes)


def rule_for(study: Study) -> PreparedRule:
    if not study.scenario.strategy.computes_water_values:
        return PreparedRule(scenario_rule(study))
    values, price_level, in_sample = _trained(_SharedTraining.of(study))
    return PreparedRule(
        terminal=water_value_rule(study, values, price_level),
        variables={"water_value": water_value_table(study, values.weekly_means())},
        attributes={"water_values_in_sample": int(bool(in_sample))},
        warnings=tuple(map(_in_sample_warning, in_sample)),
    )


def _in_sample_warning(key: str) -> str:
    needed = "a year" if key.startswith("reservoirs.") else "five weeks"
    return (
        f"{key}: the record has too little before the study, so water values were trained on weeks from the "
        f"study's own period or later, which flatters them. Add {needed} or more of earlier data."
    )


@dataclass(frozen=True)
class _SharedTraining:
    """Equal for a scenario's members, strategies and unforeseen inflow scales, which share one training."""

    fingerprint: str
    study: Study = field(compare=False)

    @classmethod
    def of(cls, study: Study) -> "_SharedTraining":
        inflow = study.scenario.inflow
        # Even a shift that nobody expects decides which weeks of a record are the study's own.
        expected = inflow.expected().model_copy(update={"shift_days": inflow.shift_days})
        common = study.scenario.model_copy(update={"strategy": None, "strategies": {}, "inflow": expected})
        return cls(replace(study, scenario=common, draws=Draws(0, 0)).fingerprint(), study)


@lru_cache(maxsize=2)
def _trained(shared: _SharedTraining) -> tuple[ValueFunction, PriceLevel | None, list[str]]:
    training = training_years(shared.study)
    return water_values(training.years), training.price_level, training.in_sample


def water_value_table(study: Study, per_hm3: np.ndarray) -> xr.DataArray:
    weeks = (np.datetime64(study.calendar.start) + 7 * np.arange(WEEKS)).astype("datetime64[ns]")
    share = "share of the volume between the limits"
    coordinates = {
        "week": ("week", weeks, {"long_name": "first local day of the week"}),
        "fill": ("fill", FILLS[:-1], {"units": "1", "long_name": f"{share} from which the value holds"}),
        "partner_fill": (
            "partner_fill",
            FILLS,
            {"units": "1", "long_name": f"the paired reservoir's {share}"},
        ),
    }
    attributes = {
        "units": f"{study.scenario.market.currency}/hm3",
        "long_name": "value of one more hm3 in store, at the opening price level",
    }
    return xr.DataArray(per_hm3, coordinates, ("week", "reservoir", "fill", "partner_fill"), attrs=attributes)
