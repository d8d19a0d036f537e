"""What a window must leave in store: the terminal rule's answer, and targets carried over from yesterday."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np

from simulator.errors import InputError
from simulator.hydro.state import State
from simulator.planning.terminal import Terminal, TerminalRule, WindowEnd
from simulator.scenario.study import Study


def window_terminal(
    study: Study, end_day: int, opening: State, rule: TerminalRule, price_forecast: np.ndarray
) -> Terminal:
    """The rule's answer for the window that ends as `end_day` opens, with the study's own end targets."""
    calendar, reservoirs = study.calendar, study.system.reservoirs
    end_seconds = calendar.edges[calendar.steps(end_day - 1).stop].astype("datetime64[s]").astype(int)
    storages = study.system.storages
    others = [index for index in range(len(reservoirs)) if index not in storages]
    window = WindowEnd(
        time=datetime.fromtimestamp(int(end_seconds), ZoneInfo(calendar.timezone)),
        opening_hm3={reservoirs[index].name: opening.volume_hm3[index] for index in storages},
        initial_hm3={reservoirs[index].name: reservoirs[index].initial_hm3 for index in storages},
        other_hm3={reservoirs[index].name: opening.volume_hm3[index] for index in others},
        price_forecast=price_forecast.tolist(),
    )
    terminal = rule(window)
    _check(study, window, terminal)
    targets_hm3 = end_targets_hm3(study, end_day)
    value = {name: value for name, value in terminal.value.items() if name not in targets_hm3}
    return Terminal({**terminal.min_hm3, **targets_hm3}, value)


def end_targets_hm3(study: Study, end_day: int) -> Mapping[str, float]:
    """The study's end targets, if a window ends with it. No later day can make those good."""
    return study.scenario.strategy.end_target_hm3 if end_day == study.calendar.days else {}


def with_carried_targets(
    study: Study, end_day: int, opening: State, terminal: Terminal, carried_hm3: Mapping[str, float]
) -> Terminal:
    """A daily cycle aims at its opening volume, and so would keep for good what one day missed.

    It aims at that day's target instead. Other rules come back to their own targets anyway.
    """
    opening_hm3 = dict(zip(study.scenario.reservoirs, opening.volume_hm3, strict=True))
    cycled_hm3 = {
        name: hm3 for name, hm3 in carried_hm3.items() if terminal.min_hm3.get(name) == opening_hm3[name]
    }
    min_hm3 = {**terminal.min_hm3, **cycled_hm3, **end_targets_hm3(study, end_day)}
    return replace(terminal, min_hm3=min_hm3)


def _check(study: Study, window: WindowEnd, terminal: Terminal) -> None:
    """A user's rule can return anything, and the solver would call a wrong answer optimal."""
    problem = ""
    if not isinstance(terminal, Terminal):
        problem = "is not a Terminal; return one"
    elif unknown := {*terminal.min_hm3, *terminal.value} - set(study.scenario.reservoirs):
        problem = f"names {', '.join(sorted(unknown))}; use {', '.join(study.scenario.reservoirs)}"
    elif not all(map(math.isfinite, terminal.min_hm3.values())):
        problem = "has a min_hm3 that is not finite; leave the reservoir out instead"
    elif not all(_is_concave(value.volume_hm3, value.value_per_hm3) for value in terminal.value.values()):
        problem = (
            "has a water value that is not concave; give rising volumes with one value each, never rising"
        )
    if problem:
        raise InputError(f"the terminal rule's answer for {window.time:%Y-%m-%d} {problem}.")


def _is_concave(volumes_hm3: Sequence[float], values_per_hm3: Sequence[float]) -> bool:
    if not len(volumes_hm3) == len(values_per_hm3) > 0:
        return False
    if not np.isfinite([volumes_hm3, values_per_hm3]).all():
        return False
    volumes_rise = all(low < high for low, high in pairwise(volumes_hm3))
    values_fall = all(low <= high + 1e-9 * abs(high) for high, low in pairwise(values_per_hm3))
    return volumes_rise and values_fall
