import pytest
from bundles import make_bundle
from click.testing import CliRunner
from workflow_runs import rerun_warm

from dwellarrow.cli.main import main


def verify(*arguments):
    return CliRunner().invoke(main, ["verify", *map(str, arguments)])


def test_a_plain_check_executes_nothing(tmp_path):
    done = verify(make_bundle(tmp_path, {"Snakefile": f"open({str(tmp_path / 'ran')!r}, 'w')"}))
    assert done.exit_code == 0
    assert "all 5 files match" in done.stdout
    assert "with uncommitted changes" in done.stdout
    assert not (tmp_path / "ran").exists()


def test_a_damaged_bundle_is_not_rerun(tmp_path):
    tampered = {"Snakefile": f"open({str(tmp_path / 'ran')!r}, 'w')"}
    done = verify(make_bundle(tmp_path, tampered=tampered), "--rerun")
    assert done.exit_code == 2
    assert "changed: Snakefile" in done.stderr
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("name", "cause"), [("absent", "No such file"), (".", "a folder"), ("text", "not a .tar.gz")]
)
def test_what_is_not_a_bundle(tmp_path, name, cause):
    (tmp_path / "text").write_text("state,duration\n")
    done = verify(tmp_path / name)
    assert done.exit_code == 2
    assert cause in done.stderr


@pytest.mark.slow
def test_a_rerun_warns_first_and_uses_the_bundles_own_library(tmp_path):
    done = verify(make_bundle(tmp_path), "--rerun", "--cores", 1)
    assert done.exit_code == 0, done.output
    assert done.output.startswith("A rerun executes the code in this bundle")
    assert "numpy: recorded 0.0.1, here " in done.stdout
    assert "1 identical, 0 different, 0 not recomputed" in done.stdout


@pytest.mark.slow
def test_a_rerun_says_what_differs(tmp_path, monkeypatch):
    rerun_warm(monkeypatch)
    files = {"results/answer.csv": "F,kld\n1,0.4\n"}
    done = verify(make_bundle(tmp_path, files), "--rerun")
    assert done.exit_code == 1
    assert "results/answer.csv differs:\n  'kld': 1 of 1 rows, by up to 0.2 " in done.stdout


@pytest.mark.slow
def test_a_rerun_says_what_failed(tmp_path):
    done = verify(make_bundle(tmp_path, {"answer.py": "raise OSError('no luck')"}), "--rerun")
    assert done.exit_code == 1
    assert "no luck" in done.stderr
    assert "0 identical, 0 different, 1 not recomputed" in done.stdout


def test_a_table_whose_recordings_are_left_out(tmp_path):
    manifest = {
        "dwellarrow": "\x1b[2J",
        "tables": {"results/answer.csv": ["mutant"]},
        "recordings": [{"sample": "mutant", "path": "a.csv", "sha256": "0", "included": False}],
    }
    done = verify(make_bundle(tmp_path, manifest=manifest), "--rerun")
    assert done.exit_code == 3
    assert "without the recordings of mutant" in done.stdout
    assert "dwellarrow  [2J" in done.stdout
