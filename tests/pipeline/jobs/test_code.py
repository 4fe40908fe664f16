from pathlib import Path

import pytest

import dwellarrow
from dwellarrow.pipeline.jobs.code import code_digest, files_behind

PACKAGE = Path(dwellarrow.__file__).parent
ROOT = Path(__file__).parents[3]


def behind(tmp_path, text):
    (script := tmp_path / "script.py").write_text(text)
    return {file.relative_to(PACKAGE).as_posix() for file in files_behind(script) - {script}}


def test_imports_count_wherever_they_can_run(tmp_path):
    text = """
if TYPE_CHECKING:
    from dwellarrow.common.units import anything
def late():
    try:
        pass
    except ValueError:
        from dwellarrow import errors, __version__
"""
    assert behind(tmp_path, text) == {"errors.py"}


def test_blank_lines_hide_no_import(tmp_path):
    text = "import os\n\n\nfrom dwellarrow import (outputs,\n\n\nerrors)\n\n\npass"
    assert behind(tmp_path, text) == {"errors.py", "outputs.py"}


@pytest.mark.parametrize("text", ["import dwellarrow", "from dwellarrow import analyze"])
def test_a_public_name_stands_for_the_whole_library(tmp_path, text):
    assert {"readers/read.py", "display/report/templates/report.html"} < behind(tmp_path, text)


def test_a_module_that_is_chosen_by_name_counts(tmp_path):
    (script := tmp_path / "script.py").touch()
    modules = "", "dwellarrow.errors", "dwellarrow.common.units"
    assert len({code_digest(script, module=module) for module in modules}) == 3


def test_every_rule_depends_on_the_code_of_the_script_that_it_runs():
    rules = "".join(path.read_text("utf-8") for path in ROOT.glob("workflow/rules/*.smk"))
    for rule in rules.split("\nrule ")[1:]:
        script = rule.partition("../../scripts/")[2].partition('"')[0]
        # The archive's digest covers the whole library.
        assert script in ("", "archive.py") or f'code("{script}"' in rule, rule
