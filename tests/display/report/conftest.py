from functools import cache

import pytest
from browser import BROWSER, DRIVER, open_browser
from rings import analysed

from dwellarrow.display.report.page import write_report


@pytest.fixture(scope="session")
def page_of(tmp_path_factory):
    """The path of the report on one of the records in `TABLES`."""

    @cache
    def page(name):
        path = tmp_path_factory.mktemp("report") / "report.html"
        write_report(path, analysed(name))
        return path

    return page


@pytest.fixture(scope="session")
def chromium():
    if not (BROWSER and DRIVER):
        pytest.skip("chromium and chromedriver are not both on PATH")
    with open_browser() as opened:
        yield opened
