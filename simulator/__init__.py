"""pshp: a rolling-horizon simulator of pumped-storage hydropower in electricity markets.

The names here are the public interface; the submodules are internal. They load on first use,
so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from simulator.errors import InputError as InputError
    from simulator.errors import RunError as RunError
    from simulator.market.forecasts import Forecaster as Forecaster
    from simulator.market.forecasts import ForecastRequest as ForecastRequest
    from simulator.planning.terminal import Terminal as Terminal
    from simulator.planning.terminal import TerminalRule as TerminalRule
    from simulator.planning.terminal import WaterValue as WaterValue
    from simulator.planning.terminal import WindowEnd as WindowEnd
    from simulator.report.page import write_report as write_report
    from simulator.scenario.load import load_scenario as load_scenario
    from simulator.scenario.schema.root import Scenario as Scenario
    from simulator.studies.compare import compare as compare
    from simulator.studies.run import simulate as simulate
    from simulator.studies.sweep import sweep as sweep

_HOMES = {
    "load_scenario": "scenario.load",
    "simulate": "studies.run",
    "compare": "studies.compare",
    "sweep": "studies.sweep",
    "write_report": "report.page",
    "Scenario": "scenario.schema.root",
    "InputError": "errors",
    "RunError": "errors",
    "Forecaster": "market.forecasts",
    "ForecastRequest": "market.forecasts",
    "Terminal": "planning.terminal",
    "TerminalRule": "planning.terminal",
    "WaterValue": "planning.terminal",
    "WindowEnd": "planning.terminal",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'simulator' has no attribute '{name}'")
    return getattr(import_module(f"simulator.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
