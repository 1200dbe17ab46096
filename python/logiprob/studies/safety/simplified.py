"""The simplified formulas of IEC 61508-6, annex B, for voted groups of like channels in series."""

import math
from typing import NamedTuple

from logiprob.errors import UndefinedError, listed_names
from logiprob.laws.element import key_formula
from logiprob.laws.families import OF_CHANNELS
from logiprob.logic.prepared import Prepared
from logiprob.logic.subsystems import Part, in_series

_VOTES = ((1, 1), (1, 2), (2, 3), (1, 3))
"""Those that have a formula. That of 2oo2 is the sum for two channels in series."""
_PLAIN_KEYS = {"rate", "mttf", "interval", "first_test", "mttr", "repair_rate", *OF_CHANNELS}


class Simplified(NamedTuple):
    """An architecture such as "2oo3", and what the formulas give for it."""

    architecture: str
    pfd_avg: float
    pfh: float


class _Channel(NamedTuple):
    """Rates per hour, and times in hours."""

    detected: float
    undetected: float
    mttr: float
    mrt: float = 0.0
    test_cycle: float = 0.0
    """The mean interval between the tests that find an undetected failure."""
    first_test: float = 0.0

    def down_time(self, failures: int) -> float:
        """The equivalent mean down time: t_CE for one failure, t_GE for two, t_G2E for three."""
        hidden = self.undetected * (self.test_cycle / (failures + 1) + self.mrt)
        rate = self.detected + self.undetected
        return (hidden + self.detected * self.mttr) / rate if rate else 0.0


def _channel(prepared: Prepared, name: str) -> _Channel:
    """An element that is repaired at once is a channel whose failures are all detected."""
    element, law = prepared.data.elements[name], prepared.laws.own[prepared.names.index(name)]
    keys = element.data or {}
    is_repaired = element.law in ("repairable", "steady") or (
        element.law == "exponential" and "mttr" in keys
    )
    if not (is_repaired or element.law in ("tested", "channel")) or not law or law.is_timed:
        raise UndefinedError(f"{name} is not a channel, and is not tested or repaired as one")
    own = {key: key_formula(name, key, element, prepared.values).value for key in keys}
    usual = {"coverage": 1.0, "available_in_test": 1.0}
    if others := [key for key in own.keys() - _PLAIN_KEYS if own[key] != usual.get(key, 0.0)]:
        raise UndefinedError(f"the formulas know nothing of the {min(others)} of {name}")
    rate, repair_rate = own["rate"] if "rate" in own else 1 / own["mttf"], own.get("repair_rate")
    if repair_rate == 0:
        raise UndefinedError(f"{name} is never repaired")
    mttr = 1 / repair_rate if repair_rate else own.get("mttr", 0.0)
    if is_repaired:
        return _Channel(rate, 0.0, mttr)
    diagnosed, covered = own.get("diagnostic_coverage", 0.0), own.get("proof_test_coverage", 1.0)
    interval, overhaul = own["interval"], own.get("overhaul_interval", prepared.time or 0.0)
    cycle, first = covered * interval + (1 - covered) * overhaul, own.get("first_test", interval)
    rates = rate * diagnosed, rate * (1 - diagnosed)
    return _Channel(*rates, mttr, own.get("mrt", mttr), cycle, first % interval)


def _vote(prepared: Prepared, part: Part) -> tuple[int, list[str]]:
    """How many channels must work, and their names."""
    logic = part.logic
    if logic.name in prepared.data.dynamic:
        raise UndefinedError(f"{logic.name} is a dynamic gate")
    inputs = [own.spelled_out(prepared.data) for own in part.operands()] or [part]
    is_channel = (own.success and own.logic.name in prepared.data.elements for own in inputs)
    if logic.operator == "xor" or not all(is_channel):
        raise UndefinedError("it is not made of votes among single channels")
    names = [own.logic.name for own in inputs]
    if not logic.threshold:
        return 1, names
    least = prepared.values.whole("k", logic.threshold)
    return least if part.success else len(names) - least + 1, names


def _factors(prepared: Prepared, names: list[str]) -> tuple[float, float]:
    """Beta and beta-D. The formulas leave common causes out where one failure is enough."""
    groups = [(n, own) for n, own in prepared.data.groups.items() if set(own.members) & set(names)]
    for name, group in groups:
        if group.changed:
            raise UndefinedError(f"a what-if has set members of group {name} apart")
        if group.model == "exclusive" or (names[1:] and group.model != "beta"):
            raise UndefinedError(f"group {name} is not one of beta factors")
        if names[1:] and not set(names) <= set(group.members):
            raise UndefinedError(f"group {name} holds only some channels of a vote")
    if not (groups and names[1:]):
        return 0.0, 0.0
    factors = groups[0][1].factor_formulas(groups[0][0], prepared.values)
    return factors[0].value, factors[-1].value


def _voted(prepared: Prepared, needed: int, names: list[str]) -> Simplified:
    architecture = f"{needed}oo{len(names)}"
    if (needed, len(names)) not in _VOTES:
        raise UndefinedError(f"the standard has no formula for {architecture}")
    beta, beta_d = _factors(prepared, names)
    own, *others = (_channel(prepared, name) for name in names)
    if any(not all(map(math.isclose, other[:-1], own[:-1])) for other in others):
        raise UndefinedError(f"the channels {listed_names(names)} differ")
    if any(not math.isclose(other.first_test, own.first_test) for other in others):
        raise UndefinedError(f"the tests of {listed_names(names)} are staggered")
    failures = len(names) - needed + 1
    alone = (1 - beta_d) * own.detected + (1 - beta) * own.undetected
    # All but the last of the failures, in any order.
    exposed = math.perm(len(names), failures) * math.prod(
        alone * own.down_time(count) for count in range(1, failures)
    )
    common = beta_d * own.detected * own.mttr
    common += beta * own.undetected * (own.test_cycle / 2 + own.mrt)
    pfh = (exposed * (1 - beta) + beta) * own.undetected
    if not own.test_cycle:
        # Nothing says that the failure of an element that is no channel makes the system trip.
        pfh = (exposed * (1 - beta_d) + beta_d) * own.detected
    return Simplified(architecture, exposed * alone * own.down_time(failures) + common, pfh)


def simplified(prepared: Prepared, part: Part) -> Simplified:
    """Raises UndefinedError, which says why, if the standard has no formula for it."""
    votes: list[tuple[int, list[str]]] = []
    for own in in_series(part, prepared.data):
        needed, names = _vote(prepared, own)
        votes += [(1, [name]) for name in names] if needed == len(names) else [(needed, names)]
    names = [name for _, own in votes for name in own]
    if len(set(names)) < len(names):
        raise UndefinedError("a channel has more than one place in it")
    for gate, stated in prepared.data.dynamic.items():
        if victim := min(set(names).intersection(stated.inputs[1:]), default=None):
            raise UndefinedError(f"the dynamic gate {gate} acts on {victim}")
    found = [_voted(prepared, *vote) for vote in votes]
    kinds = [own.architecture for own in found]
    is_chain = set(kinds) == {"1oo1"}
    return Simplified(
        f"{len(kinds)}oo{len(kinds)}" if is_chain else " + ".join(kinds),
        math.fsum(own.pfd_avg for own in found),
        math.fsum(own.pfh for own in found),
    )
