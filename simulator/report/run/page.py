"""Put a run's sections in order."""

from dataclasses import replace

import xarray as xr

from simulator.errors import InputError
from simulator.report import words
from simulator.report.blocks import Page, Section
from simulator.report.provenance import result_page
from simulator.report.run.curves import curves_section
from simulator.report.run.dispatch import dispatch_section, pattern_section
from simulator.report.run.headlines import headlines, lead_sentences
from simulator.report.run.markets import market_sections
from simulator.report.run.metered import metered_sections
from simulator.report.run.money import profit_section
from simulator.report.run.storage import storage_section
from simulator.report.run.units import units_section
from simulator.report.run.view import RunView
from simulator.report.run.water import water_section
from simulator.report.water_values import water_value_sections
from simulator.results.audit.checks import LAYOUT, audit_run
from simulator.results.storage import source_of


def run_page(run: xr.Dataset) -> Page:
    """The run is audited first, so that a file that was edited cannot pass for a simulation."""
    findings = audit_run(run)
    failed = {check: problems[0] for check, problems in findings.items() if problems}
    for check, problem in failed.items():
        if check in LAYOUT:
            raise InputError(f"{source_of(run)}: {problem}. Give the file as pshp wrote it.")

    view = RunView(run)
    strategy = view.scenario.strategy
    lookahead = words.count(strategy.lookahead_days, "day")
    facts = {
        "Strategy": f"terminal rule {strategy.terminal}, {lookahead} of look-ahead",
        "Price forecast": view.scenario.market.forecast.method,
        "Solver": f"widest gap {view['mip_gap'].max():.3%}, {view['solve_seconds'].sum():,.1f} s in all",
        "Audit": f"{len(findings) - len(failed)} of {len(findings)} checks of physics and money passed",
    }
    page = result_page(run, headlines(view), lead_sentences(view), _sections(view), facts)
    audit_warnings = [f"The audit failed. {check}: {problem}." for check, problem in failed.items()]
    return replace(page, warnings=[*audit_warnings, *page.warnings], clock=view.timeline.clock())


def _sections(view: RunView) -> list[Section]:
    return [
        dispatch_section(view),
        storage_section(view),
        pattern_section(view),
        profit_section(view),
        *market_sections(view),
        *metered_sections(view),
        water_section(view),
        units_section(view),
        curves_section(view),
        *water_value_sections(view.dataset),
    ]
