"""What every result's page says of where it came from: its period, inputs, warnings and versions."""

import json
from collections.abc import Mapping, Sequence

import xarray as xr

from simulator.report import words
from simulator.report.blocks import Headline, Page, Section, Table
from simulator.results.case_summary import case_knowledge
from simulator.results.knowledge import stored_knowledge
from simulator.results.storage import stored_scenario, stored_warnings


def source_of(result: xr.Dataset) -> str:
    return str(result.encoding.get("source", "The dataset"))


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
    scenario = stored_scenario(result)
    days = result["day"].values
    is_partial = result.attrs["status"] != "complete"
    length = words.count(len(days), "day")
    if is_partial and result.attrs["kind"] == "run":
        length = f"the first {len(days):,} of {scenario.time.days:,} days"
    kind = result.attrs["kind"].capitalize()
    steps = f"{scenario.time.step_minutes}-minute steps"
    versions = json.loads(result.attrs["library_versions"])
    rows = [
        *facts.items(),
        ("Seed", str(scenario.seed)),
        *(
            (f"SHA-256 of {name}", digest)
            for name, digest in json.loads(result.attrs["input_checksums"]).items()
        ),
        ("Simulated with", ", ".join(f"{name} {number}" for name, number in versions.items())),
    ]
    return Page(
        title=scenario.name,
        subtitle=" · ".join([kind, words.period(days[0], days[-1]), length, steps, scenario.time.timezone]),
        description=scenario.description.strip(),
        headlines=headlines,
        lead=[*lead, *_knowledge_sentences(result)],
        warnings=stored_warnings(result),
        sections=[*sections, Section("Basis", "", [Table((), rows, text_columns=2)])],
        is_partial=is_partial,
        scenario_json=json.dumps(json.loads(result.attrs["scenario"]), ensure_ascii=False, indent=1),
    )
