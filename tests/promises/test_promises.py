"""The two promises: programs keep working, and stored files keep opening.

Each folder under stored/ holds what one release wrote or was given. Never edit or regenerate those
files; add a folder for each new release. program.json is what program.py printed, and
interface.yaml lists the flags, arguments and attributes. The first archive was packed without its
pictures, to keep it small. Two releases called themselves 0.1.0, so the second bears its commit.
"""

import dataclasses
import inspect
import json
import runpy
import shutil
import sys
from pathlib import Path

import click
import pytest
import yaml
from click.testing import CliRunner
from workflow_runs import read_rows, rerun_warm, rules_run, snakemake

import dwellarrow
from dwellarrow.cli.main import main
from dwellarrow.pipeline.archive.reading import check_bundle
from dwellarrow.pipeline.archive.rerun import rerun
from dwellarrow.pipeline.scaffold import copy_workflow
from dwellarrow.readers.options import ReadOptions
from dwellarrow.tables import read_table

RELEASES = sorted(Path(__file__).with_name("stored").iterdir())
TABLES = {
    "results.csv": "results/studies/ring/results.csv",
    "seeds.csv": "results/studies/ring/seeds.csv",
    "comparison.csv": "results/samples/comparison.csv",
    "conditions.csv": "results/samples/conditions.csv",
}


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def stored(request, tmp_path, monkeypatch):
    folder = shutil.copytree(request.param, tmp_path / "stored")
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def second(tmp_path, monkeypatch):
    """The release that added fits, raw traces and conditions."""
    folder = shutil.copytree(RELEASES[1], tmp_path / "stored")
    monkeypatch.chdir(folder)
    return folder


def tables_of(stored):
    return {name: path for name, path in TABLES.items() if (stored / name).exists()}


def bundle_of(stored):
    return next(stored.glob("archive.*"))


def load(path):
    return json.loads(path.read_text("utf-8"))


def printed_json(*arguments):
    done = CliRunner().invoke(main, [*arguments, "--json"])
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def assert_same(new, old, key):
    """But for the last digits of numbers."""
    if isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_same(*pair, key)
    elif isinstance(old, dict):
        for name, value in old.items():
            assert_same(new[name], value, key)
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=1e-6, abs=1e-9), key
    else:
        assert new == old, key


def assert_has_the_layout(new, old):
    """Keys may have been added, and numbers corrected."""
    if isinstance(old, dict):
        for key, value in old.items():
            if key != "high" or new[key] is not None:  # a wrong upper end may have gone
                assert_has_the_layout(new[key], value)
    elif isinstance(old, list):
        assert new or not old
        for item in new if old else []:
            assert_has_the_layout(item, old[0])
    elif old is not None:
        assert type(new) is type(old)


@pytest.mark.slow
def test_a_program_gives_the_same_answers(stored, monkeypatch, capsys, blank_pictures):
    monkeypatch.setattr(sys, "argv", ["program.py", "pages"])
    runpy.run_path("program.py")
    answers = json.loads(capsys.readouterr().out)
    for key, old in load(stored / "program.json").items():
        assert_same(answers[key], old, key)
    assert "A ring" in (stored / "pages/report.html").read_text("utf-8")


def test_every_flag_and_argument_is_still_taken(stored):
    interface = yaml.safe_load((stored / "interface.yaml").read_bytes())
    for name, flags in interface["flags"].items():
        command = main.get_command(click.Context(main), name)
        assert {flag for option in command.params for flag in option.opts} >= set(flags)
    for name, arguments in interface["arguments"].items():
        signature = inspect.signature(getattr(dwellarrow, name))
        assert signature.bind(**dict.fromkeys(arguments))
        assert next(iter(signature.parameters)) == arguments[0]
    for name, attributes in interface.get("attributes", {}).items():
        kind = getattr(dwellarrow, name)
        assert {*dir(kind), *(it.name for it in dataclasses.fields(kind))} >= {*attributes}
    options = {it.name for it in dataclasses.fields(ReadOptions)}
    assert options >= {*interface.get("options", [])}


def test_a_model_file_has_the_same_exact_values(stored):
    new, old = printed_json("exact", "model.yaml", "--set", "F=1"), load(stored / "exact.json")
    for key, value in old.items():
        assert_same(new[key], value, key)


def test_a_record_is_read_whole_and_its_json_keeps_its_layout(stored):
    new, old = printed_json("analyze", "record.csv"), load(stored / "analyze.json")
    assert_has_the_layout(new, old)
    for key in "format", "segments", "dwells", "duration", "time_unit", "states":
        assert new[key] == pytest.approx(old[key]), key
    assert old["kld"]["low"] < new["kld"]["value"] < (old["kld"]["high"] or float("inf"))


