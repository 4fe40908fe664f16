import gc

import pytest

# The tests of one file run on one worker, and share their set-ups. So do those of each group here:
# the first has a browser and reports in common, and the second a warm Python.
TOGETHER = {
    "pages": ("tests/display",),
    "snakemake": ("tests/workflow", "tests/promises", "tests/cli/test_verify.py"),
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Files that are slow throughout go first, so that the workers end together."""
    for item in items:
        file = item.nodeid.partition("::")[0]
        group = next((name for name, paths in TOGETHER.items() if file.startswith(paths)), file)
        item.add_marker(pytest.mark.xdist_group(group))
    items.sort(key=lambda item: not item.getparent(pytest.Module).get_closest_marker("slow"))


def pytest_collection_finish():
    gc.freeze()  # or all that was imported would be searched for garbage, again and again


@pytest.fixture
def blank_pictures(monkeypatch):
    """In this process, and in the jobs that Snakemake runs for it."""
    from pictures import leave_blank

    leave_blank(monkeypatch.setattr)
    monkeypatch.setenv("BLANK_PICTURES", "1")
