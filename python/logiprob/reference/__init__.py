"""The logic-probabilistic method in plain Python, written to be read as its definition.

It works on lists of terms, as one would by hand, so it suits small models. It checks the core, and
is the baseline of the benchmarks. `with_dd` and its companions reach larger models through the
`dd` package. It takes constant and exponential laws, and independent elements.

A term is a frozenset of literals such as "x1" and "!x2", and a DNF is a set of terms.
"""

from logiprob.reference.diagrams import dd_cuts, dd_probability, with_dd
from logiprob.reference.indices import importance, indices
from logiprob.reference.logic import cuts, dnf, paths, prime_implicants
from logiprob.reference.polynomial import evaluate, orthogonalize, polynomial

__all__ = [
    "cuts",
    "dd_cuts",
    "dd_probability",
    "dnf",
    "evaluate",
    "importance",
    "indices",
    "orthogonalize",
    "paths",
    "polynomial",
    "prime_implicants",
    "with_dd",
]
