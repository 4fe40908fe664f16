"""The page in a real browser."""

import json

import pytest
from browser import show
from rings import ODD_NAMES, TABLES, analysed

from dwellarrow.display import analysis as wording

pytestmark = pytest.mark.slow
# The share of each image's pixels that are not white; zero for one that failed to load.
INK = """
return [...document.images].map(image => {
    if (!image.naturalWidth) return 0;
    const pen = new OffscreenCanvas(300, 200).getContext("2d");
    pen.drawImage(image, 0, 0, 300, 200);
    const pixels = pen.getImageData(0, 0, 300, 200).data;
    return pixels.filter((value, i) => i % 4 == 1 && value < 200).length / 60000;
});
"""


def requested(chromium):
    events = (json.loads(entry["message"])["message"] for entry in chromium.get_log("performance"))
    sent = (event for event in events if event["method"] == "Network.requestWillBeSent")
    return {event["params"]["request"]["url"] for event in sent}


@pytest.mark.parametrize("width", [1000, 340])
@pytest.mark.parametrize("name", TABLES)
def test_the_page_draws_offline_and_fits_the_screen(chromium, page_of, name, width):
    requested(chromium)  # empties the log
    show(chromium, page_of(name), width)
    fetched = {url for url in requested(chromium) if not url.startswith("data:")}
    assert fetched == {page_of(name).resolve().as_uri()}
    assert chromium.get_log("browser") == []
    ink = chromium.execute_script(INK)
    assert len(ink) >= (3 if name == "short segments" else 4)
    assert all(0.005 < share < 0.8 for share in ink), ink
    assert all(image.get_attribute("alt") for image in chromium.find_elements("tag name", "img"))
    assert chromium.execute_script("return document.documentElement.scrollWidth") <= width


def test_the_page_says_what_the_terminal_does_and_names_stay_text(chromium, page_of):
    show(chromium, page_of("odd names"), 1000)
    analysis, text = analysed("odd names"), chromium.find_element("tag name", "main").text
    assert chromium.find_element("id", "verdict").text == analysis.verdict
    assert " ".join(wording.headlines(analysis)).replace("k_B", "kB") in text
    for sentence in [*wording.advice(analysis), *wording.carriers(analysis)]:
        assert sentence in text
    assert all(name in chromium.find_element("id", "network").text for name in ODD_NAMES)
    assert "x" not in [bold.text for bold in chromium.find_elements("tag name", "b")]
