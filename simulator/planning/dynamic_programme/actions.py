"""What a plant can do in one step, and which action may follow which."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.system import whole_steps
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.window import Window


class Action(NamedTuple):
    mode: int
    counts: tuple[int, ...]
    """The units that run, by fleet."""


class Duties(NamedTuple):
    """What the past asks of the next step. Waits are in steps, one for each unit that has any."""

    action: Action
    running: tuple[tuple[int, ...], ...]
    resting: tuple[tuple[int, ...], ...]
    changeover: int
    """Steps until the plant may turn, signed like the mode from which it would turn."""


@dataclass(frozen=True)
class Actions:
    structure: ModelStructure

    @cached_property
    def all(self) -> tuple[Action, ...]:
        """Standing still comes first."""
        idle, *counts = product(*(range(len(fleet.units) + 1) for fleet in self.structure.fleets))
        return (Action(Mode.OFF, idle), *(Action(mode, each) for mode in RUNNING_MODES for each in counts))

    @cached_property
    def modes(self) -> np.ndarray:
        return np.array([action.mode for action in self.all])

    @cached_property
    def counts(self) -> np.ndarray:
        """By action, fleet and running mode."""
        counts = np.array([action.counts for action in self.all])
        return np.stack([counts * (self.modes == mode)[:, None] for mode in RUNNING_MODES], axis=-1)

    @cached_property
    def start_costs(self) -> np.ndarray:
        """By the action before and the action after."""
        groups = map(self.structure.group_of, range(len(self.structure.fleets)))
        per_start = [[group.cost_of_start(mode) for mode in RUNNING_MODES] for group in groups]
        return (np.maximum(self.counts - self.counts[:, None], 0) * per_start).sum(axis=(2, 3))

    @cached_property
    def turning_costs(self) -> np.ndarray:
        """The start costs, but infinite where one action can never follow another at once."""
        free = ((),) * len(self.structure.fleets)
        barred = [
            [
                self.after(Duties(before, free, free, before.mode * self._changeover_steps), now) is None
                for now in self.all
            ]
            for before in self.all
        ]
        return np.where(barred, np.inf, self.start_costs)

    @cached_property
    def _spans(self) -> list[tuple[int, int, int]]:
        """By fleet: its size, and its minimum up and down times in steps."""
        groups, hours = (
            map(self.structure.group_of, range(len(self.structure.fleets))),
            self.structure.step_hours,
        )
        return [
            (
                len(fleet.units),
                whole_steps(group.min_up_hours, hours),
                whole_steps(group.min_down_hours, hours),
            )
            for fleet, group in zip(self.structure.fleets, groups, strict=True)
        ]

    @cached_property
    def _changeover_steps(self) -> int:
        return whole_steps(self.structure.system.plants[0].changeover_hours, self.structure.step_hours)

    @cached_property
    def have_memory(self) -> bool:
        return self._changeover_steps > 0 or any(
            group.has_commitment for group in self.structure.system.groups
        )

    def opening(self, window: Window, must_run: np.ndarray, must_rest: np.ndarray) -> Duties:
        """`must_run` and `must_rest` count the units bound in each step, by fleet."""

        def waits(bound: np.ndarray) -> tuple[tuple[int, ...], ...]:
            return tuple(tuple(int((units > k).sum()) for k in range(int(units[0]))) for units in bound.T)

        modes = [[window.state.units[unit].mode for unit in fleet.units] for fleet in self.structure.fleets]
        mode = next((each for fleet in modes for each in fleet if each), Mode.OFF)
        action = (
            Action(mode, tuple(sum(map(bool, fleet)) for fleet in modes)) if self.have_memory else self.all[0]
        )
        # A changeover that is under way is already in the bounds on each step's units.
        return Duties(action, waits(must_run), waits(must_rest), 0)

    def after(self, duties: Duties, action: Action) -> Duties | None:
        """None if the duties bar the action."""
        if not self.have_memory:
            return duties
        if action.mode * duties.changeover < 0:
            return None
        running, resting = [], []
        for fleet, (size, up_steps, down_steps) in enumerate(self._spans):
            before, now = duties.action.counts[fleet], action.counts[fleet]
            staying = min(before, now) if action.mode == duties.action.mode else 0
            runs = duties.running[fleet] + (up_steps,) * (now - staying if up_steps else 0)
            rests = duties.resting[fleet] + (down_steps,) * (before - staying if down_steps else 0)
            if staying < len(duties.running[fleet]) or now + len(rests) > size:
                return None
            running.append(tuple(sorted(steps - 1 for steps in runs if steps > 1)))
            resting.append(tuple(sorted(steps - 1 for steps in rests if steps > 1)))
        waiting = duties.changeover - (duties.changeover > 0) + (duties.changeover < 0)
        return Duties(action, tuple(running), tuple(resting), action.mode * self._changeover_steps or waiting)
