"""What can be guaranteed of a weighted sum, some of whose terms are too large to compile."""

import math

from logiprob.budget import Budget, part_of
from logiprob.diagrams.bounds import bounds
from logiprob.diagrams.sum_calculation import SumCalculation

_ROUNDING = 1e-12


def sum_bounds(calculation: SumCalculation, budget: Budget) -> tuple[float, float]:
    """The least and the greatest that its leading index can be."""
    own = calculation.conditionals
    weights = own.weights(calculation.name, calculation.leading)
    own.budget = budget
    own.require_initiator(weights)
    ends = {term: (own.chance(term)[0],) * 2 for term in weights if own.compiled(term).is_built}
    hard = [term for term in weights if term not in ends]
    for place, term in enumerate(hard):
        share = part_of(budget, 1 / (len(hard) - place))
        ends[term] = bounds(own.model(term), term.output, share, None, 0).probability
    low, high = (math.fsum(weights[t] * pair[side] for t, pair in ends.items()) for side in (0, 1))
    return low * (1 - _ROUNDING), high * (1 + _ROUNDING)
