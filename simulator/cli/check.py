"""`pshp check`."""

import sys

from simulator.cli import options
from simulator.cli.output import say, warn


def check(
    scenario: options.ScenarioName, days: options.Days = None, settings: options.Settings = None
) -> None:
    """Validate a scenario and its data without solving."""
    from simulator.scenario.describe import describe_files, describe_study
    from simulator.scenario.study import prepare

    study = prepare(options.load(scenario, settings, days))
    say("\n".join(describe_study(study)))
    # The two streams keep their order where both go to one file.
    sys.stdout.flush()
    for account in describe_files(study):
        say(account, sys.stderr)
    warn(study.warnings)
    print("The scenario and its data are valid.")
