"""What every result's page says of where it came from: its period, inputs, warnings and versions."""

import json
from collections.abc import Mapping, Sequence

import xarray as xr

from simulator.report import words
from simulator.report.blocks import Headline, Page, PageTable, Section
from simulator.results.case_summary import case_knowledge
from simulator.results.knowledge import stored_knowledge
from simulator.results.storage import stored_scenario, stored_warnings
from simulator.scenario.schema.root import Scenario


def _knowledge_sentences(result: xr.Dataset) -> list[str]:
    knowledge = stored_knowledge(result) if result.attrs["kind"] == "run" else case_knowledge(result)
    knew = [f"The operator knew: {knowledge.operator_knew}."] if knowledge.operator_knew else []
    return [*knew, *knowledge.caveats]


def result_page(
    result: xr.Dataset,
    headlines: Sequence[Headline],
    lead: Sequence[str],
    sections: Sequence[Section],
    facts: Mapping[str, str],
) -> Page:
    """`facts` open the last section, which says what the result rests on."""
    scenario = stored_scenario(result)
    scenario_tables = json.loads(result.attrs["scenario"])
    return Page(
        title=scenario.name,
        subtitle=_subtitle(result, scenario),
        description=scenario.description.strip(),
        headlines=headlines,
        lead=[*lead, *_knowledge_sentences(result)],
        warnings=stored_warnings(result),
        sections=[*sections, _basis(result, scenario, facts)],
        is_partial=result.attrs["status"] != "complete",
        scenario_json=json.dumps(scenario_tables, ensure_ascii=False, indent=1),
    )


def _subtitle(result: xr.Dataset, scenario: Scenario) -> str:
    kind, days, time = result.attrs["kind"], result["day"].values, scenario.time
    length = words.count(len(days), "day")
    if kind == "run" and result.attrs["status"] != "complete":
        length = f"the first {len(days):,} of {time.days:,} days"
    period = words.period(days[0], days[-1])
    return " · ".join([kind.capitalize(), period, length, f"{time.step_minutes}-minute steps", time.timezone])


def _basis(result: xr.Dataset, scenario: Scenario, facts: Mapping[str, str]) -> Section:
    checksums = json.loads(result.attrs["input_checksums"])
    versions = json.loads(result.attrs["library_versions"])
    rows = [*facts.items(), ("Seed", str(scenario.seed))]
    rows += [(f"SHA-256 of {name}", digest) for name, digest in checksums.items()]
    rows.append(("Simulated with", ", ".join(f"{name} {number}" for name, number in versions.items())))
    return Section("Basis", "", [PageTable((), rows, text_columns=2)])
