"""Paging through the molecules, in a real browser."""

import numpy as np
import pandas as pd
import pytest
from browser import show
from selenium.webdriver import ActionChains
from selenium.webdriver.support.ui import Select, WebDriverWait
from traces import noisy, states, two_colours

from dwellarrow import analyze, write_report

pytestmark = pytest.mark.slow
ODD = "<img src=x onerror=alert(1)> & <!--"
NAMES = ["a", "b", ODD, "c", "dark"]
LIGHT = np.repeat([100.0, 0], [750, 250])


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    rng, folder = np.random.default_rng(0), tmp_path_factory.mktemp("traces")
    for name in NAMES:
        efficiency = noisy(0.3 + 0.4 * states(rng, 1000, 25, 2), rng, 0.07 * (name == ODD))
        donor, acceptor = two_colours(efficiency, LIGHT * (name != "dark"), rng).T
        table = pd.DataFrame({"donor": donor, "acceptor": acceptor})
        table.to_csv(folder / f"{name}.csv", index=False)
    return analyze([folder / f"{name}.csv" for name in NAMES], raw=True, dt=0.1, levels=2)


@pytest.fixture(scope="module")
def page(analysis, tmp_path_factory):
    write_report(path := tmp_path_factory.mktemp("viewer") / "report.html", analysis)
    return path


@pytest.fixture
def browser(chromium, page):
    show(chromium, page, 1000)
    WebDriverWait(chromium, 30).until(lambda _: part(chromium, "name").text)
    yield chromium
    assert chromium.get_log("browser") == []


def part(browser, name, within=""):
    return browser.find_element("css selector", f"[data-part={name}] {within}")


def times(browser):
    """The numbers along the time axis."""
    texts = part(browser, "idealised").find_elements("css selector", "text:not(.left)")
    return [float(text.text) for text in texts[:-2]]


def test_the_molecules_come_worst_first_and_their_names_stay_text(browser):
    assert ODD in part(browser, "name").text
    assert not browser.find_elements("css selector", "#viewer img")
    part(browser, "previous").click()
    assert "1,000 cut" in part(browser, "facts").text
    Select(part(browser, "order")).select_by_value("place")
    part(browser, "next").click()
    assert part(browser, "name").text == "b.csv"
    dots = part(browser, "levels").find_elements("tag name", "circle")
    assert len(dots) == 8
    ActionChains(browser).click(dots[-1]).perform()
    assert part(browser, "name").text == "c.csv"


def test_the_cut_and_the_idealisation_are_drawn_in_their_places(browser):
    cut, ideal = (part(browser, "idealised", name).rect for name in (".cut", ".ideal"))
    assert cut["x"] == pytest.approx(ideal["x"] + ideal["width"], abs=2)
    assert ideal["width"] / cut["width"] == pytest.approx(3, rel=0.02)
    ticks = part(browser, "idealised").find_elements("css selector", "text.left")
    (low, top), (high, bottom) = (
        (float(one.text.replace("−", "-")), one.rect["y"]) for one in (ticks[0], ticks[-1])
    )
    assert ideal["height"] * (high - low) / (top - bottom) == pytest.approx(0.4, abs=0.03)


def test_buttons_and_dragging_zoom(browser):
    part(browser, "in").click()
    assert times(browser)[:: len(times(browser)) - 1] == pytest.approx([25, 75], abs=5)
    part(browser, "all").click()
    assert max(times(browser)) == 100
    ActionChains(browser).drag_and_drop_by_offset(part(browser, "idealised"), 75, 0).perform()
    assert 45 < min(times(browser)) < max(times(browser)) < 60


def test_it_fits_a_phone_and_prints_without_its_controls(browser, page):
    show(browser, page, 340)
    WebDriverWait(browser, 30).until(lambda _: part(browser, "name").text)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 340
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    shown = [part(browser, name).is_displayed() for name in ("idealised", "levels", "next", "in")]
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert shown == [True, True, False, False]


def test_the_page_is_the_same_each_time(analysis, page, tmp_path):
    write_report(tmp_path / "again.html", analysis)
    assert (tmp_path / "again.html").read_bytes() == page.read_bytes()
