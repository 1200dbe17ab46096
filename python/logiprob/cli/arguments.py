"""The commands and their flags."""

import argparse
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from typing import NamedTuple

from logiprob import _core
from logiprob.cli import streams, study_flags
from logiprob.cli.values import assignment, count, items, named_group

_STATUS = (
    "exit status: 0 done, 1 a requirement, target or baseline is not met, "
    "2 bad input, 3 a budget ran out"
)


def _add_common_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print JSON in place of tables")
    add(
        "--only",
        metavar="NAME",
        action="append",
        help="just this output or equation; may be repeated",
    )
    add("--time", metavar="T", help='the mission time, such as 720 (hours) or "1 year"')
    add(
        "--set",
        metavar="NAME=VALUE",
        action="append",
        type=assignment,
        default=[],
        help="change a parameter, a house event or a key such as pump.rate; may be repeated",
    )
    parser.set_defaults(taken_as_failed=[])
    # In assess, --failed asks for the level and the situation that those failures lead to.
    for state in ("working",) if parser.prog.endswith(" assess") else ("failed", "working"):
        add(
            f"--{state}",
            dest=f"taken_as_{state}",
            metavar="A,B",
            action="extend",
            type=items,
            default=[],
            help=f"what if these elements or gates {'work' if state == 'working' else 'are out'}",
        )
    add(
        "--max-seconds",
        metavar="S",
        type=float,
        help="stop with status 3, and bounds, after this long",
    )
    add(
        "--max-memory",
        metavar="SIZE",
        help="of the process, such as 4G (default: half the machine's)",
    )
    add = parser.add_argument_group("reading the model").add_argument
    add("--elements", metavar="FILE", action="append", help="element data (CSV or xlsx)")
    add(
        "--total",
        metavar="NAME=A,B",
        action="append",
        type=assignment,
        default=[],
        help='add the sum of these sequences or patterns, such as "*-damage"; may be repeated',
    )
    add("--phase", metavar="NAME", help="take this phase of an alignment alone")
    add("--encoding", metavar="NAME", help="of files that are not UTF-8, such as windows-1251")
    add("--language", choices=("ru", "uk"), help='whether "год" is a year or an hour')
    add("--terminals", metavar="A,B", help='the nodes of a network to connect, or "all"')
    for part in "links", "nodes":
        add(
            f"--{part}",
            metavar="KEY=VALUE",
            action="append",
            type=assignment,
            default=[],
            help=f"a key of the law of a network's {part}, such as p=0.9; may be repeated",
        )


def _add_listing_flags(parser: argparse.ArgumentParser, default: str) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--count", action="store_true", help="count, and list none")
    add("--top", metavar="N", type=count, help=f"list the first N (default: {default})")
    add("--all", action="store_true", help="stream them all, unranked")


def _add_analysis_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--states", action="store_true", help="add the probability of each state")
    add("--importance", action="store_true", help="add the importance of each element")
    subjects = "probability", "availability", "average_unavailability"
    add("--importance-of", choices=subjects, help="the same, for this index")
    add("--fussell-vesely", action="store_true", help="the same, with this slower measure too")
    add("--top", metavar="N", type=count, help="the same, for the N that contribute most")
    add(
        "--group",
        metavar="NAME[=A,B]",
        action="append",
        type=named_group,
        default=[],
        help="the same, and for these elements together; may be repeated",
    )
    study_flags.add_workers(parser, "a long elimination")


def _add_formula_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    forms = ("dnf", "orthogonal", "polynomial", "mttf", "steady")
    add("--form", choices=forms, default="dnf", help="(default: dnf)")
    add("--symbols", choices=("rates", "parameters"), help="of the mttf (default: rates)")
    add("--max-terms", metavar="N", type=count, help="of the mttf or a steady state (default: 200)")
    add(
        "--method",
        choices=("diagram", "classical"),
        help="of the orthogonal form (default: diagram)",
    )
    add(
        "--variant",
        choices=("direct", "pq", "identical"),
        help="of the polynomial (default: direct)",
    )
    add("--latex", action="store_true", help="write it in LaTeX")
    _add_listing_flags(parser, "all, unless they are very many")


