"""Write a Page as one HTML file that needs no network."""

import base64
import gzip
import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from simulator.report.blocks import Chart, Choice, Page
from simulator.report.style import TEMPLATE
from simulator.results.safe_files import check_writable, replacing

SUFFIXES = (".html", ".htm")
DEFAULT_HEIGHT = 360
# Plotly reads tags, entities and %{...} in nearly every string of a figure.
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "%{": "&#37;{", "\n": "<br>"}
_NOT_TEXT = {"hovertemplate", "texttemplate", "tickformat", "bdata"}


def write_page(page: Page, path: Path) -> None:
    check_writable(path, *SUFFIXES)
    environment = Environment(
        loader=PackageLoader("simulator.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    environment.tests["choice"] = lambda block: isinstance(block, Choice)
    environment.filters["packed"] = _packed_figure
    environment.filters["height"] = lambda figure: figure.layout.height or DEFAULT_HEIGHT
    text = environment.get_template("page.html").render(
        page=page,
        common=_packed({"template": TEMPLATE, "clock": page.clock}),
        plotly=get_plotlyjs(),
        version=version("pshp"),
    )
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace")


def _packed_figure(figure: go.Figure) -> str:
    content = json.loads(to_json_plotly(figure.to_dict()))
    # The page holds the template once, for all charts.
    content["layout"].pop("template", None)
    return _packed(_escaped(content))


def _packed(content: Any) -> str:
    """Compressed, since a year of steps is mostly repeats. The page unpacks a chart when it is shown."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()


def _escaped(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: item if key in _NOT_TEXT else _escaped(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_escaped(item) for item in value]
    if isinstance(value, str):
        for markup, entity in _ENTITIES.items():
            value = value.replace(markup, entity)
    return value
