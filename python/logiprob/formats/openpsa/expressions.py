"""Stochastic expressions, as the text of numbers and as the keys of laws."""

import re
from collections.abc import Callable

from logiprob.errors import quoted
from logiprob.formats.openpsa.tags import Checker
from logiprob.formats.xml_tree import Tag
from logiprob.model.functions import FUNCTIONS, PERIODIC_TEST_KEYS, TRIGONOMETRIC

SIGNS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "**"}
CALLS = {
    **{name: name for name in TRIGONOMETRIC},
    **{
        name: name
        for name in [
            "abs",
            "exp",
            "log10",
            "mod",
            "sqrt",
            "ceil",
            "floor",
            "min",
            "max",
            "mean",
            "not",
            "eq",
            "lt",
            "gt",
        ]
    },
    **{f"{name}-deviate": name for name in ("uniform", "normal", "lognormal", "gamma", "beta")},
    "log": "ln",
    "and": "all",
    "or": "any",
    "df": "ne",
    "leq": "le",
    "geq": "ge",
    "ite": "if",
    "histogram": "histogram",
    "exponential": "exponential",
    "GLM": "glm",
    "Weibull": "weibull",
    "periodic-test": "periodic_test",
}
"""The function of each tag."""
LAWS = {
    ("exponential", 2): ("exponential", ("rate",)),
    ("GLM", 4): ("repairable", ("initial_q", "rate", "repair_rate")),
    ("Weibull", 4): ("weibull", ("scale", "shape", "shift")),
    **{("periodic-test", count): ("tested", keys) for count, keys in PERIODIC_TEST_KEYS.items()},
}
"""By a tag and its number of arguments: its law, and the keys that come before the time."""

_FLOAT = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_PI = "3.1415926535897932384626433832795028841972"
_REFERENCES = ("parameter", "system-mission-time", "test-initiating-event", "test-functional-event")
_PAIRS = {"histogram": ("bin", slice(1, None)), "switch": ("case", slice(-1))}


def is_literal(text: str) -> bool:
    """Whether this is a number as XML Schema spells it."""
    return bool(_FLOAT.fullmatch(text))


def expression_text(top: Tag, checker: Checker, refer: Callable[[Tag], str]) -> str:
    """An expression in the language of numbers. `refer` gives the text of each reference."""
    done: list[str] = []
    stack: list[tuple[Tag, int | None]] = [(top, None)]
    while stack:
        tag, count = stack.pop()
        if count is not None:
            first = len(done) - count
            done[first:] = [_combine(tag, done[first:], checker)]
        elif tag.name in ("float", "int"):
            done.append(_literal(tag, checker))
        elif tag.name in ("bool", "constant"):
            done.append(str(int(checker.truth(tag))))
        elif tag.name in _REFERENCES:
            done.append(refer(tag))
        elif tag.name in SIGNS or tag.name in CALLS or tag.name in ("neg", "pi", "switch"):
            arguments = _arguments(tag, checker)
            stack += [(tag, len(arguments)), *((child, None) for child in reversed(arguments))]
        else:
            cause = ": it would load native code" * (tag.name == "extern-function")
            checker.report(tag, f"<{tag.name}> is not supported in an expression{cause}")
            done.append("0")
    return done[0]


def _literal(tag: Tag, checker: Checker) -> str:
    value = checker.leaf(tag, "value")
    if is_literal(value):
        return value
    if value:
        hint = ": XML takes a decimal point" * ("," in value)
        checker.report(tag, f"<{tag.name}> must be a finite number, not {quoted(value)}{hint}")
    return "0"


def _arguments(tag: Tag, checker: Checker) -> list[Tag]:
    """Its children, with each <bin> or <case> replaced by the two that it holds."""
    checker.check(tag)
    if tag.name not in _PAIRS:
        return tag.children
    name, places = _PAIRS[tag.name]
    arguments, pairs = list(tag.children), tag.children[places]
    for pair in pairs:
        checker.check(pair)
        if pair.name != name or len(pair.children) != 2:
            checker.report(pair, f"<{tag.name}> needs a <{name}> of two expressions here")
    arguments[places] = [child for pair in pairs for child in pair.children]
    return arguments


def _combine(tag: Tag, texts: list[str], checker: Checker) -> str:
    name, count = tag.name, len(texts)
    if name == "pi" and not count:
        return _PI
    if name == "neg" and count == 1:
        return f"(-{texts[0]})"
    if name in SIGNS and (count == 2 if name == "pow" else count):
        signed = (f"({text})" if text[0] in "+-" else text for text in texts)
        return "(" + f" {SIGNS[name]} ".join(signed) + ")"
    if name == "switch" and count % 2:
        cases = zip(texts[:-1:2], texts[1::2], strict=True)
        return (
            "".join(f"if({test}, {then}, " for test, then in cases) + texts[-1] + ")" * (count // 2)
        )
    if name == "histogram":
        checker.warn(tag, "each <bin> is read as an upper bound and a weight, as SCRAM reads it")
    function = CALLS.get(name)
    # With two arguments, a lognormal deviate has the mean and the deviation of its logarithm.
    function = "exp_normal" if (function, count) == ("lognormal", 2) else function
    if function and count in FUNCTIONS[function].arities:
        return f"{function}({', '.join(texts)})"
    checker.report(tag, f"<{name}> does not take {count} argument{'s' * (count != 1)}")
    return "0"