def _fraction(text: str) -> float:
    try:
        value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = -1.0
    if not value >= 0:
        raise argparse.ArgumentTypeError(f"expected a fraction such as 0.1 or 10%, not {text!r}")
    return value


def _add_bench_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("models", metavar="MODEL", nargs="*", help="(default: those of the baseline)")
    add("--save", metavar="FILE", help="write what was measured as a baseline")
    add("--against", metavar="FILE", help="exit with status 1 on a regression from this baseline")
    add(
        "--tolerance",
        metavar="F",
        type=_fraction,
        default=0.1,
        help="for nodes and steps (default: 10%%)",
    )
    add(
        "--time-tolerance",
        metavar="F",
        type=_fraction,
        help="for times (default: they are not judged)",
    )


def _add_derive_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", metavar="TABLE", help="a reference graph (CSV)")
    parser.add_argument("--critical", metavar="CONDITION", help="which of its states are critical")
    add = parser.add_mutually_exclusive_group().add_argument
    add("-o", "--output", metavar="FILE", help="write the automaton to this file")
    add("--check", metavar="MODEL", help="name each way in which this automaton differs")


def _add_solve_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--for",
        dest="parameter",
        metavar="NAME",
        action="append",
        required=True,
        help="the parameter; several give a front",
    )
    add("--between", nargs=2, metavar=("A", "B"), action="append", required=True, help="its range")
    add("--points", metavar="N", type=count, help="of each real parameter of a front (default: 9)")
    add("-o", "--output", metavar="FILE", help="write a front: .csv, .xlsx or a report (.html)")
    add("--plot", metavar="FILE", help="plot a front: .svg, .png or .pdf")
    add("--target", metavar="KEY>=VALUE", required=True, help="such as reliability>=0.95")
    add("--whole", action=argparse.BooleanOptionalAction, help="(default: as the model uses it)")


def _add_size_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--deadline", metavar="T", required=True, help="the most that the work may take on average")
    add("--plot", metavar="FILE", help="draw y(n, P) and the frontier: .svg, .png or .pdf")
    add("--stations", metavar="N", type=count, help="how many share the work")
    add("--station-time", metavar="T", help="what it takes one station alone")
    add("--reliability", metavar="P", help="the probability that a station works")
    add(
        "--repair-rate",
        metavar="RATE",
        nargs="+",
        default=[],
        help="add the greatest failure rate at each",
    )


def _add_set_flags(parser: argparse.ArgumentParser) -> None:
    _add_listing_flags(parser, "20; with --json, 1000")
    add = parser.add_argument
    for flag, which in ("--holding", "one"), ("--without", "none"):
        add(
            flag,
            metavar="A,B",
            action="append",
            type=items,
            default=[],
            help=f"only sets with {which} of these elements, groups or patterns; may be repeated",
        )
    add("--switches", action="store_true", help="take elements of probability 0 or 1 as constants")
    add("--max-order", metavar="N", type=count, help="leave out sets of more than N elements")
    add("--min-probability", metavar="P", type=float, help="leave out sets less probable than P")
    add(
        "--count-omitted",
        action="store_true",
        help="count the sets that are left out, even if that takes the whole diagram",
    )


def _add_path_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--by", choices=("probability", "order"), help="what ranks them (default: probability)"
    )


def _add_cut_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--by",
        choices=("probability", "unavailability", "frequency", "order"),
        help="what ranks them (default: probability; in a table, unavailability if it has one)",
    )
    parser.add_argument(
        "--importance", action="store_true", help="estimate each element's importance from the cuts"
    )


def _add_table_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="write a table: .csv or .xlsx")
    parser.add_argument(
        "--stats", action="store_true", help="show where the time and the nodes went"
    )


