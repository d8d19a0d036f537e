import pytest

from simulator import write_report
from tests.report.browser import CHROMIUM, chromium, wait_for_charts


@pytest.fixture(scope="module")
def browser():
    """By module, since Playwright keeps an event loop running that Dask's tests must not meet."""
    if CHROMIUM is None:
        pytest.skip("no Chromium on PATH")
    pytest.importorskip("playwright")
    with chromium() as launched:
        yield launched


@pytest.fixture
def opened(browser):
    """Opens a report and waits for its charts. Any complaint, dialog or request fails the test."""
    # A zone far from every scenario's, so that the reader's own clock cannot pass for the market's.
    context = browser.new_context(offline=True, timezone_id="Asia/Kathmandu")
    problems = []

    def open_report(path, width_px=1200):
        page = context.new_page()
        page.set_viewport_size({"width": width_px, "height": 900})
        page.on("console", lambda note: problems.append(note.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == path.as_uri() or problems.append(request.url))
        page.goto(path.as_uri())
        wait_for_charts(page)
        return page

    yield open_report
    context.close()
    assert problems == []


@pytest.fixture
def shown(opened, tmp_path):
    """Writes a result's report and opens it."""

    def show(result):
        write_report(result, tmp_path / "report.html")
        return opened(tmp_path / "report.html")

    return show
