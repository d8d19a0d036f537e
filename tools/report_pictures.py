"""Photograph the manual's charts from the reports that its pages' commands write. Needs Chromium.

Run a page's commands first, then: python -m tools.report_pictures outputs
"""

import sys
from pathlib import Path

from playwright.sync_api import Page

from tests.report.browser import chromium, wait_for_charts

DOCS = Path(__file__).parents[1] / "docs"
WIDTH_PX = 1100
MARGIN_PX = 12
LOS_REYUNOS = "figure:has-text('los_reyunos: by')"
# For each report: its picture, and the elements at which the picture begins and ends.
PICTURES = {
    "argentina_month.html": ("report.png", "header", "figure"),
    "mine.html": ("tutorials/brochure.png", "figure", "figure"),
    "strategies_compare.html": (
        "tutorials/which-strategy.png",
        "#section-1",
        "#section-1 figure:nth-child(2)",
    ),
    "argentina_seasons_sweep.html": ("tutorials/dry-season.png", LOS_REYUNOS, LOS_REYUNOS),
}


def photograph(page: Page, picture: Path, first: str, last: str) -> None:
    top = page.locator(first).first.bounding_box()
    bottom = page.locator(last).first.bounding_box()
    top_px = max(top["y"] - MARGIN_PX, 0)
    height_px = bottom["y"] + bottom["height"] + MARGIN_PX - top_px
    page.screenshot(
        path=picture, full_page=True, clip={"x": 0, "y": top_px, "width": WIDTH_PX, "height": height_px}
    )


def main(folder: Path) -> None:
    with chromium() as browser:
        page = browser.new_page(viewport={"width": WIDTH_PX, "height": 900}, device_scale_factor=1.5)
        for report, (picture, first, last) in PICTURES.items():
            if not (folder / report).exists():
                print(f"Kept {picture}: there is no {folder / report}")
                continue
            page.goto((folder / report).resolve().as_uri())
            wait_for_charts(page)
            photograph(page, DOCS / picture, first, last)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