def _add_state_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--max-states", metavar="N", type=count, help="of an automaton (default: 20 million)"
    )


def _add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        metavar="MODEL",
        nargs="+",
        help="a model file, or the files or folder of an Open-PSA model",
    )


def _add_graph_flags(parser: argparse.ArgumentParser) -> None:
    forms = ("table", "equations", "dot", "csv", "prism")
    parser.add_argument("--form", choices=forms, default="table", help="(default: table)")


def _add_convert_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="FILE", help="the new file: .toml, or .xml for Open-PSA")
    add(
        "--to",
        choices=("toml", "xml", "scheme", "fault-tree"),
        help="its format, or its kind in TOML; without -o it is printed",
    )


def _add_draw_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("-o", "--output", metavar="FILE", help="the picture: .svg, .dot or .gv")
    add("--form", choices=("svg", "dot"), help="print it in this format (default: svg)")
    add = parser.add_argument
    add("--style", choices=("scheme", "tree"), help="(default: as the model is written)")
    add(
        "--depth",
        metavar="N",
        type=count,
        help="levels to draw (default: as many as are readable)",
    )
    add("--cut", metavar="A,B", help="mark these failed elements; or 1 for the most probable cut")


def _add_plot_flags(parser: argparse.ArgumentParser) -> None:
    kinds = ("probability", "availability", "importance", "cuts")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help=".svg, .png or .pdf")
    parser.add_argument("--of", choices=kinds, default=kinds[0], help="(default: probability)")


def _add_report_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="the report: .html")


