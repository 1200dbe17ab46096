"""The command that reports all of a model's errors and warnings."""

from argparse import Namespace

from logiprob.budget import Budget
from logiprob.cli import models, streams
from logiprob.diagrams.review import Review, review
from logiprob.errors import ModelError, warning_text
from logiprob.models import loading
from logiprob.models.model import prepared_of
from logiprob.models.scheme import Scheme
from logiprob.text import printable


def check(options: Namespace, budget: Budget) -> int:
    results: dict[str, dict[str, str]] = {}
    try:
        scheme = loading.read(options.files, models.stated(options))
        if isinstance(scheme, Scheme):
            names = models.chosen(scheme, options)
            found = review(prepared_of(scheme), names, budget)
            results = {name: {"kind": prepared_of(scheme).role(name)} for name in names}
        else:
            found, results = scheme.check(budget=budget), {"system": {"kind": "state model"}}
    except ModelError as error:
        found = Review(error.problems)
    streams.complain([*map(str, found.errors), *map(warning_text, found.warnings)])
    problems = {"errors": found.errors, "warnings": found.warnings}
    if options.json:
        listed = {key: (problem.as_dict() for problem in each) for key, each in problems.items()}
        streams.write_json({"results": results, **listed})
    else:
        counts = [
            f"{len(each) or 'no'} {key[:-1] if len(each) == 1 else key}"
            for key, each in problems.items()
        ]
        streams.write_blocks([[printable(f"{options.model}: {', '.join(counts)}")]])
    return streams.BAD_INPUT if found.errors else streams.DONE
