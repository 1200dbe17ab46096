"""Packages that only some features need."""

import importlib
from typing import Any

from logiprob.errors import MissingExtraError


def extra(module: str, purpose: str) -> Any:
    """The module, or an error that says how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise MissingExtraError(f"{purpose} needs {package}: pip install {package}") from None