class _Once(argparse.Action):
    """Stores a flag's value, and does not let a second one replace the first in silence."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        options: Namespace,
        value: object,
        flag: str | None = None,
    ) -> None:
        given = vars(options).setdefault("given", set())
        if self.dest in given and self.dest in ("parameter", "between", "target"):
            parser.error(f"{flag} is given twice, but one parameter is sought for one target")
        if self.dest in given and value != getattr(options, self.dest):
            streams.complain([f"warning: {flag} is given twice, and the last counts"])
        given.add(self.dest)
        setattr(options, self.dest, value)


class _Command(NamedTuple):
    """`home` is the module and the function that run it."""

    purpose: str
    home: str
    flags: Sequence[Callable[[argparse.ArgumentParser], None]]


def _on_model(
    purpose: str, home: str, *flags: Callable[[argparse.ArgumentParser], None]
) -> _Command:
    return _Command(purpose, home, [_add_model, *flags])


_ON_OUTPUTS = "outputs.outputs"
_COMMANDS = {
    "analyze": _on_model(
        "the probability and the other indices of each output",
        _ON_OUTPUTS,
        _add_analysis_flags,
        _add_state_limit,
        _add_table_file,
    ),
    "cuts": _on_model(
        "the minimal sets of failures that fail the system",
        _ON_OUTPUTS,
        _add_set_flags,
        _add_cut_flags,
        _add_table_file,
    ),
    "paths": _on_model(
        "the minimal sets of working elements that are enough",
        _ON_OUTPUTS,
        _add_set_flags,
        _add_path_flags,
        _add_table_file,
    ),
    "formula": _on_model(
        "the minimal DNF, an orthogonal form, the polynomial, the mttf or a steady state",
        _ON_OUTPUTS,
        _add_formula_flags,
        _add_table_file,
    ),
    "report": _on_model(
        "one printable HTML file with all the results", "documents.report", _add_report_flags
    ),
    "draw": _on_model(
        "a picture of a scheme, a fault tree or a state graph",
        "documents.draw",
        _add_draw_flags,
        _add_state_limit,
    ),
    "plot": _on_model(
        "a plot of curves, importance or cuts by order",
        "documents.plot",
        _add_plot_flags,
        _add_state_limit,
    ),
    "convert": _on_model(
        "a model as a scheme, a fault tree or Open-PSA", "documents.convert", _add_convert_flags
    ),
    "assess": _on_model(
        "levels, risks by severity and fault tolerance", "studies.assess", study_flags.assess
    ),
    "mission": _on_model(
        "each phase's share of the risk of a phased mission", "studies.mission", study_flags.mission
    ),
    "capacity": _on_model(
        "the distribution of a capacity, beside a demand", "studies.capacity", study_flags.capacity
    ),
    "sil": _on_model("PFDavg, PFH and the safety integrity level", "studies.sil", study_flags.sil),
    "compare": _Command(
        "the designs that no other dominates", "studies.compare", [study_flags.compare]
    ),
    "diff": _Command(
        "what differs in two versions of a model, and its effect", "diff.diff", [study_flags.diff]
    ),
    "uncertainty": _on_model(
        "the spread of the indices under uncertain data",
        "studies.uncertainty",
        study_flags.uncertainty,
    ),
    "simulate": _on_model(
        "estimates of operation with maintenance", "studies.simulate", study_flags.simulate
    ),
    "sweep": _on_model("the indices on a grid of parameters", "studies.sweep", study_flags.sweep),
    "batch": _Command("the indices of many models", "studies.batch", [study_flags.batch]),
    "graph": _on_model(
        "the graph of a state model", "states.graph", _add_graph_flags, _add_state_limit
    ),
    "derive": _Command(
        "the rules that generate a reference graph", "states.derive", [_add_derive_flags]
    ),
    "solve": _on_model(
        "the weakest value of a parameter that meets a target", "design.solve", _add_solve_flags
    ),
    "size": _Command(
        "the count, speed or reliability that workstations need", "design.size", [_add_size_flags]
    ),
    "check": _on_model("all of a model's errors and warnings", "check.check"),
    "bench": _Command(
        "the answers and the cost of models, beside a baseline", "bench.bench", [_add_bench_flags]
    ),
}


def parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    """The options. A mistake in them ends the process with status 2."""
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = argparse.ArgumentParser(
        prog="logiprob",
        description="Exact reliability and safety analysis.",
        epilog=_STATUS,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"logiprob {_core.VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    # Setting up the flags of every command would take longer than most analyses.
    named = [name for name in arguments[:1] if name in _COMMANDS]
    for name in named or _COMMANDS:
        purpose, home, flags = _COMMANDS[name]
        own = commands.add_parser(
            name, help=purpose, description=f"Gives {purpose}.", epilog=_STATUS, allow_abbrev=False
        )
        own.set_defaults(home=home)
        own.register("action", None, _Once)
        for add_flags in (*flags, _add_common_flags) if named else ():
            add_flags(own)
    options = parser.parse_args(arguments)
    options.arguments, options.warned = arguments, {}
    for flag in "set", "links", "nodes", "tolerance", "total":
        pairs = getattr(options, flag, [])
        for name in (
            {n for n, value in pairs if dict(pairs)[n] != value} if isinstance(pairs, list) else ()
        ):
            streams.complain([f"warning: --{flag} gives {name} twice, and the last counts"])
    has_no_model = options.command == "size" or (options.command == "derive" and not options.check)
    if has_no_model and (options.taken_as_failed or options.taken_as_working):
        parser.error(f"{options.command} has no elements to take as failed or working")
    options.model = getattr(options, "files", [None])[0]
    if options.command == "solve" and len(options.parameter) != len(options.between):
        more = "--for" if len(options.parameter) > len(options.between) else "--between"
        parser.error(f"{more} is given twice or more, but each --for needs just one --between")
    if options.command == "formula" and options.form in ("mttf", "steady"):
        options.home = "symbols.formula"
    elif options.command == "formula" and options.max_terms is not None:
        parser.error("--max-terms goes with --form mttf or steady")
    for flag, form in ("method", "orthogonal"), ("variant", "polynomial"), ("symbols", "mttf"):
        if options.command == "formula" and getattr(options, flag) and options.form != form:
            parser.error(f"--{flag} goes with --form {form}")
    return options
