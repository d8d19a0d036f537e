"""Which file each key was written in, so that a message can name it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from simulator.errors import InputError
from simulator.scenario.keys import Key, Problem, dotted

PROBLEMS_SHOWN = 50
SET = "--set"
"""The source of a setting."""


@dataclass(frozen=True)
class Origins:
    main: str = "scenario"
    """The file that the user named."""
    by_key: dict[Key, str] = field(default_factory=dict)
    written: dict[str, Any] = field(default_factory=dict)
    """The merged tables before defaults were filled in, on which further settings build."""
    warnings: tuple[str, ...] = ()
    resolved: str = ""
    """The scenario's JSON when it was validated, which shows whether it has been changed since."""

    def of(self, key: Key) -> str:
        """The source of a key, or of the nearest table around it. A series belongs to who named its file."""
        key = tuple(map(str, key))
        nearest_first = [(*key, "file"), key, *reversed(_tables_around(key))]
        source = next((self.by_key[at] for at in nearest_first if at in self.by_key), self.main)
        if source != SET and key in self._tables_with_settings:
            return f"{source} with {SET}"
        return source

    def locate(self, key: Key, message: str) -> str:
        if not key:
            return f"{self.main}: {message}"
        return f"{self.of(key)}: {dotted(key)}: {message}"

    def refuse(self, problems: Iterable[Problem]) -> None:
        """Raise one error that lists every problem, if there is any."""
        lines = list(dict.fromkeys(self.locate(key, message) for key, message in problems))
        if len(lines) > PROBLEMS_SHOWN:
            lines = [f"The first {PROBLEMS_SHOWN} problems:", *lines[:PROBLEMS_SHOWN]]
        elif len(lines) > 1:
            lines = [f"{len(lines)} problems:", *lines]
        if lines:
            raise InputError("\n  ".join(lines))

    @cached_property
    def _tables_with_settings(self) -> set[Key]:
        settings = [key for key, source in self.by_key.items() if source == SET]
        return {table for key in settings for table in _tables_around(key)}


def _tables_around(key: Key) -> list[Key]:
    """The outermost first."""
    return [key[:depth] for depth in range(1, len(key))]
