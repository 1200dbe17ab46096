"""State model files: TOML with `kind = "automaton"` or `kind = "markov"`."""

from collections.abc import Callable
from decimal import Decimal
from typing import TypeVar

from logiprob.errors import ModelError
from logiprob.expressions.quantity import Number, Quantity
from logiprob.formats.toml_tables import Document, Entry, Sections
from logiprob.markov.states import (
    AutomatonData,
    ByState,
    ChainData,
    Outcome,
    Rule,
    Stated,
    Transition,
    parse_assignments,
    parse_condition,
    parse_formula,
)

_T = TypeVar("_T")


def _written(entry: Entry) -> Number | bool:
    return entry.value if isinstance(entry.value, str | bool) else entry.expect(Decimal)


def _formula(entry: Entry) -> Quantity:
    return parse_formula(_written(entry))


def _fields(entry: Entry, needed: tuple[str, ...], optional: tuple[str, ...]) -> dict[str, Entry]:
    fields = entry.fields((*needed, *optional))
    if missing := [key for key in needed if key not in fields]:
        raise ModelError(f"it needs {' and '.join(missing)}")
    return fields


def _table(entry: Entry | None, read: Callable[[Entry], _T]) -> dict[str, _T]:
    return (
        {name: read(member) for name, member in entry.members(f"{entry.subject}:")} if entry else {}
    )


def _outcome(entry: Entry) -> Outcome:
    fields = _fields(entry, ("p",), ("set",))
    return Outcome(
        _formula(fields["p"]),
        parse_assignments(fields["set"].expect(str) if "set" in fields else ""),
    )


def _outcomes(entry: Entry) -> tuple[Outcome, ...]:
    if not (outcomes := tuple(map(_outcome, entry.items()))):
        raise ModelError("the list of outcomes is empty")
    return outcomes


def _rule(entry: Entry) -> Rule:
    fields = _fields(entry, ("rate",), ("event", "when", "set", "outcomes", "erlang", "rewards"))
    if ("set" in fields) == ("outcomes" in fields):
        raise ModelError("it needs either set or outcomes")
    return Rule(
        fields["event"].expect(str) if "event" in fields else "",
        parse_condition(_written(fields["when"]) if "when" in fields else True),
        _formula(fields["rate"]),
        (Outcome(None, parse_assignments(fields["set"].expect(str))),)
        if "set" in fields
        else _outcomes(fields["outcomes"]),
        _formula(fields["erlang"]) if "erlang" in fields else None,
        _table(fields.get("rewards"), _formula),
        entry.place,
    )


def read_automaton(document: Document) -> AutomatonData:
    """The automaton that a document states, with all its faults."""
    data = AutomatonData(document.file)
    sections = Sections(document, data, ("critical", "up", "state", "initial", "rules", "rewards"))
    for name, entry in sections.members("state", "variable"):
        with entry:
            data.add_variable(name, entry.parameter())
    for key in ("critical", "up"):
        for entry in sections.optional(key):
            with entry:
                setattr(data, key, Stated(parse_condition(_written(entry)), entry.place))
    for entry in sections.optional("initial"):
        with entry:
            data.start, data.start_place = _outcomes(entry), entry.place
    for name, entry in sections.members("rewards", "reward"):
        with entry:
            data.rewards[name] = Stated(_formula(entry), entry.place)
    for entry in sections.items("rules", "rule"):
        with entry:
            data.rules.append(_rule(entry))
    return data


def _states(entry: Entry) -> ByState:
    """A state, a list of states or a table of states with numbers."""
    if isinstance(entry.value, dict):
        return ByState(_table(entry, Entry.quantity), entry.place)
    names = entry.items() if isinstance(entry.value, list) else [entry]
    return ByState({name.expect(str): Quantity(1) for name in names}, entry.place)


def read_chain(document: Document) -> ChainData:
    """The Markov chain that a document states, with all its faults."""
    data = ChainData(document.file)
    sections = Sections(document, data, ("initial", "up", "transitions", "rewards"))
    for key in ("initial", "up"):
        for entry in sections.optional(key):
            with entry:
                if key == "up" and isinstance(entry.value, dict):
                    entry.expect(list)
                setattr(data, key, _states(entry))
    for name, entry in sections.members("rewards", "reward"):
        with entry:
            data.rewards[name] = _states(entry)
    for entry in sections.items("transitions", "transition"):
        with entry:
            fields = _fields(entry, ("from", "to", "rate"), ("event", "rewards"))
            ends = fields["from"].expect(str), fields["to"].expect(str)
            event = fields["event"].expect(str) if "event" in fields else ""
            rewards = _table(fields.get("rewards"), Entry.quantity)
            data.transitions.append(
                Transition(*ends, fields["rate"].quantity(), event, rewards, entry.place)
            )
    return data
