"""The audit: every check, in order."""

import xarray as xr

from simulator.errors import InputError
from simulator.results.audit import curves, inputs, layout, markets, money, output_limits, units, water
from simulator.results.audit.audited_run import AuditedRun
from simulator.results.storage import source_of

LAYOUT = {"Time steps and names": layout.coordinates, "Variables": layout.variables}
CHECKS = {
    "Inputs": inputs.stated_series,
    "Water balance": water.balance,
    "Limits and overflow": water.limits,
    "Heads": curves.heads,
    "Points on the curves": curves.operating_points,
    "Exclusivity and changeover": units.exclusivity,
    "Minimum up and down times": units.minimum_times,
    "Outages": units.availability,
    "Reserves": units.reserves,
    "Ramps": output_limits.ramps,
    "Grid connection": output_limits.grid_connection,
    "Shortfalls": water.shortfalls,
    "Market stages": markets.stages,
    "Commitment": markets.commitment,
    "Money": money.profit,
    "Checksums": layout.checksums,
}


def audit_run(dataset: xr.Dataset) -> dict[str, list[str]]:
    """What each check found wrong. The others mean nothing if the layout is, so they are then left out."""
    if dataset.attrs["kind"] != "run":
        raise InputError(
            f"{source_of(dataset)}: is a {dataset.attrs['kind']}, which keeps only summaries. "
            "Give the result of `pshp run`."
        )
    run = AuditedRun(dataset)
    findings = {}
    for name, check in (LAYOUT | CHECKS).items():
        findings[name] = list(check(run))
        if findings[name] and name in LAYOUT:
            break
    return findings
