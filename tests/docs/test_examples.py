"""The commands and programs on the manual's pages, run as they stand."""

import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

from dwellarrow.cli.main import main

pytestmark = pytest.mark.slow

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r"^```\w*\n(.*?)^```", re.MULTILINE | re.DOTALL)
STALLED_KLD = 0.1901588


def blocks(page):
    return BLOCK.findall((DOCS / page).read_text(encoding="utf-8"))


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    """What a command printed. Ours run in this process, which has the library loaded."""
    command, _, file = line.partition(" > ")
    program, *arguments = shlex.split(command)
    if program == "dwellarrow":
        done = CliRunner().invoke(main, arguments)
        assert done.exit_code == 0, done.output
    else:
        done = subprocess.run([program, *arguments], text=True, capture_output=True, check=True)
    if file:
        Path(file).write_text(done.stdout, encoding="utf-8")
    return done.stdout


def follow(page):
    """What each block of commands printed."""
    return ["".join(map(run, text.replace("\\\n", "").splitlines())) for text in blocks(page)]


def row(printed, rate):
    """A rate's value and interval, from the table that `analyze` prints."""
    return map(float, re.search(rf"(?m)^  {rate} +(\S+) +(\S+) to (\S+)", printed).groups())


def test_tutorial(tmp_path, blank_pictures):
    head, cautious, bold, _, noisy = follow("tutorial.md")
    assert head.startswith("state,duration")
    assert "Irreversibility detected" in cautious and "Quote the shape bound" in cautious
    _, low, high = row(cautious, "kld")
    assert low < STALLED_KLD < high
    assert next(row(bold, "shape bound")) == pytest.approx(63, abs=1.5)
    assert "These waits differ" in (tmp_path / "report.html").read_text(encoding="utf-8")
    control = json.loads((tmp_path / "control.json").read_bytes())
    assert control["verdict"].startswith("No irreversibility detected")
    assert noisy.startswith("Irreversibility detected")
    assert "From signal to dwells" in (tmp_path / "trace.html").read_text(encoding="utf-8")


def test_notebook(tmp_path, capsys):
    exec("\n".join(blocks("notebook.md")), {})
    assert capsys.readouterr().out.startswith("Irreversibility detected")
    assert "Four molecules" in (tmp_path / "ring.html").read_text(encoding="utf-8")
    assert (tmp_path / "ring.pdf").stat().st_size > 5000
