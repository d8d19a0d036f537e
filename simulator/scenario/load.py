"""From files and settings to a validated scenario."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from os import PathLike
from typing import Any

from pydantic import ValidationError

from simulator.errors import InputError
from simulator.scenario.bundled import find_scenario
from simulator.scenario.introspect import plain, tables_in, valid_tables
from simulator.scenario.loading.cross_checks import cross_problems
from simulator.scenario.loading.links import link_problems
from simulator.scenario.loading.merge import ScenarioMerger
from simulator.scenario.loading.schema_errors import PROBLEMS_EXPLAINED, schema_problems
from simulator.scenario.origins import Origins
from simulator.scenario.records import file_problems
from simulator.scenario.schema.root import FORMAT_VERSION, Scenario


def load_scenario(
    path: str | PathLike[str] | Scenario, settings: Mapping[str, Any] | None = None
) -> Scenario:
    """Load a scenario file or a bundled name, or make a changed copy of a loaded scenario.

    `settings` maps dotted keys to values, as `--set` does. A pandas Series may stand wherever a series
    does, and None removes a key. Raises InputError with every problem found.
    """
    if isinstance(path, Scenario):
        return with_settings(path, settings) if settings else revalidated(path)
    file = find_scenario(path)
    merger = ScenarioMerger(Origins(str(file), written={"name": file.stem}))
    merger.add_file(file)
    merger.add_settings(settings or {})
    return _validated(merger.origins(), with_data=True)


def with_settings(scenario: Scenario, settings: Mapping[str, Any]) -> Scenario:
    """A changed copy of a scenario, validated afresh."""
    merger = ScenarioMerger(revalidated(scenario).origins)
    merger.add_settings(settings)
    return _validated(merger.origins())


def revalidated(scenario: Scenario) -> Scenario:
    """pydantic checks nothing that `model_copy` puts in, nor a change to one of a scenario's dictionaries."""
    origins = scenario.origins
    fresh = _validated(Origins(f"{origins.main}, as changed in Python", written=plain(scenario)))
    is_unchanged = fresh.origins.resolved == origins.resolved
    fresh._origins = origins if is_unchanged else replace(fresh.origins, main=origins.main)
    return fresh


def from_tables(tables: Mapping[str, Any], source: str = "scenario") -> Scenario:
    """A scenario from nested dictionaries, such as the one stored in a result file."""
    return _validated(Origins(source, written=plain(dict(tables))))


def _validated(origins: Origins, with_data: bool = False) -> Scenario:
    """Each check runs as far as the others' findings allow, so that one error lists every problem."""
    written = origins.written
    version = written.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        message = f"is newer than this pshp, which reads up to {FORMAT_VERSION}. Upgrade pshp."
        raise InputError(origins.locate(("format_version",), message))
    problems = list(islice(link_problems(written), PROBLEMS_EXPLAINED))
    try:
        scenario = Scenario.model_validate(written)
        tables = dict(tables_in(scenario))
    except ValidationError as error:
        problems = [*schema_problems(error, written), *problems]
        wrong = [tuple(detail["loc"]) for detail in error.errors()]
        tables = dict(valid_tables(written, wrong)) if len(wrong) < PROBLEMS_EXPLAINED else {}
    problems += cross_problems(tables)
    if problems and with_data:
        # A valid scenario's files are read when it runs. A faulty one's are tried now, to list all at once.
        problems += file_problems(tables, "inflow" in written)
    origins.refuse(problems)
    scenario._origins = replace(origins, resolved=scenario.as_json())
    return scenario
