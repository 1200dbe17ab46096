"""What the initiating event of a sequence adds to its numbers."""

import math
from typing import Any

from logiprob.diagrams.sum_calculation import SumCalculation
from logiprob.indices import PER_YEAR
from logiprob.logic.structure import Structure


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
