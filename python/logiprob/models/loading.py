"""From files, or from a graph, to a model that is ready to compile."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypedDict, Unpack

from logiprob.budget import Budget
from logiprob.definitions import Definitions
from logiprob.diagrams.review import Review
from logiprob.errors import ModelError, Place, concerning, quoted
from logiprob.expressions.quantity import Number, Quantity
from logiprob.expressions.units import checked_language
from logiprob.expressions.values import Parameter
from logiprob.formats import detection
from logiprob.formats.reading import Reading, TableOrPath
from logiprob.logic.initiators import hourly_values, with_totals
from logiprob.logic.structure import Structure
from logiprob.models.collector import collector_paused
from logiprob.models.model import data_of, holding, prepared_of
from logiprob.models.scheme import Scheme
from logiprob.text import Names, name_list

Paths: TypeAlias = TableOrPath | Sequence[TableOrPath]


class Options(TypedDict, total=False):
    """What can be said beside a model's files."""

    parameters: Mapping[str, Number] | None
    failed: Sequence[str] | str | None
    working: Sequence[str] | str | None
    totals: Mapping[str, Names] | None
    phase: str | None
    time: Number | None
    elements: Paths | None
    encoding: str | None
    language: str | None
    terminals: Sequence[str] | str | None
    links: Mapping[str, Number] | None
    nodes: Mapping[str, Number] | None


def as_list(paths: Paths) -> Sequence[TableOrPath]:
    """One path or table, or several. A list of rows is one table."""
    if paths is None:
        return []
    if isinstance(paths, str | os.PathLike | Mapping) or hasattr(paths, "iloc"):
        return [paths]
    if not isinstance(paths, Iterable):
        raise ModelError(f"expected a path or a table, not {quoted(paths)}")
    listed = list(paths)
    return (
        [listed]
        if listed and all(isinstance(p, Mapping | list | tuple) for p in listed)
        else listed
    )


def read(path: Paths, options: Options) -> Scheme | Any:
    """The model in some files, which may hold errors."""
    return read_with_base(path, options)[0]


def read_with_base(path: Paths, options: Options) -> tuple[Scheme | Any, Scheme | None]:
    """The same, and its base case if the options change more than parameters."""
    base, values = _structure(path, options), options.get("parameters") or {}
    values = {name: value for name, value in values.items() if name not in base.parameters}
    is_what_if = values or options.get("failed") or options.get("working")
    if not is_what_if:
        return _model(_in_phase(base, options)), None
    from logiprob.logic.what_if import what_if

    changed = what_if(base, values, options.get("failed"), options.get("working"))
    return _model(_in_phase(changed, options)), _model(_in_phase(base, options))


def _in_phase(structure: Definitions, options: Options) -> Definitions:
    if (phase := options.get("phase")) is None:
        return structure
    from logiprob.logic.what_if import in_phase

    return in_phase(_of_plant(structure), phase)


def _of_plant(structure: Definitions) -> Structure:
    if not isinstance(structure, Structure):
        raise Place(structure.file).error("a state model has no sequences or phases")
    return structure


def _structure(path: Paths, options: Options) -> Definitions:
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    reading = Reading(options.get("encoding"))
    reading.parameters, reading.time = options.get("parameters") or {}, options.get("time")
    reading.links, reading.nodes = options.get("links") or {}, options.get("nodes") or {}
    reading.terminals = options.get("terminals")
    with collector_paused():
        structure = detection.read(as_list(path), reading, as_list(options.get("elements")))
    if language := options.get("language"):
        structure.language = checked_language(language)
    if own := {n: value for n, value in reading.parameters.items() if n in structure.parameters}:
        stated, structure = structure, structure.with_parameters(own)
        structure.warnings += hourly_values(stated, own)
    if reading.time is not None:
        with concerning("time"):
            structure.time = Parameter(Quantity(reading.time))
    if totals := options.get("totals"):
        structure = with_totals(_of_plant(structure), totals)
    if not structure.is_edited:
        structure.options = {k: own for k, own in options.items() if own not in (None, [], {})}
        if structure.options.pop("totals", None) and totals:
            # As the flag spells them.
            structure.options["total"] = {n: ",".join(name_list(own)) for n, own in totals.items()}
    return structure


def _model(structure: Definitions) -> Scheme | Any:
    if isinstance(structure, Structure) and structure.is_in_failure_terms:
        from logiprob.models.fault_tree import FaultTree

        return holding(FaultTree, structure)
    if isinstance(structure, Structure):
        return holding(Scheme, structure)
    from logiprob.models.state_models import state_model

    return state_model(structure)


def load(path: Paths, **options: Unpack[Options]) -> Scheme | Any:
    """The `Scheme`, `FaultTree`, `Automaton` or `MarkovChain` in a file, or in several of Open-PSA.

    A data frame, a dict or a list of rows may stand wherever the file of a table can.
    `parameters` and `time` replace the file's own, and `elements` names tables of element data.
    `failed` and `working` are those of `Scheme.what_if`, and `parameters` may be its `values`.
    A folder stands for its .xml files. `totals` gives each new total its sequences, totals or
    patterns such as "*-damage", and `phase` takes one phase of an alignment alone.
    `encoding` and `language` settle what a file leaves in doubt. `terminals`, `links` and `nodes`
    are those of `network`. Raises ModelError with all the model's errors.
    """
    with collector_paused():
        scheme = read(path, options)
        prepared_of(scheme).check()
    return scheme


def check(path: Paths, *, budget: Budget | None = None, **options: Unpack[Options]) -> Review:
    """All the errors and warnings of what `load` would read. Bad input raises nothing here."""
    try:
        return read(path, options).check(budget=budget)
    except ModelError as error:
        return Review(error.problems)


def network(
    graph: Any,
    terminals: Iterable[object] | str,
    *,
    links: Mapping[str, Number] | None = None,
    nodes: Mapping[str, Number] | None = None,
    directed: bool | None = None,
    time: Number | None = None,
) -> Scheme:
    """The scheme whose criterion "connected" says that the first terminal reaches all the others.

    `graph` is one of NetworkX, a table of links, or pairs of nodes, each perhaps with a dict.
    `terminals` may be "all". Attributes such as `p` and `mttf` give a link or a node its law, and
    `links` and `nodes` give one to those that have none. A node without a law never fails.
    """
    from logiprob.formats.networks.objects import network_of
    from logiprob.logic.network import default_law

    title = getattr(graph, "name", None)
    data = data_of(Scheme(title if isinstance(title, str) and title else None, time=time))
    found, names = network_of(graph, directed, data.warnings)
    found.link_law = default_law(links or {}, "links")
    found.node_law = default_law(nodes or {}, "nodes")
    if not isinstance(terminals, str):
        terminals = [names.get(node, str(node)) for node in terminals]
    found.build(data, terminals, ())
    if data.errors:
        raise ModelError(data.errors)
    return holding(Scheme, data)
