"""Open-PSA text, briefly."""


def tag(kind, /, *children, **attributes):
    """A number among the children is a <float>, and `_` in a name is `-`."""
    parts = (c if isinstance(c, str) else f'<float value="{c}"/>' for c in children)
    keys = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{kind}{keys}>{''.join(parts)}</{kind}>\n"


def define(kind, name, /, *children, **attributes):
    return tag(f"define-{kind}", *children, name=name, **attributes)


def event(name):
    return tag("event", name=name)


def parameter(name):
    return tag("parameter", name=name)


def data(**probabilities):
    return tag("model-data", *(define("basic-event", n, q) for n, q in probabilities.items()))


def model(*parts):
    return tag("opsa-mef", *parts)


def fault_tree(formula, *more):
    return define("fault-tree", "T", define("gate", "top", formula), *more)


NOW = "<system-mission-time/>"
