"""The rules of docs/architecture.md, read from the imports."""

import ast
import graphlib
from pathlib import Path

import ldfmu

PACKAGE = Path(ldfmu.__file__).parent
# Each imports only from itself and from those before it.
LAYERS = (
    *("_moved", "errors", "progress", "core", "properties", "correlations", "contactors", "units", "io"),
    *("tables", "weather", "variables", "parts", "machine", "systems", "economics", "baselines"),
    *("case", "export", "hosts", "study", "report", "energyplus_host", "sweeps", "optimiser", "api", "rig"),
    *("cli", "__main__"),
)
SOURCES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
    if path != PACKAGE / "__init__.py"
}


def imports_of(module):
    for node in ast.walk(ast.parse(SOURCES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("ldfmu."):
            parent = node.module.removeprefix("ldfmu.")
            for alias in node.names:
                yield f"{parent}.{alias.name}" if f"{parent}.{alias.name}" in SOURCES else parent


IMPORTS = {module: set(imports_of(module)) for module in SOURCES}


def layer_of(module):
    return max(index for index, layer in enumerate(LAYERS) if f"{module}.".startswith(f"{layer}."))


def test_imports_run_one_way():
    upwards = [(a, b) for a, imported in IMPORTS.items() for b in imported if layer_of(b) > layer_of(a)]
    assert upwards == []
    assert len(list(graphlib.TopologicalSorter(IMPORTS).static_order())) == len(SOURCES)  # raises on a cycle


def test_only_the_registry_imports_a_machine():
    machines = tuple(f"systems.{path.parent.name}." for path in PACKAGE.glob("systems/*/__init__.py"))
    outside = {a: imported for a, imported in IMPORTS.items() if not f"{a}.".startswith(machines)}
    assert [a for a, imported in outside.items() if any(b.startswith(machines) for b in imported)] == [
        "systems.registry"
    ]
