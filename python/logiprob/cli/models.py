"""The model and the outputs that a command's arguments name."""

import os
from argparse import Namespace
from typing import Any

from logiprob import loading
from logiprob.analysis.review import warning_text
from logiprob.base_model import Model
from logiprob.cli import streams
from logiprob.errors import ModelError, Problem
from logiprob.scheme import Scheme


def stated(options: Namespace) -> loading.Options:
    """What the flags say beside the files."""
    return loading.Options(
        parameters=dict(options.set),
        time=options.time,
        elements=options.elements,
        encoding=options.encoding,
        language=options.language,
        terminals=options.terminals,
        links=dict(options.links),
        nodes=dict(options.nodes),
    )


def load(options: Namespace, path: str | None = None) -> Scheme | Any:
    """The command's own model, or another under the same flags."""
    model = loading.load(path or options.files, **stated(options))
    if output := getattr(options, "output", None):
        for file in model._data.inputs:
            if os.path.realpath(
                file.partition(".xlsx#")[0] + ".xlsx" * (".xlsx#" in file)
            ) == os.path.realpath(output):
                raise ModelError(
                    [Problem("is read by the model, so -o will not replace it", output)]
                )
    return model


def warn(model: Model[Any, Any]) -> None:
    """Prints what was accepted but may not be meant."""
    streams.complain(map(warning_text, model.warnings))


def require_scheme(model: object, command: str, path: str) -> None:
    """Refuses a state model for a command that needs logic."""
    if not isinstance(model, Scheme):
        raise ModelError([Problem(f"{command} takes a scheme, and this is a state model", path)])


def chosen(scheme: Scheme, options: Namespace) -> list[str]:
    """The outputs that the options ask for."""
    names = list(dict.fromkeys(options.only or scheme.outputs))
    for name in names:
        scheme._prepare().role(name)
    return names
