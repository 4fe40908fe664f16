"""From a user's model and recordings, which lie outside the working copy, to a verified bundle."""

import getpass
import hashlib
import json
import os
import re
import shutil
import socket
import sys
import tarfile
import zipfile

import numpy as np
import pytest
import yaml
from click.testing import CliRunner
from rocrate.rocrate import ROCrate
from workflow_runs import replace_by_an_older_file, rerun_warm, rules_run, snakemake

from dwellarrow.cli.main import main
from dwellarrow.pipeline.scaffold import copy_workflow

pytestmark = pytest.mark.slow

BUNDLE = "results/archive.tar.gz"
MODEL = """
parameters: {k: 1}
transitions:
  - {from: a, to: b, rate: k}
  - {from: b, to: a, rate: 1}
  - {from: b, to: c, rate: 2}
  - {from: c, to: b, rate: 1}
  - {from: c, to: a, rate: 2}
  - {from: a, to: c, rate: 1}
"""
CONFIG = """
samples: sheet.csv
studies:
  - {name: ring, model: FAR/ring.yaml, grid: {k: [1, 2]}, jumps: 2e3}
archive:
  targets: [studies, samples]
  title: A ring
  license: CC-BY-4.0
  date: "2026-01-02"
  authors: [The first group, {name: The second group, affiliation: An institute}]
"""


def prepare(base):
    work, far = base / "work", base / "private-folder"
    copy_workflow(work)
    far.mkdir()
    (far / "ring.yaml").write_text(MODEL)
    random = np.random.default_rng(1)
    states, waits = np.cumsum(random.integers(1, 3, 600)) % 3, random.exponential(size=600)
    rows = [f"{'abc'[state]},{wait:.6f}\n" for state, wait in zip(states, waits, strict=True)]
    (far / "long.csv").write_text("state,duration\n" + "".join(rows))
    (far / "short.csv").write_text("state,duration\n" + "".join(rows[:3]))
    (work / "sheet.csv").write_text(f"name,files\nlong,{far}/long.csv\nshort,{far}/short.csv\n")
    (work / "mine.yaml").write_text(CONFIG.replace("FAR", str(far)))
    return work


def archive(work, *options, cores=2, **keywords):
    options = "--cores", cores, "--configfile", "mine.yaml", *options
    return snakemake(work, "archive", *options, **keywords)


def files(work):
    with tarfile.open(work / BUNDLE) as tar:
        return {each.name.removeprefix("archive/"): tar.extractfile(each).read() for each in tar}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    work = prepare(tmp_path_factory.mktemp("archive"))
    for name in "results/studies/old/results.csv", "scripts/__pycache__/a.pyc", "scripts/a.py~":
        (work / name).parent.mkdir(parents=True, exist_ok=True)
        (work / name).write_text("left over")
    archive(work)
    return work


@pytest.fixture
def spare(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "moved")


def test_what_it_holds(finished):
    held = files(finished)
    assert {name for name in held if name.startswith("results/")} == {
        *(
            f"results/studies/ring/{n}"
            for n in ("results.csv", "seeds.csv", "plot.pdf", "plot.png")
        ),
        *(f"results/samples/{n}.{end}" for n in ("long", "short") for end in ("json", "html")),
        *(f"results/samples/comparison.{ending}" for ending in ("csv", "pdf", "png")),
    }
    assert {"Snakefile", "envs/requirements.txt", "src/dwellarrow/errors.py"} < held.keys()
    assert not [name for name in held if re.search(r"__pycache__|~$|^external", name)]
    model = yaml.safe_load(held["config/config.yaml"])["studies"][0]["model"]
    assert (model, held[model].decode()) == ("models/ring.yaml", MODEL)

    manifest = json.loads(held["manifest.json"])
    assert (manifest["format"], manifest["git"], manifest["seed"]) == (1, None, 2019)
    assert manifest["versions"]["numpy"] == np.__version__
    recording = (finished.parent / "private-folder/long.csv").read_bytes()
    assert manifest["recordings"][0]["sha256"] == hashlib.sha256(recording).hexdigest()


