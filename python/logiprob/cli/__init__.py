"""The `logiprob` command. Private: its flags, exit codes and JSON keys are the public part."""

import gc
import io
import os
import sys
from collections.abc import Sequence

from logiprob.cli import commands
from logiprob.cli.arguments import parse_arguments
from logiprob.errors import BudgetError, ModelError

_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command, and gives its exit status."""
    if arguments is None:
        _set_up_process()
    try:
        status = commands.run(parse_arguments(arguments))
        sys.stdout.flush()
    except ModelError as error:
        commands.complain(map(str, error.problems))
        return commands.BAD_INPUT
    except (BudgetError, MemoryError) as error:
        commands.complain([f"logiprob: {str(error) or 'the memory ran out'}"])
        return commands.OUT_OF_BUDGET
    except KeyboardInterrupt:
        commands.complain(["logiprob: interrupted"])
        return _INTERRUPTED
    except OSError as error:
        # Python would try to flush standard output once more on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
        commands.complain([f"logiprob: cannot write the results: {error.strerror}"])
        return commands.BAD_INPUT
    return status


def _set_up_process() -> None:
    # Counts are exact however long.
    sys.set_int_max_str_digits(0)
    # A model is many small objects without cycles, which the collector would scan again and again.
    gc.disable()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", write_through=False)
