import base64
import hashlib
import html
import json
import re
import shlex
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner
from rings import ODD_NAMES, analysed, ring

import dwellarrow
from dwellarrow.cli.main import main
from dwellarrow.display.report.page import write_report
from dwellarrow.display.report.provenance import flags


@pytest.fixture(autouse=True)
def recording(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ring(dwells=60).to_csv("ring.csv", index=False)
    return tmp_path / "ring.csv"


def run(*arguments):
    return CliRunner().invoke(main, ["analyze", *arguments])


def test_names_stay_text_in_the_figures(page_of):
    page = page_of("odd names").read_text(encoding="utf-8")
    assert "<b>x" not in page
    images = map(base64.b64decode, re.findall(r'base64,([^"]+)"', page))
    texts = {
        text.text for it in images for text in ElementTree.fromstring(it).iterfind(".//{*}text")
    }
    assert set(ODD_NAMES[:3]) <= texts


def test_nothing_is_marked_without_a_signal(page_of):
    page = page_of("equilibrium").read_text(encoding="utf-8")
    assert not analysed("equilibrium").detected
    assert not re.search("Red marks|These waits differ|carries the signal", page)


def test_the_command_writes_the_page_beside_strict_json(recording, tmp_path, blank_pictures):
    done = run("ring.csv", "--json", "--report", "new/a.html", "--unit", "ms", "--seed", "7")
    page = html.unescape((tmp_path / "new" / "a.html").read_text(encoding="utf-8"))
    assert json.loads(done.stdout)["verdict"] in page
    assert hashlib.sha256(recording.read_bytes()).hexdigest() in page
    assert "--unit ms --estimator spline --seed 7" in page
    assert f"dwellarrow {dwellarrow.__version__}" in page
    assert str(tmp_path) not in page


def test_many_files_share_one_checksum_and_fold_away(tmp_path, blank_pictures):
    paths = [tmp_path / f"{number}.csv" for number in range(20)]
    for seed, path in enumerate(paths):
        ring(dwells=5, seed=seed).to_csv(path, index=False)
    write_report("many.html", dwellarrow.analyze(paths))
    shown, folded = (tmp_path / "many.html").read_text("utf-8").split('<details id="checksums">')
    lines = sorted(hashlib.sha256(path.read_bytes()).hexdigest() + "\n" for path in paths)
    assert hashlib.sha256("".join(lines).encode()).hexdigest() in shown
    assert all(line.strip() in folded and line.strip() not in shown for line in lines)


def test_a_file_that_has_gone_gets_no_checksum(recording, tmp_path, blank_pictures):
    analysis = dwellarrow.analyze(recording)
    recording.unlink()
    write_report("gone.html", analysis)
    assert "SHA-256" not in (tmp_path / "gone.html").read_text(encoding="utf-8")


def test_the_listed_options_repeat_the_analysis():
    ring("ABCDE").rename(columns={"state": "my level"}).to_csv("five.csv", index=False)
    reading = {
        "state_column": "my level",
        "lump": {"H": ["D", "E"]},
        "reverse": "A=B",
        "unit": "ms",
    }
    analysis = dwellarrow.analyze("five.csv", 3, dead_time=1e-5, rivals=True, **reading)
    done = run("five.csv", "--json", *shlex.split(flags(analysis)))
    assert json.loads(done.stdout) == analysis.to_dict()


@pytest.mark.parametrize(
    ("report", "cause"),
    [
        ("ring.csv", "overwrite an input"),
        ("link.html", "overwrite an input"),
        ("other.csv", "must end in .html"),
        ("", "must end in .html"),
        ("folder.html", "it is a folder"),
        ("ring.csv/below.html", "cannot write here"),
        ("x" * 250 + ".html", "cannot write here"),
    ],
)
def test_a_bad_destination_is_refused_before_any_reading(recording, tmp_path, report, cause):
    before = recording.read_bytes()
    (tmp_path / "link.html").symlink_to(recording)
    (tmp_path / "folder.html").mkdir()
    done = run("missing.csv", "ring.csv", "--report", report)
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr
    assert recording.read_bytes() == before


def test_a_failed_analysis_leaves_nothing_behind(tmp_path):
    assert run("missing.csv", "--report", "new/a.html").exit_code == 2
    assert [path.name for path in tmp_path.iterdir()] == ["ring.csv"]
