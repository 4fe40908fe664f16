"""From a noisy trace of a known enzyme to a fitted model, a plan, a sample and a study."""

import json
from contextlib import chdir
from pathlib import Path

import pytest
from click.testing import CliRunner
from workflow_runs import read_rows, snakemake

from dwellarrow.cli.main import main
from dwellarrow.planning import experiment

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("blank_pictures")]

ENZYME = """
transitions:
- {from: open, to: bound, rate: 4}
- {from: bound, to: open, rate: 1}
- {from: bound, to: closed1, rate: 5}
- {from: closed1, to: bound, rate: 1}
- {from: closed1, to: closed2, rate: 6}
- {from: closed2, to: closed1, rate: 1}
- {from: closed2, to: open, rate: 6}
- {from: open, to: closed2, rate: 1}
observe:
  lump: {closed: [closed1, closed2]}
"""
TOTAL = 6.7675
RAW = "--raw --filter bessel4:100"
STUDY = "studies: [{name: frames, model: fitted.yaml, jumps: 2e4, frame_time: [0.01, 0.2]}]"


def dwellarrow(command):
    done = CliRunner().invoke(main, command.split())
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.fixture(scope="module", autouse=True)
def working_copy(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("enzyme")):
        dwellarrow("init .")
        Path("enzyme.yaml").write_text(ENZYME)
        dwellarrow(
            "simulate enzyme.yaml --jumps 8000 --seed 1 --dt 0.002 --noise 0.25 -o trace.csv "
            "--filter bessel4:100 --signal-levels open=0,bound=1,closed=2.4"
        )
        yield


def test_the_fitted_model_serves_a_plan_and_a_study(monkeypatch):
    for search in "_MAIN_SEARCH", "_SHAPE_SEARCH", "_CHECK_SEARCH":
        monkeypatch.setattr(experiment, search, (10, 10**6))
    monkeypatch.setattr(experiment, "LONGEST_TRIAL", 100_000)
    dwellarrow(f"fit trace.csv {RAW} --hidden 0=1 --hidden 1=1 --hidden 2=2 -o fitted.yaml")
    assert "±30%" in dwellarrow("plan fitted.yaml --dt 0.05 --precision 0.3")
    Path("mine.yaml").write_text(STUDY)
    table = Path("results/studies/frames/results.csv")
    snakemake(Path.cwd(), table, "--cores", 1, "--configfile", "mine.yaml")
    quick, slow = read_rows(table)
    assert float(slow["estimate"]) < float(quick["estimate"]) < TOTAL


def test_its_sample_has_one_verdict_one_rate_and_one_report():
    sheet = f"name,files,options\na,trace.csv,{RAW} --fit --delta-mu 20"
    Path("config/samples.csv").write_text(sheet)
    results = Path("results/samples")
    snakemake(Path.cwd(), results / "comparison.csv", "--cores", 1)
    [row], result = (
        read_rows(results / "comparison.csv"),
        json.loads((results / "a.json").read_bytes()),
    )
    assert result["fit"]["hidden"] == {"0": 1, "1": 1, "2": 2}
    assert row["verdict"] == result["verdict"] == result["fit"]["verdict"]
    assert (row["conclusion"], row["resolution_source"]) == ("driven", "measured")
    assert float(row["kld"]) == pytest.approx(5, abs=0.6)
    assert row["quote"] == "least_dissipation" and 5.5 < float(row["quoted"]) < TOTAL
    assert float(row["fuel_per_time"]) == pytest.approx(float(row["quoted"]) / 20)
    assert "least dissipation" in (results / "a.html").read_text("utf-8")