@pytest.mark.slow
def test_a_fit_keeps_its_layout_and_a_fitted_model_its_values(second):
    new = printed_json("fit", "record.csv", "--hidden", "H=2", "--resolution", "0")
    old = load(second / "fit.json")
    assert_has_the_layout(new, old)
    for key in "format", "dwells", "hidden", "outcome", "equilibrium_fits":
        assert new[key] == old[key], key
    exact = printed_json("exact", "fitted.yaml")
    for key, value in load(second / "fitted.json").items():
        assert_same(exact[key], value, key)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("raw", "trace.csv.gz --raw --levels 3 --resolution 0.02"), ("idealized", "idealized.csv")],
)
def test_a_raw_trace_and_its_idealisation_are_read_whole(second, name, arguments):
    new, old = printed_json("analyze", *arguments.split()), load(second / f"{name}.json")
    assert_has_the_layout(new, old)
    assert new["states"] == old["states"]
    assert [new["dwells"], new["duration"]] == pytest.approx([old["dwells"], old["duration"]], 0.02)


def test_a_result_table_opens_whole(stored):
    for name in tables_of(stored):
        table, rows = read_table(name), read_rows(stored / name)
        assert (len(table), [*table.columns]) == (len(rows), [*rows[0]])


@pytest.mark.slow
def test_a_config_and_its_sheet_give_the_same_rows_and_columns(stored, blank_pictures):
    copy_workflow(stored)
    snakemake(stored, *tables_of(stored).values(), "--cores", 1, "--configfile", "config.yaml")
    fixed = {"name", "dwells", "duration", "F", "jumps", "replicate", "total"}
    for name, path in tables_of(stored).items():
        for old, new in zip(read_rows(stored / name), read_rows(stored / path), strict=True):
            assert new.keys() >= old.keys()
            for column in old.keys() & fixed:
                assert new[column] == old[column], (name, column)
    seeds = [
        [row["seed"] for row in read_rows(stored / it)] for it in ("seeds.csv", TABLES["seeds.csv"])
    ]
    assert seeds[0] == seeds[1]


@pytest.mark.slow
def test_a_working_copy_says_how_to_upgrade_it_and_then_runs(stored):
    copy = stored / "archive"  # a bundle holds the working copy that made it
    shutil.unpack_archive(bundle_of(stored), copy if bundle_of(stored).suffix == ".zip" else stored)
    with (copy / "scripts/exact.py").open("a") as script:
        script.write("# mine\n")
    (copy / "scripts/mine.py").write_text("# mine\n")
    config = (copy / "config/config.yaml").read_bytes()
    done = snakemake(copy, "studies", "-n", check=False)
    assert "dwellarrow init . --upgrade" in done.stdout and 'File "' not in done.stdout

    said = CliRunner().invoke(main, ["init", "archive", "--upgrade"]).output
    assert said.split(":\n")[1].split() == ["archive/before-upgrade/scripts/exact.py"]
    assert (copy / "before-upgrade/scripts/exact.py").read_text().endswith("# mine\n")
    assert (copy / "config/config.yaml").read_bytes() == config
    assert (copy / "scripts/mine.py").exists()
    assert not (copy / "workflow/rules/studies.smk").exists()
    planned = rules_run(snakemake(copy, "archive", "-n"))
    assert {"simulate", "collect", "analyze_sample", "archive"} <= planned
    assert "up to date" in CliRunner().invoke(main, ["init", "archive", "--upgrade"]).output


@pytest.mark.slow
def test_a_working_copy_of_another_release_says_so(tmp_path):
    copy_workflow(tmp_path)
    rules = tmp_path / "workflow/Snakefile"
    rules.write_text(rules.read_text().replace(f'"{dwellarrow.__version__}"', '"7.0"'))
    done = snakemake(tmp_path, "-n", check=False)
    assert done.returncode == 2 and "Traceback" not in done.stdout
    assert f"belongs to dwellarrow 7.0, but {dwellarrow.__version__} is installed" in done.stdout


@pytest.mark.slow
def test_a_rule_and_script_of_ones_own_still_run(second):
    copy_workflow(second)
    shutil.copy("plot_slow.py", "scripts")
    with Path("Snakefile").open("a") as file:
        file.write(Path("Snakefile.own").read_text())
    snakemake(second, "results/figures/slow.pdf", "--cores", 1)
    assert Path("results/figures/slow.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_an_archive_is_whole_and_its_own_code_still_runs(stored, monkeypatch, blank_pictures):
    rerun_warm(monkeypatch)
    done = CliRunner().invoke(main, ["verify", str(bundle_of(stored))])
    assert done.exit_code == 0, done.output
    outcome = rerun(check_bundle(bundle_of(stored)), cores=1)
    # Another processor, or a later numpy, may change the last digits of an estimate.
    made = {*outcome.identical, *outcome.different}
    assert made == {*tables_of(stored).values()}, "\n".join(outcome.log)
