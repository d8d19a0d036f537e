"""What a plant can do in one stage, and which action may follow which."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.system import whole_steps
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.milp.structure import ModelStructure

StepsLeft = tuple[tuple[int, ...], ...]
"""By fleet, the steps that a minimum time still lasts, for each unit that is bound by one."""


class Action(NamedTuple):
    mode: int
    counts: tuple[int, ...]
    """The units that run, by fleet."""


class CommitmentState(NamedTuple):
    """The discrete part of the state: what switching costs and minimum times remember of the past."""

    last_action: Action
    must_run: StepsLeft
    must_rest: StepsLeft
    changeover: int
    """Steps until the plant may change its mode, signed like the mode that it would leave."""


class FleetRules(NamedTuple):
    units: int
    min_up_steps: int
    min_down_steps: int


@dataclass(frozen=True)
class ActionSpace:
    """Elsewhere an action is known by its position in `all`."""

    structure: ModelStructure

    @cached_property
    def all(self) -> tuple[Action, ...]:
        """Standing still comes first."""
        counts_by_fleet = [range(len(fleet.units) + 1) for fleet in self.structure.fleets]
        no_units, *some_units = product(*counts_by_fleet)
        running = [Action(mode, counts) for mode in RUNNING_MODES for counts in some_units]
        return (Action(Mode.OFF, no_units), *running)

    @cached_property
    def modes(self) -> np.ndarray:
        return np.array([action.mode for action in self.all])

    @cached_property
    def counts(self) -> np.ndarray:
        """The units that run, by action, fleet and running mode."""
        counts = np.array([action.counts for action in self.all])
        by_mode = [counts * (self.modes == mode)[:, None] for mode in RUNNING_MODES]
        return np.stack(by_mode, axis=-1)

    @cached_property
    def switching_costs(self) -> np.ndarray:
        """What the starts and stops cost, by the action before and the action after."""
        groups = [self.structure.group_of(fleet) for fleet in range(len(self.structure.fleets))]
        cost_per_start = [[group.cost_of_start(mode) for mode in RUNNING_MODES] for group in groups]
        cost_per_stop = [[group.stop_cost] for group in groups]
        added_units = self.counts - self.counts[:, None]
        starts, stops = np.maximum(added_units, 0), np.maximum(-added_units, 0)
        return (starts * cost_per_start + stops * cost_per_stop).sum(axis=(2, 3))

    @cached_property
    def transition_costs(self) -> np.ndarray:
        """The switching costs, but infinite where one action can never follow another at once."""
        unbound = ((),) * len(self.structure.fleets)
        is_barred = []
        for before in self.all:
            freest = CommitmentState(before, unbound, unbound, before.mode * self._changeover_steps)
            is_barred.append([self.next_state(freest, action) is None for action in self.all])
        return np.where(is_barred, np.inf, self.switching_costs)

    @cached_property
    def fleet_rules(self) -> list[FleetRules]:
        rules = []
        for index, fleet in enumerate(self.structure.fleets):
            group = self.structure.group_of(index)
            up_steps = whole_steps(group.min_up_hours, self.structure.step_hours)
            down_steps = whole_steps(group.min_down_hours, self.structure.step_hours)
            rules.append(FleetRules(len(fleet.units), up_steps, down_steps))
        return rules

    @cached_property
    def _changeover_steps(self) -> int:
        return whole_steps(self.structure.system.plants[0].changeover_hours, self.structure.step_hours)

    @cached_property
    def _past_matters(self) -> bool:
        has_commitment = any(group.has_commitment for group in self.structure.system.groups)
        return has_commitment or self._changeover_steps > 0

    def opening_state(self, milp: WindowMilp) -> CommitmentState:
        last_action = self.all[0]
        if self._past_matters:
            units = milp.window.state.units
            modes_by_fleet = [[units[unit].mode for unit in fleet.units] for fleet in self.structure.fleets]
            running_modes = [mode for modes in modes_by_fleet for mode in modes if mode != Mode.OFF]
            counts = tuple(len(modes) - modes.count(Mode.OFF) for modes in modes_by_fleet)
            last_action = Action(running_modes[0] if running_modes else Mode.OFF, counts)
        must_run = _steps_left(milp.parameters["must_run"].sum(axis=-1))
        must_rest = _steps_left(milp.parameters["must_rest"])
        # A changeover that is under way is already in the limit on each step's units.
        return CommitmentState(last_action, must_run, must_rest, changeover=0)

    def next_state(self, state: CommitmentState, action: Action) -> CommitmentState | None:
        """The state after an action. None if a minimum time or a changeover forbids it."""
        if not self._past_matters:
            return state
        is_against_changeover = action.mode * state.changeover < 0
        if is_against_changeover:
            return None
        must_run, must_rest = [], []
        for fleet, (units, up_steps, down_steps) in enumerate(self.fleet_rules):
            before = state.last_action.counts[fleet]
            now = action.counts[fleet]
            continuing = min(before, now) if action.mode == state.last_action.mode else 0
            runs, rests = state.must_run[fleet], state.must_rest[fleet]
            if continuing < len(runs):
                return None
            if up_steps:
                runs += (up_steps,) * (now - continuing)
            if down_steps:
                rests += (down_steps,) * (before - continuing)
            if now + len(rests) > units:
                return None
            must_run.append(_one_step_later(runs))
            must_rest.append(_one_step_later(rests))
        if action.mode == Mode.OFF:
            changeover = state.changeover - (state.changeover > 0) + (state.changeover < 0)
        else:
            changeover = action.mode * self._changeover_steps
        return CommitmentState(action, tuple(must_run), tuple(must_rest), changeover)


def _steps_left(bound_units: np.ndarray) -> StepsLeft:
    """From the number of units that are bound, by step and fleet, to how long each is bound."""
    by_fleet = []
    for by_step in bound_units.T:
        by_fleet.append(tuple(int((by_step > unit).sum()) for unit in range(int(by_step[0]))))
    return tuple(by_fleet)


def _one_step_later(steps_left: tuple[int, ...]) -> tuple[int, ...]:
    """Sorted, so that states which differ only in the order of their units are equal."""
    return tuple(sorted(steps - 1 for steps in steps_left if steps > 1))
