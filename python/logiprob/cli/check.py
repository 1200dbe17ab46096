"""The command that reports all of a model's errors and warnings."""

from argparse import Namespace

from logiprob import loading
from logiprob.analysis.budget import Budget
from logiprob.analysis.review import Review, review, warning_text
from logiprob.cli import models, streams
from logiprob.errors import ModelError
from logiprob.output.progress import ProgressLine
from logiprob.scheme import Scheme
from logiprob.text import printable


def check(options: Namespace, budget: Budget, progress: ProgressLine) -> int:
    """Runs `check`, and gives the exit status."""
    results: dict[str, dict[str, str]] = {}
    try:
        scheme = loading.read(options.files, models.stated(options))
        if isinstance(scheme, Scheme):
            names = models.chosen(scheme, options)
            found = review(scheme._prepare(), names, budget)
            results = {name: {"kind": scheme._prepare().role(name)} for name in names}
        else:
            found, results = scheme.check(budget=budget), {"system": {"kind": "state model"}}
    except ModelError as error:
        found = Review(error.problems)
    progress.close()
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
        print(printable(f"{options.model}: {', '.join(counts)}"))
    return streams.BAD_INPUT if found.errors else streams.DONE
