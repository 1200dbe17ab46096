"""The conditions, rates and assignments of an automaton's rules, in our spelling or ASNA's.

From the loosest to the tightest: or, and, not, comparisons, sums, products, signs, powers.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from logiprob.errors import ModelError, quoted, suggestion
from logiprob.model.numerals import respelled
from logiprob.model.quantity import MAX_LENGTH, Number, Quantity, Value
from logiprob.model.units import is_unit

MAX_DEPTH = 150

Code: TypeAlias = "float | int | tuple[str, list[Code]]"
"""For the core: a constant, the number of a variable, or an operation and its operands."""

_TOKEN = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|\w+|\*\*|[<>=!]=|<>|&&|\|\||\S"
_SPELLINGS = {
    **dict.fromkeys(["&", "&&", "∧"], "and"),
    **dict.fromkeys(["|", "||", "∨"], "or"),
    **dict.fromkeys(["!", "¬"], "not"),
    "=": "==",
    "<>": "!=",
    "≠": "!=",
    "≤": "<=",
    "≥": ">=",
    "^": "**",
    "per": "/",
}
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_BINDING = {
    "or": 1,
    "and": 2,
    **dict.fromkeys(_COMPARISONS, 4),
    "+": 5,
    "-": 5,
    "*": 6,
    "/": 6,
    "**": 8,
}
_NOT, _SIGN = 3, 7
_ARITIES = {"if": 3, **dict.fromkeys(["min", "max", "mod"], 2)}
_ARITIES |= dict.fromkeys(["floor", "ceil", "abs", "exp", "ln", "log10", "sqrt"], 1)
_ARITHMETIC = (
    "number",
    "name",
    "+",
    "-",
    "*",
    "/",
    "**",
    "negate",
    "unit",
    "exp",
    "ln",
    "log10",
    "sqrt",
)
TRUTHS = frozenset({"and", "or", "not", "true", "false", *_COMPARISONS})
WORDS = frozenset({"and", "or", "not", "true", "false", "per"})


class Formula(NamedTuple):
    """A tree. `text` is how it was written, and `names` are all those that it reads."""

    operation: str
    operands: tuple["Formula", ...]
    text: str
    names: frozenset[str] = frozenset()
    is_arithmetic: bool = True
    depth: int = 1

    def lowered(self, variables: Mapping[str, int], parameters: Mapping[str, Value]) -> Code:
        """Its code. What reads no variable is worked out here, in decimal."""
        operation = self.operation
        if operation == "name" and self.text in variables:
            return variables[self.text]
        if self.is_arithmetic and self.names.isdisjoint(variables):
            for name in self.names:
                if name not in parameters and (operation == "name" or not is_unit(name)):
                    hint = suggestion(name, [*variables, *parameters])
                    raise ModelError(f"{quoted(name)} is not a variable or a parameter.{hint}")
            return float(Quantity(self.text).evaluate(parameters).amount)
        if operation == "/" and (unit := self.operands[1].text) not in variables and is_unit(unit):
            per_unit = float(Quantity(f"1 / {unit}").evaluate(parameters).amount)
            return "*", [self.operands[0].lowered(variables, parameters), per_unit]
        codes = [operand.lowered(variables, parameters) for operand in self.operands]
        rewritten: dict[str, Code] = {
            "true": 1.0,
            "false": 0.0,
            "negate": ("-", [0.0, *codes]),
            "unit": ("*", codes),
            ">": ("<", codes[::-1]),
            ">=": ("<=", codes[::-1]),
            "ceil": ("-", [0.0, ("floor", [("-", [0.0, *codes])])]),
            "sqrt": ("**", [*codes, 0.5]),
            "log10": ("/", [("ln", codes), ("ln", [10.0])]),
        }
        return rewritten.get(operation, (operation, codes))


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.place, self.nesting = text, 0, 0
        if len(text) > 50 * MAX_LENGTH:
            raise self.error(f"it is longer than {50 * MAX_LENGTH} characters")
        self.text = respelled(text)
        self.tokens = list(re.finditer(_TOKEN, self.text))

    def error(self, cause: str) -> ModelError:
        return ModelError(f"{quoted(self.text)} cannot be read: {cause}")

    def peek(self) -> str:
        token = self.tokens[self.place][0].casefold() if self.place < len(self.tokens) else ""
        return _SPELLINGS.get(token, token)

    def unexpected(self, wanted: str) -> ModelError:
        found = quoted(self.tokens[self.place][0]) if self.peek() else "its end"
        return self.error(f"expected {wanted}, not {found}")

    def take(self, token: str) -> bool:
        found = self.peek() == token
        self.place += found
        return found

    def node(self, operation: str, operands: list[Formula], first: int) -> Formula:
        text = self.text[self.tokens[first].start() : self.tokens[self.place - 1].end()]
        if operation == "*" and all(operand.operation in TRUTHS for operand in operands):
            # The product of two conditions is their conjunction, as in "(a = 1) · (b = 0)".
            operation = "and"
        conditions = (
            operands if operation in ("and", "or", "not") else operands[: operation == "if"]
        )
        for operand in conditions:
            require_condition(operand)
        depth = 1 + max((operand.depth for operand in operands), default=0)
        if depth > MAX_DEPTH:
            raise self.error(f"it is nested more than {MAX_DEPTH} deep")
        names = frozenset([text] if operation == "name" else ()).union(*(o.names for o in operands))
        is_arithmetic = operation in _ARITHMETIC and all(
            operand.is_arithmetic for operand in operands
        )
        return Formula(operation, tuple(operands), text, names, is_arithmetic, depth)

    def expression(self, binding: int = 0) -> Formula:
        self.nesting += 1
        if self.nesting > MAX_DEPTH:
            raise self.error(f"it is nested more than {MAX_DEPTH} deep")
        first = self.place
        left = self.with_unit(self.operand(), first, binding)
        while (own := _BINDING.get(sign := self.peek(), 0)) > binding:
            operands = [left]
            if sign in _COMPARISONS:
                # 0 < a <= b means 0 < a and a <= b.
                links = []
                while (sign := self.peek()) in _COMPARISONS and self.take(sign):
                    operands.append(self.expression(own))
                    links.append(self.node(sign, operands[-2:], first))
                left = links[0] if len(links) == 1 else self.node("and", links, first)
                continue
            while self.take(sign):
                operands.append(self.expression(_SIGN if sign == "**" else own))
                if sign not in ("and", "or"):
                    break
            left = self.node(sign, operands, first)
            left = self.with_unit(left, first, binding) if sign == "**" else left
        self.nesting -= 1
        return left

    def with_unit(self, amount: Formula, first: int, binding: int) -> Formula:
        if binding < _SIGN and is_unit(unit := self.peek()) and self.take(unit):
            return self.node("unit", [amount, Formula("number", (), f"1 {unit}")], first)
        return amount

    def operand(self) -> Formula:
        first, token = self.place, self.peek()
        if (
            not token
            or (token not in ("not", "-", "+", "(") and not re.match(r"\w|\.[0-9]", token))
            or token in _BINDING.keys() - {"+", "-"}
        ):
            raise self.unexpected("a number or a name")
        self.place += 1
        if token in ("not", "-"):
            return self.node(
                "not" if token == "not" else "negate",
                [self.expression(_NOT if token == "not" else _SIGN)],
                first,
            )
        if token == "+":
            return self.expression(_SIGN)
        if token != "(" and not self.take("("):
            kind = (
                token
                if token in ("true", "false")
                else "number"
                if token[0] in ".0123456789"
                else "name"
            )
            return self.node(kind, [], first)
        operands = [self.expression()]
        while token != "(" and self.take(","):
            operands.append(self.expression())
        if not self.take(")"):
            raise self.unexpected('")"')
        if token == "(":
            return operands[0]
        if len(operands) != _ARITIES.get(token):
            known = f"{token} takes {_ARITIES[token]} arguments" if token in _ARITIES else None
            raise self.error(
                known or f"the functions are {', '.join(_ARITIES)}, not {quoted(token)}"
            )
        return self.node(token, operands, first)


def require_condition(formula: Formula) -> Formula:
    """The formula, if it is true or false and not a number."""
    if formula.operation not in TRUTHS:
        raise ModelError(
            f'{quoted(formula.text)} is a number, where a condition such as "x > 0" is needed'
        )
    return formula


def parse_formula(written: Number | bool) -> Formula:
    """A number, or the formula that a text states."""
    if not isinstance(written, str):
        written = str(written).lower() if isinstance(written, bool) else Quantity(written).text
    parser = _Parser(written)
    formula = parser.expression()
    if parser.peek():
        raise parser.unexpected("an operator")
    return formula


def parse_assignments(text: str) -> dict[str, Formula]:
    """Each variable's new value, from text such as "a = 0; b := b + 1"."""
    if not isinstance(text, str):
        raise ModelError(f'assignments are text such as "a = 0; b = b + 1", not {quoted(text)}')
    assignments = {}
    for part in filter(str.strip, text.split(";")):
        if not (match := re.fullmatch(r"\s*(\w+)\s*:?=(?!=)(.*)", part, re.DOTALL)):
            raise ModelError(f'{quoted(part.strip())} is not an assignment such as "a = a + 1"')
        if match[1] in assignments:
            raise ModelError(f"{match[1]} is assigned twice; all assignments read the old state")
        assignments[match[1]] = parse_formula(match[2])
    return assignments
