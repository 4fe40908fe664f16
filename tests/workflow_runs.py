"""Running Snakemake in a working copy, as a user would."""

import csv
import os
import re
import subprocess
import sys

import warm_python


def snakemake(folder, *arguments, check=True, env=None, cold=False):
    """The finished process. Its `stdout` holds both streams.

    With `cold`, Snakemake and each job start a Python of their own, as they do outside the tests.
    """
    arguments, env = ["-m", "snakemake", *map(str, arguments)], os.environ | (env or {})
    if cold or sys.platform != "linux":  # elsewhere it is not safe to fork
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        done = subprocess.run([sys.executable, *arguments], cwd=folder, env=env, **streams)
    else:
        done = warm_python.run(arguments, folder, env)
    assert not (check and done.returncode), done.stdout[-4000:]
    return done


def rerun_warm(monkeypatch):
    """`verify --rerun` then starts Snakemake as the function above does."""

    def started(folder, tables, cores, progress):
        options, own_library = ("--scheduler", "greedy"), {"PYTHONPATH": str(folder / "src")}
        return [snakemake(folder, *tables, "--cores", cores, *options, env=own_library).stdout]

    monkeypatch.setattr("dwellarrow.pipeline.archive.rerun._snakemake", started)


def rules_run(done):
    """The names of the rules that a run or a dry run scheduled."""
    return set(re.findall(r"^ *(?:local)?rule (\w+):$", done.stdout, re.MULTILINE))


def replace_by_an_older_file(path, text):
    """As `mv` or `cp -p` would."""
    (other := path.with_name("other")).write_text(text, encoding="utf-8")
    os.utime(other, (1e9, 1e9))
    other.replace(path)


def read_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
