"""Imports run one way."""

import ast

import pytest
from support.places import ROOT

PACKAGE = ROOT / "python" / "logiprob"
# Each may import itself and those before it.
LAYERS = [
    "_core",
    "record",
    "errors",
    "extras",
    "text",
    "tabular",
    "model",
    "formats",
    "drawing",
    "analysis",
    "base_model",
    "scheme",
    "state_models",
    "loading",
    "reference",
    "studies",
    "output",
    "cli",
]


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module == "logiprob":
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("logiprob."):
            yield node.module.split(".")[1]


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_a_layer_imports_only_those_below_it(layer):
    files = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    assert files
    assert {name for path in files for name in imported_layers(path)} <= set(
        LAYERS[: LAYERS.index(layer) + 1]
    )
