"""The ordinary scheme that is made of one with phases or capacities."""

from logiprob.errors import Place
from logiprob.expressions.quantity import Quantity
from logiprob.laws.element import ElementData
from logiprob.logic.structure import Structure
from logiprob.text import unused

MAX_STATES = 100_000
"""Of a state model that is built as the scheme is read."""


class Static:
    """`structure` starts as a copy of `stated`, and is changed step by step."""

    def __init__(self, stated: Structure) -> None:
        self.stated, self.structure = stated, stated.copy()
        self.structure.mission, self.structure.capacities = {}, {}
        # Classes speak of the stated elements and units, which this no longer has.
        self.structure.hidden, self.structure.requirements = {}, []
        self.owners: dict[str, str] = {}
        """The stated name behind each new one."""
        self.thresholds: set[str] = set()
        """The equations that compare capacities. They are too large to draw."""

    def new_name(self, owner: str, part: str) -> str:
        """That of a part of something, such as "pump[cruise]"."""
        taken = self.stated.elements, self.structure.equations, self.stated.outputs, self.owners
        name = unused(f"{owner}[{part}]", *taken)
        self.owners[name] = self.owners.get(owner, owner)
        return name


def constant_element(works: float, fails: float, place: Place) -> ElementData:
    """It is stated by its smaller side, which keeps the digits of both."""
    key, value = ("p", works) if works < fails else ("q", fails)
    return ElementData("constant", {key: Quantity(max(value, 0.0))}, None, place)


def mission_output(structure: Structure) -> str:
    """The name of the output that all the phases make."""
    return "mission_failure" if structure.is_in_failure_terms else "mission"
