"""The workflow as a module of another one, which lies elsewhere."""

import subprocess
import sys
import tarfile

import pytest
from snakemake import sourcecache
from workflow_runs import read_rows, snakemake

from dwellarrow.pipeline.scaffold import copy_workflow

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("blank_pictures")]

OPTIONS = "--cores", 2, "--scheduler", "greedy"  # as profiles/default has it
MODEL = """
transitions:
  - {from: a, to: b, rate: 2}
  - {from: b, to: a, rate: 1}
  - {from: b, to: c, rate: 2}
  - {from: c, to: b, rate: 1}
  - {from: c, to: a, rate: 2}
  - {from: a, to: c, rate: 1}
"""


@pytest.fixture
def user(tmp_path):
    copy_workflow(tmp_path / "dwellarrow")
    (tmp_path / "user").mkdir()
    (tmp_path / "user/ring.yaml").write_text(MODEL)
    return tmp_path / "user"


def test_with_a_prefix_new_names_and_a_config_of_one_key(user):
    (user / "Snakefile").write_text("""
module arrow:
    snakefile: "../dwellarrow/workflow/Snakefile"
    config: {"studies": [{"name": "ring", "model": "ring.yaml", "jumps": 1e3, "estimator": "kde"}]}
    prefix: "inner"

use rule * from arrow as arrow_*
""")
    snakemake(user, "inner/results/studies/ring/results.csv", *OPTIONS)
    [row] = read_rows(user / "inner/results/studies/ring/results.csv")
    assert float(row["total"]) == pytest.approx(0.6931472)
    assert float(row["low"]) < float(row["estimate"]) < float(row["high"])
    assert not (user / "results").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME moves the cache on Linux only")
@pytest.mark.skipif(
    not hasattr(sourcecache, "HostedGitRepo"),
    reason="an older Snakemake keeps no clone, and would ask GitHub for each file",
)
def test_fetched_from_git_as_snakedeploy_declares_it(user):
    """Snakemake then has the files one by one in its cache, and no folder of them."""
    source, cache = user.parent / "dwellarrow", user.parent / "cache"
    # With its clone already in place, Snakemake needs no network; and git is allowed none.
    clone = cache / "snakemake/snakemake/source-cache/snakemake-git-cache/github.com/us/dwellarrow"
    offline = {"XDG_CACHE_HOME": str(cache), "GIT_ALLOW_PROTOCOL": "file"}
    author = ["-c", "user.name=A", "-c", "user.email=a@example.org"]
    for command in "init", "add .", "commit -m all", "tag v1":
        subprocess.run(["git", *author, *command.split()], cwd=source, check=True)
    subprocess.run(["git", "clone", "--bare", source, clone], check=True)
    (user / "config.yaml").write_text(
        "studies: [{name: ring, model: ring.yaml}]\narchive: {targets: [studies]}"
    )
    (user / "Snakefile").write_text("""
configfile: "config.yaml"

module dwellarrow:
    snakefile: github("us/dwellarrow", path="workflow/Snakefile", tag="v1")
    config: config

use rule * from dwellarrow
""")
    snakemake(user, "archive", *OPTIONS, env=offline)
    with tarfile.open(user / "results/archive.tar.gz") as tar:
        held = {name.removeprefix("archive/") for name in tar.getnames()}
    assert {"workflow/Snakefile", "models/ring.yaml", "results/studies/ring/plot.png"} < held
