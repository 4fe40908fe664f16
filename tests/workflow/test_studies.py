"""A user's own model and studies."""

import shutil

import pytest
from workflow_runs import read_rows, rules_run, snakemake

from dwellarrow.pipeline.scaffold import copy_workflow

pytestmark = pytest.mark.slow

MODEL = """
parameters: {F: 0, k: 1}
transitions:
  - {from: a, to: b, probability: 0.7, wait: {distribution: gamma, a: 2, scale: k}}
  - {from: a, to: c, probability: 0.3, wait: {distribution: expon, scale: exp(F)}}
  - {from: b, to: c, probability: 0.5, wait: {distribution: expon}}
  - {from: b, to: a, probability: 0.5, wait: {distribution: expon}}
  - {from: c, to: a, probability: 0.5, wait: {distribution: expon}}
  - {from: c, to: b, probability: 0.5, wait: {distribution: expon}}
"""
STUDIES = """
studies:
  - {name: load, model: ring.yaml, grid: {F: FORCES, k: [0.5, 1]}, jumps: LENGTHS, replicates: 2}
  - {name: long, model: hidden-network, grid: {F: 3}, jumps: 1e5, piece_jumps: 6e4}
"""
CONFIG = ("--configfile", "mine/studies.yaml")
LOAD = "results/studies/load/results.csv"


def configure(folder, forces="[0, 1]", lengths="[10, 5e3]"):
    text = STUDIES.replace("FORCES", forces).replace("LENGTHS", lengths)
    (folder / "mine" / "studies.yaml").write_text(text)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("studies")
    copy_workflow(folder)
    (folder / "mine").mkdir()
    (folder / "mine" / "ring.yaml").write_text(MODEL)
    configure(folder)
    snakemake(folder, "studies", "--cores", 2, *CONFIG)
    return folder


@pytest.fixture
def spare(finished, tmp_path):
    """A finished working copy that a test may alter."""
    return shutil.copytree(finished, tmp_path / "moved")


def test_each_point_and_replicate_has_a_row(finished):
    rows = read_rows(finished / LOAD)
    assert len({(row["F"], row["k"], row["jumps"], row["replicate"]) for row in rows}) == len(rows)
    assert len(rows) == 16
    for row in rows:
        if row["jumps"] == "10":
            assert row["estimate"] == row["p_value"] == ""
            assert "too few dwells" in row["note"]
        else:
            width = float(row["high"]) - float(row["low"])
            assert abs(float(row["estimate"]) - float(row["kld"])) < width < 0.2
    assert len({row["seed"] for row in read_rows(finished / "results/studies/load/seeds.csv")}) == 8
    assert (finished / "results/studies/load/plot.pdf").stat().st_size


def test_pieces_add_up_to_one_record(finished):
    [row] = read_rows(finished / "results/studies/long/results.csv")
    # The statistical limit at this length is 3.6%.
    assert float(row["estimate"]) == pytest.approx(31.87165903, rel=4 * 0.036)
    logs = sorted((finished / "results/logs/studies/long").rglob("piece-*.log"))
    assert [log.read_text().split(": ")[1].split()[0] for log in logs] == ["60000", "40000"]


def test_a_grown_study_keeps_its_rows_and_matches_a_fresh_one_on_one_core(finished, spare):
    configure(spare, forces="[0, 0.5, 1]", lengths="[10, 5e3, 6e3]")
    snakemake(spare, LOAD, "--cores", 2, *CONFIG)
    grown = (spare / LOAD).read_text()
    assert set((finished / LOAD).read_text().splitlines()) < set(grown.splitlines())
    snakemake(spare, LOAD, "--cores", 1, "--delete-all-output", *CONFIG)
    assert not [path for path in (spare / "results/work/studies/load").rglob("*") if path.is_file()]
    assert {"exact", "simulate"} < rules_run(snakemake(spare, LOAD, "--cores", 1, *CONFIG))
    assert (spare / LOAD).read_text() == grown


def test_a_mistake_gives_one_message_before_any_job(spare):
    configure(spare, forces="[0, stall]")
    done = snakemake(spare, "studies", "--cores", 1, *CONFIG, check=False)
    assert done.returncode == 2
    assert done.stdout.count("Error") == 1
    assert "Error: study 'load'" in done.stdout and "stall" in done.stdout
    assert "Traceback" not in done.stdout and not rules_run(done)


def test_with_no_target_it_says_how_to_run_the_studies(finished):
    done = snakemake(finished, "-n", "--quiet", "rules", *CONFIG, "--config", "paper={trials: 6}")
    assert "snakemake studies" in done.stdout
