"""From equations to a DNF, by substitution and absorption."""

from collections.abc import Iterable
from typing import TypeAlias

from logiprob.logic.boolean import Expression
from logiprob.logic.prepared import Prepared
from logiprob.models.scheme import Scheme
from logiprob.reference.equations import checked, layers, mentions, threshold

Term: TypeAlias = frozenset[str]
Dnf: TypeAlias = set[Term]


def negation(literal: str) -> str:
    return literal[1:] if literal.startswith("!") else "!" + literal


def absorb(terms: Iterable[Term]) -> Dnf:
    """a | a & b = a."""
    kept: list[Term] = []
    for term in sorted(set(terms), key=len):
        if not any(shorter <= term for shorter in kept):
            kept.append(term)
    return set(kept)


def multiply(left: Dnf, right: Dnf) -> Dnf:
    """The and of two DNFs. A term with a literal and its negation is false."""
    opposed = [(term, frozenset(map(negation, term))) for term in right]
    return absorb(a | b for a in left for b, opposite in opposed if a.isdisjoint(opposite))


def _constant(value: bool) -> Dnf:
    return {frozenset()} if value else set()


def _substitute(
    expression: Expression, value: bool, known: dict[tuple[str, bool], Dnf], prepared: Prepared
) -> Dnf:
    """The states in which an expression has `value`."""
    if name := expression.name:
        return known.get((name, value), {frozenset([name if value else "!" + name])})
    if expression.operator == "not":
        return _substitute(expression.operands[0], not value, known, prepared)
    if expression.operator == "xor":
        even, odd = _constant(True), _constant(False)
        for operand in expression.operands:
            on, off = (_substitute(operand, side, known, prepared) for side in (True, False))
            even, odd = (
                multiply(even, off) | multiply(odd, on),
                multiply(odd, off) | multiply(even, on),
            )
        return absorb(odd if value else even)
    # At least k of n are true unless at least n - k + 1 are false.
    count, k = len(expression.operands), threshold(expression, prepared)
    k = max(k if value else count - k + 1, 0)
    reached = [_constant(j == 0) for j in range(k + 1)]
    for done, operand in enumerate(expression.operands, start=1):
        terms = _substitute(operand, value, known, prepared)
        for j in range(min(k, done), max(0, k - (count - done) - 1), -1):
            reached[j] = absorb(reached[j] | multiply(reached[j - 1], terms))
    return reached[k]


def dnf(scheme: Scheme, name: str, value: bool = True) -> Dnf:
    """The states in which an output has `value`. Cycles go round from false until stable."""
    prepared = checked(scheme)
    equations = prepared.data.equations
    wanted, pending = set(), [(name, value)]
    while pending:
        if (goal := pending.pop()) not in wanted and goal[0] in equations:
            wanted.add(goal)
            pending += mentions(equations[goal[0]].expression, goal[1])
    known: dict[tuple[str, bool], Dnf] = {}
    for layer in layers(prepared, name):
        goals = [(key, side) for key in layer for side in (True, False) if (key, side) in wanted]
        known |= {(key, side): _constant(not side) for key, side in goals}
        is_cycle = any(other in layer for body in layer.values() for other, _ in mentions(body))
        while True:
            before = [known[goal] for goal in goals]
            for key, side in goals:
                known[key, side] = _substitute(layer[key], side, known, prepared)
            if not is_cycle or before == [known[goal] for goal in goals]:
                break
    return _substitute(Expression("name", name=name), value, known, prepared)


def prime_implicants(terms: Dnf) -> Dnf:
    """Blake's canonical form: add the consensus g & f of g & z and f & !z, for each z in turn."""
    for z in {literal for term in terms for literal in term if not literal.startswith("!")}:
        plain, negated = (
            {term - {side} for term in terms if side in term} for side in (z, "!" + z)
        )
        terms = absorb(terms | multiply(plain, negated)) if negated else terms
    return absorb(terms)


def cuts(scheme: Scheme, name: str) -> set[frozenset[str]]:
    """The minimal cuts: what the terms of failure need to have failed."""
    failure = dnf(scheme, name, checked(scheme).role(name) == "hazard")
    return absorb(
        frozenset(literal[1:] for literal in term if literal[0] == "!") for term in failure
    )


def paths(scheme: Scheme, name: str) -> set[frozenset[str]]:
    """The shortest paths: what the terms of success need to work."""
    success = dnf(scheme, name, checked(scheme).role(name) == "criterion")
    return absorb(frozenset(literal for literal in term if literal[0] != "!") for term in success)
