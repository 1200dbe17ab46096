"""Which index of an output fits its model best."""

from logiprob.diagrams.system import Subject
from logiprob.logic.prepared import Prepared


def fitting_index(prepared: Prepared, variables: list[int]) -> Subject:
    """What cuts and importance over these are of, for a person who has not said."""
    laws = prepared.laws.of(variables)
    if any(law.is_tested for law in laws):
        has_mean = prepared.time and not any(law.lacks("operation") for law in laws)
        return "average_unavailability" if has_mean else "probability"
    is_repaired = not (
        all(law.is_constant for law in laws) or any(own.lacks("steady") for own in laws)
    )
    is_phased = prepared.data.mission or not all(prepared.laws.each[v] for v in variables)
    return "availability" if is_repaired and not is_phased else "probability"
