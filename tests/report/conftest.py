"""A report, open in a real browser."""

import pytest

from shutplan.report.page import write_report
from tests.support.browser import Page, chromium


class ReportPage(Page):
    settled = "!window.period || document.body.dataset.period === period.value"

    def __init__(self, browser, path):
        super().__init__(browser)
        self.path = path

    def show(self, problem, plan, **options):
        write_report(problem, plan, self.path, **options)
        self.open()

    def open(self):
        self.browser.get(self.path.as_uri())
        self.settle()


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture
def page(browser, tmp_path):
    yield ReportPage(browser, tmp_path / "plan.html")
    # A script error, or an attempt to load anything, lands in this log.
    assert browser.get_log("browser") == []
