"""Data moves one way: a part of the package imports only from the parts before it."""

import ast
import subprocess
import sys
from pathlib import Path

import shutplan

PACKAGE = Path(shutplan.__file__).parent
ORDER = [
    "model",
    "generate",
    "formats",
    "flow",
    "structured",
    "search",
    "exact",
    "methods",
    "planning",
    "solve",
    "analysis",
    "report",
    "studies",
    "cli",
    "__main__",
]


def imported_parts(path):
    """The parts that a file imports, wherever in it. Names from the package's top count as unknown parts."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        yield from (name.split(".")[1] for name in names if name.startswith("shutplan."))


def test_imports_go_one_way():
    wrong = []
    for path in sorted(set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        allowed = {*ORDER[: ORDER.index(part) + 1], "__version__"}
        wrong += [
            f"{path.relative_to(PACKAGE)}: {name}" for name in imported_parts(path) if name not in allowed
        ]
    assert wrong == []


def test_help_loads_nothing_heavy():
    code = "import sys, shutplan.cli.app; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert {"numpy", "numba", "jinja2", "pyscipopt", "pandas", "psutil"}.isdisjoint(loaded.split())


def test_type_checkers_see_exactly_the_exports():
    block = next(
        node
        for node in ast.parse((PACKAGE / "__init__.py").read_text(encoding="utf-8")).body
        if isinstance(node, ast.If)
    )
    declared = {alias.asname: node.module for node in block.body for alias in node.names}
    assert declared == {name: getattr(shutplan, name).__module__ for name in shutplan.__all__}


def test_solve_stays_the_function_once_its_module_is_imported():
    import shutplan.solve

    shutplan.solve = sys.modules["shutplan.solve"]  # as the import system does
    assert shutplan.solve is sys.modules["shutplan.solve"].solve
