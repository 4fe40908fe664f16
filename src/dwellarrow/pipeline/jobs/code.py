"""The code and data behind a script, so that Snakemake can tell when its results are stale."""

import ast
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from dwellarrow.pipeline.jobs.digests import digest

_PACKAGE = Path(__file__).parents[2]
_MODELS = _PACKAGE / "models" / "builtin"
_DATA_ENDINGS = {".css", ".html", ".js", ".md", ".yaml"}


def code_digest(script: Path, builtin_models: bool = False, module: str = "") -> str:
    """Changes with the script, the files behind it, and the versions of the packages they import.

    The built-in models count only on request, as a study depends on its own model alone.
    `module` is the name of one that the script chooses when it runs.
    """
    files = files_behind(script, *_modules(module))
    files |= set(_MODELS.glob("*.yaml")) if builtin_models else set()
    packages = {name.partition(".")[0] for file in files for name in _imports(file)}
    packages -= {_PACKAGE.name, *sys.stdlib_module_names}
    return digest(sorted(map(_content, files)), [_version(name) for name in sorted(packages)])


def files_behind(*sources: Path) -> set[Path]:
    """These, every module of the library that they can come to import, and its data files."""
    reached, frontier = set(sources), list(sources)
    while frontier:
        new = _needed_by(frontier.pop()) - reached
        reached |= new
        frontier += new
    return reached


@cache
def _needed_by(file: Path) -> set[Path]:
    names = _imports(file)
    needed = {path for name in names for path in _modules(name)}
    # Through the views, a result reaches its display only to show itself in a notebook or a log.
    if not file.is_relative_to(_PACKAGE) or file == _PACKAGE / "common" / "views.py":
        return needed
    if "importlib.import_module" in names:  # which one is known only when it runs
        needed |= set(_library_files(file.parent.rglob("*.py")))
    if file.name == "__init__.py" and file.parent != _MODELS:
        data = [*file.parent.glob("*"), *file.parent.glob("templates/*")]
        needed |= {path for path in _library_files(data) if path.suffix in _DATA_ENDINGS}
    return needed


def _modules(name: str) -> Iterator[Path]:
    """The library's files that run when this name is imported."""
    package, *inner = name.split(".")
    if package != _PACKAGE.name or inner == ["__version__"]:
        return
    files = [file for depth in range(len(inner)) for file in _files_at(*inner[: depth + 1])]
    # The package itself, or one of its public names, may stand for any part of the library.
    yield from files or _library_files(_PACKAGE.rglob("*.py"))


@cache
def _files_at(*names: str) -> list[Path]:
    place = _PACKAGE.joinpath(*names)
    return [file for file in (place.with_suffix(".py"), place / "__init__.py") if file.is_file()]


def _library_files(paths: Iterable[Path]) -> Iterator[Path]:
    """Without a wheel's template for `init`, and an editor's hidden files."""
    for path in paths:
        if not path.name.startswith(".") and not path.is_relative_to(_PACKAGE / "template"):
            yield path


@cache
def _imports(file: Path) -> set[str]:
    """Those inside functions too. `from a import b` gives "a.b"."""
    names: set[str] = set()
    pending = _statements(file) if file.suffix == ".py" else []
    while pending:
        match node := pending.pop():
            case ast.Import():
                names |= {alias.name for alias in node.names}
            case ast.ImportFrom():
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
            case ast.If(test=ast.Name(id="TYPE_CHECKING")):
                pending += node.orelse
            case _:  # only statements can hold an import
                for part in "body", "orelse", "finalbody", "handlers", "cases":
                    pending += getattr(node, part, [])
    return names


def _statements(file: Path) -> list[ast.stmt]:
    """As far as the last import, as parsing the whole library would delay each run by a second."""
    source = file.read_bytes()
    if (gap := source.find(b"\n\n\n", max(source.rfind(b"import"), 0))) >= 0:
        with suppress(SyntaxError):  # the gap lies within a statement
            return ast.parse(source[:gap]).body
    return ast.parse(source, file).body


@cache
def _content(file: Path) -> str:
    return digest(file.read_bytes())


@cache
def _version(package: str) -> str | None:
    try:
        return version({"yaml": "pyyaml"}.get(package, package))
    except PackageNotFoundError:
        return None
