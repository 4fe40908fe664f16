"""A Python that has its libraries loaded already, and forks once for each program that it runs.

Most of a small job's time goes into imports. Snakemake and each of its jobs still get a process of
their own, with their own folder and environment, and any copy of dwellarrow that they bring.
"""

import atexit
import gc
import json
import os
import pkgutil
import runpy
import socket
import socketserver
import subprocess
import sys
import tempfile
import traceback
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

_LOADED = (
    "jinja2 jsonschema matplotlib.backends.backend_agg matplotlib.backends.backend_pdf "
    "pandas pictures scipy.integrate scipy.interpolate scipy.optimize scipy.signal "
    "scipy.stats snakemake.cli snakemake.executors.dryrun snakemake.executors.local "
    "snakemake.persistence.file snakemake.workflow smart_open"
)


def run(arguments, folder, env):
    """As `python ARGUMENTS` in that folder. The process's `stdout` holds both streams."""
    with tempfile.NamedTemporaryFile("r", encoding="utf-8") as output:
        code = _ask(_server(), arguments, folder, env, output.name)
        return subprocess.CompletedProcess(arguments, code, output.read())


@cache
def _server():
    folder = tempfile.TemporaryDirectory()
    address = f"{folder.name}/socket"
    env = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}  # as jobs have it
    command = [sys.executable, __file__, address]
    process = subprocess.Popen(command, env=env, stdout=subprocess.PIPE)
    atexit.register(lambda: (process.terminate(), process.communicate(), folder.cleanup()))
    assert process.stdout.readline() == b"ready\n"
    return address


def _ask(address, arguments, folder, env, output):
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(address)
        connection.sendall(json.dumps([arguments, str(folder), dict(env), output]).encode() + b"\n")
        return int(connection.recv(16) or 1)


class _Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    pass


class _Program(socketserver.StreamRequestHandler):
    def handle(self):
        arguments, folder, env, output = json.loads(self.rfile.readline())
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(env)
        sys.path[:0] = own_paths = [*filter(None, env.get("PYTHONPATH", "").split(os.pathsep))]
        if any(Path(place, "dwellarrow").is_dir() for place in [folder, *own_paths]):
            _forget_library()
        if env.get("BLANK_PICTURES"):
            sys.modules["pictures"].leave_blank()
        for stream in 1, 2:
            os.dup2(os.open(output, os.O_WRONLY | os.O_APPEND), stream)
        self._run_jobs_here_too(output)
        try:
            if arguments[0] == "-m":
                sys.argv, sys.path[:0] = arguments[1:], [folder]
                runpy.run_module(arguments[1], run_name="__main__")
            else:
                runpy.run_path(arguments[0], run_name="__main__")
            code = 0
        except SystemExit as end:
            code = end.code or 0
        except BaseException:
            traceback.print_exc()
            code = 1
        sys.stdout.flush()
        self.wfile.write(b"%d" % code)

    def _run_jobs_here_too(self, output):
        def execute_script(script, fname, edit=False):
            if code := _ask(self.server.server_address, [fname], Path.cwd(), os.environ, output):
                raise subprocess.CalledProcessError(code, fname)

        import_module("snakemake.script").PythonScript.execute_script = execute_script


def _forget_library():
    for name in [name for name in sys.modules if name.startswith("dwellarrow")]:
        del sys.modules[name]
    sys.meta_path[:] = [it for it in sys.meta_path if not it.__module__.startswith("dwellarrow")]


def _warm_up():
    """Do once what each program would otherwise do on first use."""
    for name in _LOADED.split():
        with suppress(ImportError):  # another release may lack it
            import_module(name)
    library = import_module("dwellarrow")
    for module in pkgutil.walk_packages(library.__path__, "dwellarrow."):
        import_module(module.name)
    library.pipeline.jobs.code.files_behind(*Path(library.__file__).parent.rglob("*.py"))
    library.simulate(library.load_model("motor"), jumps=10)  # numba loads most of itself now
    with library.display.plots.style.styled_figure(1) as figure:
        figure.subplots().set_xscale("log")
        figure.draw_without_rendering()  # fonts, and the parser of mathematics
    import_module("snakemake.cli").get_argument_parser()  # finds the plug-ins


if __name__ == "__main__":
    gc.disable()  # the programs are short
    _warm_up()
    del sys.path[0]  # this folder, whose modules the programs must not see
    with _Server(sys.argv[1], _Program) as server:
        print("ready", flush=True)
        server.serve_forever()
