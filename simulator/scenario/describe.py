"""How a scenario was understood, in words that a user can check against the plant."""

from collections.abc import Iterator, Sequence

from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.storage_figures import StorageFigures, storage_figures
from simulator.hydro.system import Group, Plant, Reservoir, System
from simulator.scenario.introspect import series_in
from simulator.scenario.keys import Key, dotted
from simulator.scenario.records import source_id
from simulator.scenario.schema.series import Series
from simulator.scenario.study import Study

WHAT_WAS_READ = ("column", "unit", "zone", "from_year")
WHAT_IT_COVERS = ("resolution", "span", "gaps")
"""The topics of a file's account that `check` shows, a line for each of the two lists."""


def describe_study(study: Study) -> Iterator[str]:
    """What matters most comes first."""
    calendar, system = study.calendar, study.system
    period = f"{calendar.start} to {calendar.date_of(calendar.days - 1)} ({calendar.timezone})"
    yield f"{study.scenario.name}: {period}, {calendar.step_minutes}-minute steps"
    sections = {
        "Plants": _plants(system),
        "Strategy": _strategy(study),
        "Reservoirs": _reservoirs(system),
        "Units": (line for group in system.groups for line in _group(system, group)),
        "Series": _series(study),
    }
    for title, lines in sections.items():
        yield title
        yield from (f"  {line}" for line in lines)


def describe_files(study: Study) -> Iterator[str]:
    """The reader's account of each recorded series, in brief. `pshp series` gives all of it."""
    for key, series in series_in(study.scenario):
        if series.is_recorded:
            yield "\n  ".join(_file(study, key, series))


def _file(study: Study, key: Key, series: Series) -> Iterator[str]:
    record = study.sources[source_id(series, study.calendar.timezone)].record
    source, *notes = record.describe().split("\n  ")
    unit = series.unit or record.unit or f"{_default_unit(study, series)}, assumed"
    notes.append(f"unit: {unit}")
    if series.from_year:
        notes.append(f"from_year: {series.from_year}")
    notes_by_topic: dict[str, list[str]] = {}
    for note in notes:
        topic, _, _ = note.partition(":")
        notes_by_topic.setdefault(topic, []).append(note)

    yield f"{dotted(key)}: {source}"
    for topics in (WHAT_WAS_READ, WHAT_IT_COVERS):
        yield "; ".join(note for topic in topics for note in notes_by_topic.get(topic, ()))
    other_topics = [topic for topic in notes_by_topic if topic not in WHAT_WAS_READ + WHAT_IT_COVERS]
    if other_topics:
        yield f"`pshp series` also shows: {', '.join(other_topics)}"


def _plants(system: System) -> Iterator[str]:
    all_figures = storage_figures(system)
    for index, plant in enumerate(system.plants):
        own = [figures for figures in all_figures if figures.plant == index]
        for figures in own:
            lake = f", on {system.reservoirs[figures.upper].name}" if len(own) > 1 else ""
            yield from _storage(f"{plant.name}{lake}", figures)
        if rules := _rules(plant):
            yield f"  {rules}"


def _storage(name: str, figures: StorageFigures) -> Iterator[str]:
    headline = []
    if figures.generating:
        headline.append(f"{_figure(figures.generating.energy_mwh)} MWh")
    if figures.round_trip:
        headline.append(f"round trip {figures.round_trip:.1%}")
    yield f"{name}: {', '.join(headline) or 'no MWh, since it cannot generate at every head'}"
    for verb, full_pass in (("generates", figures.generating), ("pumps", figures.pumping)):
        if full_pass:
            yield f"  {verb} for {_figure(full_pass.hours, 3)} h at {_figure(full_pass.mean_mw)} MW"
    if figures.pumping and figures.cycled_share < 0.995:
        yield f"  the water and the room below let it cycle only {figures.cycled_share:.0%} of that"


def _rules(plant: Plant) -> str:
    rules = []
    if plant.ramp_mw_per_hour:
        rules.append(f"ramp {plant.ramp_mw_per_hour:g} MW an hour")
    if plant.changeover_hours:
        rules.append(f"changeover {plant.changeover_hours:g} h")
    if plant.short_circuit:
        rules.append("hydraulic short circuit")
    return ", ".join(rules)


def _strategy(study: Study) -> Iterator[str]:
    strategy = study.scenario.strategy
    days = strategy.lookahead_days
    lookahead = "1 day" if days == 1 else f"{days or 'no'} days"
    yield f"terminal rule {strategy.terminal}, {lookahead} of look-ahead"

    lakes = _tied_to_opening_volume(study)
    moment = "the end of every window" if days else "every midnight"
    for lake in lakes:
        fill = (lake.initial_hm3 - lake.min_hm3) / (lake.max_hm3 - lake.min_hm3)
        volume = f"{lake.initial_hm3:g} hm³, {fill:.0%} full"
        yield f"initial_hm3 sets the least volume of {lake.name} at {moment}: {volume}"
    if lakes and not days:
        yield 'the profit hangs on that opening volume; set lookahead_days = 1 or terminal = "water_value"'


def _tied_to_opening_volume(study: Study) -> list[Reservoir]:
    """The storages whose terminal rule comes down to their `initial_hm3`."""
    strategy = study.scenario.strategy
    # With look-ahead, a daily cycle lets the volume at midnight drift.
    can_drift = strategy.lookahead_days and strategy.terminal != "initial"
    if can_drift or strategy.computes_water_values:
        return []
    with_own_rule = {"rule_curve": [*strategy.rule_curve_hm3], "water_value": [*strategy.water_value]}
    storages = [study.system.reservoirs[index] for index in study.system.storages]
    return [lake for lake in storages if lake.name not in with_own_rule.get(strategy.terminal, ())]


def _reservoirs(system: System) -> Iterator[str]:
    for lake in system.reservoirs:
        yield f"{lake.name}: {lake.min_hm3:g} to {lake.max_hm3:g} hm³, opening at {lake.initial_hm3:g}"


def _group(system: System, group: Group) -> Iterator[str]:
    name = f"{system.plants[group.plant].name}.{group.name} × {len(group.units)}"
    if group.head_span_m:
        yield f"{name}: head {_range(group.head_span_m)} m, continuous"
    else:
        heads = _range([level.head_m for level in group.levels])
        levels = "1 level" if len(group.levels) == 1 else f"{len(group.levels)} levels"
        yield f"{name}: head {heads} m in {levels}"
    for mode in RUNNING_MODES:
        if curves := group.all_curves(mode):
            power = _range([mw for curve in curves for mw in curve.power_mw])
            flow = _range([m3s for curve in curves for m3s in curve.flow_m3s])
            yield f"  {mode.name.lower()} {power} MW at {flow} m³/s"


def _series(study: Study) -> Iterator[str]:
    for key, series in series_in(study.scenario):
        if key in study.statistics:
            least, mean, most = map(_figure, study.statistics[key])
            unit = _default_unit(study, series)
            span = f"{least} {unit}" if least == most else f"{least} to {most} {unit}, mean {mean}"
            yield f"{dotted(key)}: {span}"


def _default_unit(study: Study, series: Series) -> str:
    if not series.UNITS:
        return f"{study.scenario.market.currency}/MWh"
    return series.UNITS[0].replace("3", "³")


def _figure(value: float, digits: int = 4) -> str:
    rounded = float(f"{value:.{digits}g}")
    return f"{value:,.0f}" if abs(rounded) >= 1000 else f"{rounded:g}"


def _range(values: Sequence[float]) -> str:
    least, most = _figure(min(values)), _figure(max(values))
    return least if least == most else f"{least} to {most}"