def test_it_names_no_folder_user_or_host(finished):
    private = [str(finished.parent), "private-folder", sys.prefix]
    for name, content in files(finished).items():
        assert not [text for text in private if text.encode() in content], name
        if name.endswith(".json"):
            assert not {getpass.getuser(), socket.gethostname()} & {*content.decode().split('"')}
    with tarfile.open(finished / BUNDLE) as tar:
        assert {(each.uid, each.gid, each.uname, each.gname) for each in tar} == {(0, 0, "", "")}


def test_the_crate_is_the_same_bundle_as_a_zip(spare, tmp_path):
    done = snakemake(spare, "crate", "--cores", 1, "--configfile", "mine.yaml")
    assert rules_run(done) == {"crate"}
    with zipfile.ZipFile(spare / "results/archive.crate.zip") as packed:
        assert set(packed.namelist()) == files(spare).keys()
        packed.extractall(tmp_path / "crate")
    crate = ROCrate(tmp_path / "crate")
    assert (crate.name, crate.mainEntity.id) == ("A ring", "Snakefile")
    assert "results/studies/ring/results.csv" in [each.id for each in crate.get("#run")["result"]]


def test_the_same_bytes_from_another_folder_with_other_cores(finished, tmp_path):
    work = prepare(tmp_path)
    before = os.umask(0o077)
    try:
        archive(work, cores=1, env={"TZ": "Asia/Tokyo", "PYTHONHASHSEED": "7"}, cold=True)
    finally:
        os.umask(before)
    first, second = files(finished), files(work)
    assert [name for name in first if first[name] != second[name]] == []
    assert (work / BUNDLE).read_bytes() == (finished / BUNDLE).read_bytes()


def test_it_is_made_again_only_after_a_change(spare):
    assert rules_run(archive(spare, "--dry-run")) == set()
    with (spare / "workflow/report/study.rst").open("a") as caption:
        caption.write("More.\n")
    assert rules_run(archive(spare, "--dry-run")) == {"archive"}


def test_it_never_pairs_a_new_recording_with_old_results(finished, spare, blank_pictures):
    shutil.copy(finished.parent / "private-folder/short.csv", near := spare / "near.csv")
    (spare / "sheet.csv").write_text("name,files\nnear,near.csv\n")
    archive(spare)
    replace_by_an_older_file(near, "state,duration\na,1\nb,2\n")
    archive(spare, "--touch")
    done = archive(spare, "--forcerun", "archive", check=False)
    assert done.returncode and "'near' were made from other recordings" in done.stdout


def test_with_its_recordings_every_table_is_recomputed(spare, monkeypatch, blank_pictures):
    rerun_warm(monkeypatch)
    with (spare / "mine.yaml").open("a") as config:
        config.write("  recordings: true\n")
    assert rules_run(archive(spare)) == {"archive"}
    assert "external/1/long.csv" in files(spare)
    done = CliRunner().invoke(main, ["verify", str(spare / BUNDLE), "--rerun", "--cores", "2"])
    assert done.exit_code == 0, done.output
    assert "3 identical, 0 different, 0 not recomputed" in done.stdout


def test_by_default_it_covers_the_paper_and_what_is_configured(spare):
    config = spare / "mine.yaml"
    config.write_text(config.read_text().replace("targets: [studies, samples]", ""))
    planned = archive(spare, "--dry-run").stdout.partition("rule archive:")[2]
    for name in "figures/fig3.pdf", "builtin/motor-fuels/seeds.csv", "ring/plot.png", "long.html":
        assert name in planned
    assert "sketch" not in planned


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("targets: [study]", "did you mean 'studies'"),
        ("license: CC BY", "an SPDX identifier"),
        ("date: '2026-02-31'", "the calendar has no 2026-02-31"),
    ],
)
def test_a_mistake_in_the_config(spare, keys, cause):
    done = archive(spare, "--config", f"archive={{{keys}}}", check=False)
    assert done.returncode == 2
    assert cause in done.stdout
