"""Generated models of any size, as the text of scheme files."""

import random


def scheme_text(elements, equations, criterion, law="p = 0.9"):
    lines = ['kind = "scheme"', "[elements]", *(f"{name} = {{ {law} }}" for name in elements)]
    lines += ["[equations]", *(f'{name} = "{text}"' for name, text in equations.items())]
    return "\n".join([*lines, "[criteria]", f'top = "{criterion}"', ""])


def chain(length, signs, law="p = 0.9"):
    """y_i = x_i SIGN y_(i-1), with the signs taken in turn."""
    equations = {f"y{i}": f"x{i} {signs[i % len(signs)]} y{i - 1}" for i in range(1, length)}
    elements = [f"x{i}" for i in range(length)]
    return scheme_text(elements, {"y0": "x0", **equations}, f"y{length - 1}", law)


def no_two_in_a_row(length, law="p = 0.9"):
    """Consecutive 2-out-of-n, as a chain of equations that has no modules."""
    equations = {"y0": "true", "y1": "x0 | x1"}
    equations |= {f"y{i}": f"y{i - 1} & (x{i} | x{i - 1})" for i in range(2, length)}
    return scheme_text([f"x{i}" for i in range(length)], equations, f"y{length - 1}", law)


def ring(length, law="p = 0.9"):
    """A ring of switchboards fed at one, and read half way round."""
    equations = {
        f"y{i}": f"x{i} & (y{(i - 1) % length} | y{(i + 1) % length})" for i in range(length)
    }
    equations["y0"] = f"x0 & (true | y1 | y{length - 1})"
    return scheme_text([f"x{i}" for i in range(length)], equations, f"y{length // 2}", law)


def grid(side, seed=None, law="p = 0.9"):
    """Corner to corner across a square grid whose links fail. A seed shuffles the text."""
    shuffle = random.Random(seed).shuffle if seed is not None else lambda _: None
    nodes = [(row, column) for row in range(side) for column in range(side)]
    links = [(a, b) for a in nodes for b in [(a[0] + 1, a[1]), (a[0], a[1] + 1)] if max(b) < side]
    shuffle(nodes)
    shuffle(links)
    terms = {node: [] for node in nodes}
    for number, ends in enumerate(links):
        for near, far in (ends, ends[::-1]):
            terms[near].append(f"e{number} & n{far[0]}_{far[1]}")
    terms[0, 0] = ["true"]
    equations = {f"n{row}_{column}": " | ".join(each) for (row, column), each in terms.items()}
    return scheme_text(
        [f"e{i}" for i in range(len(links))], equations, f"n{side - 1}_{side - 1}", law
    )


def tangle(elements=400, terms=1200, seed=1, law="p = 0.9"):
    """Random triples, any of which is enough. At this size no diagram fits in any memory."""
    rng, names = random.Random(seed), [f"x{i}" for i in range(elements)]
    return scheme_text(
        names, {}, " | ".join(" & ".join(rng.sample(names, 3)) for _ in range(terms)), law
    )
