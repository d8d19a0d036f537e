"""`pshp reproduce`."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from simulator.cli.output import print_table, progress, warn

if TYPE_CHECKING:
    from simulator.report.blocks import Page

DEFAULT_REPORT = Path("outputs") / "reproduce.html"
LINE_CHARACTERS = 80


def reproduce(
    report: Annotated[
        bool, typer.Option("--report", help="Also write an HTML report with the paper's Figs. 8 and 9.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE.html",
            help="Write the report here. Default: outputs/reproduce.html.",
        ),
    ] = None,
) -> None:
    """Solve the paper's case, beside its published figures."""
    from simulator.report.html import SUFFIXES, write_page
    from simulator.report.paper import paper_page
    from simulator.results.safe_files import check_writable
    from simulator.validation.paper import reproduce as paper

    output = output or (DEFAULT_REPORT if report else None)
    if output:
        check_writable(output, *SUFFIXES)
    with progress("models") as on_progress:
        page = paper_page(paper.reproduce(on_progress))
    warn(page.warnings)
    _print_page(page)
    if output:
        write_page(page, output)
        print(f"Report saved to {output}")


def _print_page(page: "Page") -> None:
    from simulator.report.blocks import PageTable

    def plain(text: str) -> str:
        """A console without the true minus sign would lose it."""
        return text.replace("−", "-").replace("–", "-")

    def paragraph(text: str) -> None:
        if text:
            print(textwrap.fill(plain(text), LINE_CHARACTERS, break_on_hyphens=False), end="\n\n")

    paragraph(page.title)
    for section in page.sections:
        paragraph(section.text and f"{section.title}. {section.text}")
        for table in (block for block in section.blocks if isinstance(block, PageTable)):
            rows = [[plain(cell) for cell in row] for row in table.rows]
            print_table(table.title, table.header, rows, table.text_columns)
            print()
            paragraph(table.caption)
    for sentence in page.lead:
        paragraph(sentence)
