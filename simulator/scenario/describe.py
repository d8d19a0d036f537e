"""How a scenario was understood, in words that a user can check against the plant."""

from collections.abc import Iterator

from simulator.hydro.curves import RUNNING_MODES
from simulator.scenario.introspect import series_in
from simulator.scenario.keys import dotted
from simulator.scenario.records import source_id
from simulator.scenario.schema.series import Series
from simulator.scenario.study import Study


def describe_files(study: Study) -> Iterator[str]:
    """The reader's account of each recorded series."""
    for key, series in series_in(study.scenario):
        if series.is_recorded:
            record = study.sources[source_id(series, study.calendar.timezone)].record
            unit = series.unit or record.unit or f"{_default_unit(study, series)}, assumed"
            year = f"\n  from_year: {series.from_year}" if series.from_year else ""
            yield f"{dotted(key)}: {record.describe()}\n  unit: {unit}{year}"


def describe_study(study: Study) -> Iterator[str]:
    calendar, system = study.calendar, study.system
    period = f"{calendar.start} to {calendar.date_of(calendar.days - 1)} ({calendar.timezone})"
    yield f"{study.scenario.name}: {period}, {calendar.step_minutes}-minute steps"
    yield "Series"
    for key, series in series_in(study.scenario):
        if key in study.spans:
            least, mean, most = map(_figure, study.spans[key])
            unit = _default_unit(study, series)
            span = f"{least} {unit}" if least == most else f"{least} to {most} {unit}, mean {mean}"
            yield f"  {dotted(key)}: {span}"
    yield "Reservoirs"
    for reservoir in system.reservoirs:
        span = f"{reservoir.min_hm3:g} to {reservoir.max_hm3:g} hm³"
        yield f"  {reservoir.name}: {span}, opening at {reservoir.initial_hm3:g}"
    yield "Units"
    for group in system.groups:
        name = f"{system.plants[group.plant].name}.{group.name} × {len(group.units)}"
        if group.head_span_m:
            yield f"  {name}: head {_range(list(group.head_span_m))} m, continuous"
        else:
            heads = _range([level.head_m for level in group.levels])
            yield f"  {name}: head {heads} m in {len(group.levels)} level{'s' * (len(group.levels) > 1)}"
        for mode in RUNNING_MODES:
            if curves := group.all_curves(mode):
                power = _range([mw for curve in curves for mw in curve.power_mw])
                flow = _range([m3s for curve in curves for m3s in curve.flow_m3s])
                yield f"    {mode.name.lower()} {power} MW at {flow} m³/s"


def _default_unit(study: Study, series: Series) -> str:
    return next(iter(series.UNITS), f"{study.scenario.market.currency}/MWh").replace("3", "³")


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _range(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(map(_figure, (min(values), max(values)))))
