"""Stochastic expressions, as the text of numbers and as the forms of laws."""

import functools
import re
from collections.abc import Callable, Sequence

from logiprob import _core
from logiprob._core import Formula, Tag
from logiprob.errors import quoted
from logiprob.expressions.parser import TIME, Operator, Step
from logiprob.expressions.quantity import Quantity
from logiprob.formats.openpsa.tags import Checker
from logiprob.laws.families import FAMILIES
from logiprob.text import counted

SIGNS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "**"}
_AS_NAMED = (
    "sin cos tan asin acos atan sinh cosh tanh abs exp log10 mod sqrt ceil floor min max mean"
)
CALLS = {
    **{name: name for name in f"{_AS_NAMED} not eq lt gt histogram exponential".split()},
    **{f"{name}-deviate": name for name in ("uniform", "normal", "lognormal", "gamma", "beta")},
    "log": "ln",
    "and": "all",
    "or": "any",
    "df": "ne",
    "leq": "le",
    "geq": "ge",
    "ite": "if",
    "GLM": "glm",
    "Weibull": "weibull",
    "periodic-test": "periodic_test",
}
"""The function of each tag."""
TAGS = {own: tag for tag, own in (SIGNS | CALLS).items()}
TAGS |= {"negate": "neg", "unit": "mul", "exp_normal": "lognormal-deviate", "rem": "mod"}
"""The tag of each operation."""
FORMS = {
    "modulo": "mod(mod(a, b) + abs(b), abs(b))",
    "log_uniform": "exp(uniform(ln(a), ln(b)))",
    "triangular": "b + (uniform(a, c) - b) * beta(2, 1)",
}
"""The functions that Open-PSA lacks, in terms of its own. Their arguments are a, b and c."""
_KEEP_THE_UNIT = {
    *SIGNS,
    "neg",
    "abs",
    "min",
    "max",
    "mean",
    "mod",
    "floor",
    "ceil",
    "ite",
    "switch",
}
_KEEP_THE_UNIT |= {"histogram", *(tag for tag in CALLS if tag.endswith("-deviate"))}

_FLOAT = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
LITERALS = ("float", "int")
_PI = "3.1415926535897932384626433832795028841972"
_REFERENCES = ("parameter", "system-mission-time", "test-initiating-event", "test-functional-event")
_PAIRS = {"histogram": ("bin", slice(1, None)), "switch": ("case", slice(-1))}


def is_literal(text: str) -> bool:
    """Whether this is a number as XML Schema spells it."""
    return bool(_FLOAT.fullmatch(text))


@functools.cache
def form_steps(form: str) -> Sequence[Step]:
    """Those of a form of a law or of a function."""
    return Quantity(form).steps


def shape_of(tag: Tag) -> str:
    """What is equal for two tags that say the same."""
    tags = [tag]
    for own in tags:
        tags += own.children
    return repr([(own.name, sorted(own.attributes.items()), len(own.children)) for own in tags])


def matched(form: str, top: Tag) -> dict[str, Tag] | None:
    """What stands for each name of a form, if an expression has that form."""
    found, pending = dict[str, Tag](), [top]
    for step in reversed(form_steps(form)):
        tag = pending.pop()
        if isinstance(step, Operator):
            fits = (tag.name, len(tag.children)) == (TAGS[step.name], step.arity)
            pending += tag.children
        elif isinstance(step, Formula):
            value = tag.attributes.get("value", "") if tag.name == "float" else ""
            fits = is_literal(value) and float(value) == step.value
        elif step == TIME:
            fits = tag.name == "system-mission-time"
        else:
            fits = found.setdefault(step, tag) is tag or shape_of(found[step]) == shape_of(tag)
        if not fits or (isinstance(step, Operator) and (tag.attributes or tag.text)):
            return None
    return dict(reversed(found.items()))


def _own_call(tag: Tag, checker: Checker) -> tuple[str, list[Tag]] | None:
    """The function that `convert` has written out here, and its arguments."""
    for name in checker.written_out:
        if name in FORMS and (found := matched(FORMS[name], tag)):
            return name, [found[argument] for argument in sorted(found)]
    return None


def expression_text(top: Tag, checker: Checker, refer: Callable[[Tag, bool], str]) -> str:
    """An expression in the language of numbers.

    `refer` gives the text of each reference, given whether its unit carries over to the result.
    """
    if top.name in LITERALS:
        return _literal(top, checker)
    done: list[str] = []
    stack: list[tuple[Tag, int | None, bool]] = [(top, None, True)]
    while stack:
        tag, count, is_measured = stack.pop()
        own = _own_call(tag, checker)
        if count is not None:
            texts = done[len(done) - count :]
            text = f"{own[0]}({', '.join(texts)})" if own else _combine(tag, texts, checker)
            done[len(done) - count :] = [text]
        elif tag.name in LITERALS:
            done.append(_literal(tag, checker))
        elif tag.name in ("bool", "constant"):
            done.append(str(int(checker.truth(tag))))
        elif tag.name in _REFERENCES:
            done.append(refer(tag, is_measured))
        elif tag.name in SIGNS or tag.name in CALLS or tag.name in ("neg", "pi", "switch"):
            arguments = own[1] if own else _arguments(tag, checker)
            is_measured &= tag.name in _KEEP_THE_UNIT
            stack.append((tag, len(arguments), False))
            stack += [(child, None, is_measured) for child in reversed(arguments)]
        else:
            cause = ": it would load native code" if tag.name == "extern-function" else ""
            checker.report(tag, f"<{tag.name}> is not supported in an expression{cause}")
            done.append("0")
    return done[0]


def _literal(tag: Tag, checker: Checker) -> str:
    value = checker.leaf(tag, "value")
    if is_literal(value):
        return value
    if value:
        hint = ": XML takes a decimal point" if "," in value else ""
        checker.report(tag, f"<{tag.name}> must be a finite number, not {quoted(value)}{hint}")
    return "0"


def _arguments(tag: Tag, checker: Checker) -> list[Tag]:
    """Its children, with each <bin> or <case> replaced by the two that it holds."""
    checker.check(tag)
    if tag.name not in _PAIRS:
        return list(tag.children)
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
    if function and _core.takes(function, count):
        return f"{function}({', '.join(texts)})"
    checker.report(tag, f"<{name}> does not take {counted(count, 'argument')}")
    return "0"


def is_built_in(form: str) -> bool:
    """Whether a form of a law says by itself which law it is: it is one call on its keys."""
    return all(isinstance(step, str) for step in form_steps(form)[:-1])


def law_in(body: Tag, stated: str | None) -> tuple[str, dict[str, Tag]]:
    """A built-in of the mission time is a law, as is a form of the `stated` one; with its keys."""
    for name, family in FAMILIES.items() if body.children else ():
        for form in family.forms if name != "constant" else ():
            is_meant = name == stated if stated else is_built_in(form)
            if is_meant and (keys := matched(form, body)):
                return name, keys
    return law_in(body, None) if stated else ("constant", {"q": body})
