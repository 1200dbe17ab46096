"""From a DNF to an orthogonal form, and on to the probability polynomial."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar, cast

from logiprob.reference.logic import Term, negation

Polynomial: TypeAlias = dict[frozenset[str], int]
"""The coefficient of each product of the elements' p."""

_Number = TypeVar("_Number", float, Fraction)


def orthogonalize(terms: Iterable[Term]) -> list[Term]:
    """Ryabinin's step a | b = a | !a & b, where !(z1 & z2 & ...) = !z1 | z1 & !z2 | ..."""
    ordered = sorted(terms, key=lambda term: (len(term), sorted(term)))
    opposites = [frozenset(map(negation, term)) for term in ordered]
    result = []
    for place, term in enumerate(ordered):
        pieces = [term]
        for earlier, opposite in zip(ordered[:place], opposites, strict=False):
            pieces = [part for piece in pieces for part in _outside(piece, earlier, opposite)]
        result += pieces
    return result


def _outside(piece: Term, earlier: Term, opposite: Term) -> list[Term]:
    if not piece.isdisjoint(opposite):
        return [piece]
    lacking = sorted(earlier - piece)
    return [piece | {*lacking[:place], negation(z)} for place, z in enumerate(lacking)]


def polynomial(orthogonal: Iterable[Term]) -> Polynomial:
    """The direct form: p for x and 1 - p for !x, multiplied out."""
    total: Counter[frozenset[str]] = Counter()
    for term in orthogonal:
        plain = frozenset(literal for literal in term if literal[0] != "!")
        negated = [literal[1:] for literal in term - plain]
        for size in range(len(negated) + 1):
            for chosen in itertools.combinations(negated, size):
                total[plain.union(chosen)] += (-1) ** size
    return {elements: coefficient for elements, coefficient in total.items() if coefficient}


def evaluate(direct: Polynomial, p: Mapping[str, _Number]) -> _Number:
    """The value of a polynomial. It is exact for fractions, while floats may cancel."""
    terms: list[Any] = [k * math.prod(p[name] for name in term) for term, k in direct.items()]
    return cast(_Number, sum(terms))
