"""The small window on which a background page teaches its method."""

import re
import tempfile
from pathlib import Path

from simulator import Terminal, load_scenario
from simulator.planning.milp.formulation import WindowMilp, formulate
from simulator.planning.window import Window
from simulator.scenario.study import prepare


def example_milp(page: Path, hours: int) -> WindowMilp:
    """The first hours of the scenario that a page gives. Its lake must close as full as it opened."""
    (scenario_text,) = re.findall(r"```toml\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "example.toml"
        file.write_text(scenario_text, encoding="utf-8")
        study = prepare(load_scenario(file))
    forecast = study.actual[study.calendar.study][:hours]
    terminal = Terminal({"lake": study.opening.volume_hm3[0]})
    return formulate(Window(study.system, study.opening, forecast, terminal), allows_shortfall=False)
