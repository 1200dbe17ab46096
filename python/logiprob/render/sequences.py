"""What the initiating event of a sequence adds to its numbers."""

import math
from collections.abc import Iterable
from typing import Any

from logiprob.diagrams.sum_calculation import SumCalculation
from logiprob.indices import PER_YEAR
from logiprob.logic.prepared import Prepared
from logiprob.logic.structure import Structure
from logiprob.render.meanings import moment


def sequence_data(calculation: SumCalculation) -> dict[str, Any]:
    """What a sequence has beside its probability, if its initiating event has a frequency."""
    start = calculation.conditionals.prepared.data.starts.get(calculation.name)
    if not start or calculation.value(PER_YEAR) is None:
        return {}
    own = calculation.initiators()[start]
    return {"initiator": start} | {
        k: x for k, x in own.items() if k != "share" and not math.isnan(x)
    }


def sequence_meanings(data: Structure, own: dict[str, Any]) -> dict[str, str]:
    """What the frequency and the probability of a sequence are."""
    start, frequency = own["initiator"], own["initiator_frequency_per_year"]
    together = f"that it occurs with the gate {data.triggers.get(start)}"
    return {
        PER_YEAR: f"times a year, after {start} at {frequency:.6g} per year",
        "probability": together if start in data.triggers else f"conditional: given {start}",
        "complement": "that it does not"
        if start in data.triggers
        else f"that it does not follow {start}",
    }


def repair_note(prepared: Prepared, names: Iterable[str]) -> str | None:
    """Where tests or repairs make a frequency at the end of the mission differ from its mean."""
    variables = prepared.variables_of(name for name in names if prepared.has_frequency(name))
    laws = prepared.laws.of(variables)
    if not any(law.is_tested or (law.mttr is not None and not law.is_timeless) for law in laws):
        return None
    return (
        f"A frequency per year is that{moment(prepared, variables)[1:]}. The mean over the "
        "mission, with all tests and repair, is the initiating event's frequency times the "
        "sequence's average_unavailability."
    )
