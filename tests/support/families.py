"""Generated models of any size, as the text of scheme files."""

import itertools
import random
import re
from xml.etree import ElementTree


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


def bridges(count, law="p = 0.9"):
    """Bridges in series: five elements each."""
    equations = {"y0": "true"}
    for i in range(1, count + 1):
        routes = f"a{i} & (c{i} | e{i} & d{i}) | b{i} & (d{i} | e{i} & c{i})"
        equations[f"y{i}"] = f"y{i - 1} & ({routes})"
    return scheme_text(
        [f"{x}{i}" for i in range(1, count + 1) for x in "abcde"], equations, f"y{count}", law
    )


def ladder(rungs, law="p = 0.9"):
    """Two rails from left to right, joined by rungs: three elements for each."""
    equations = {"u0": "true", "v0": "true"}
    for i in range(1, rungs + 1):
        upper, lower = f"a{i} & u{i - 1}", f"b{i} & v{i - 1}"
        equations |= {f"u{i}": f"{upper} | r{i} & {lower}", f"v{i}": f"{lower} | r{i} & {upper}"}
    return scheme_text(
        [f"{x}{i}" for i in range(1, rungs + 1) for x in "abr"], equations, f"u{rungs}", law
    )


def vote(count, spare=2, law="p = 0.9"):
    """Survives the loss of any `spare` elements."""
    names = [f"x{i}" for i in range(count)]
    return scheme_text(names, {}, f"atleast({count - spare}, {', '.join(names)})", law)


def ringed_power(sections, law="p = 0.9"):
    """A ring of generator, board and tie: five elements for each section, with two feeders.

    Each consumer is fed from its own board or the next.
    """
    equations, consumers = {}, []
    for i in range(sections):
        before, after = (i - 1) % sections, (i + 1) % sections
        equations[f"live{i}"] = (
            f"board{i} & (gen{i} | tie{before} & live{before} | tie{i} & live{after})"
        )
        consumers.append(f"(main{i} & live{i} | spare{i} & live{after})")
    names = [
        f"{kind}{i}" for i in range(sections) for kind in ("gen", "board", "tie", "main", "spare")
    ]
    return scheme_text(names, equations, " & ".join(consumers), law)


def plant(size, law="q = 0.001"):
    """Independent units of ten elements in series: a bridge, or a vote with shared supplies."""
    equations, names = {}, [f"{x}{i}" for i in range(size // 10) for x in "abcdeuvwst"]
    for i in range(size // 10):
        bridge = f"a{i} & (c{i} | e{i} & d{i}) | b{i} & (d{i} | e{i} & c{i})"
        equations[f"unit{i}"] = (
            f"{bridge} | atleast(2, u{i} & s{i}, v{i} & t{i}, w{i} & (s{i} | t{i}))"
        )
    return scheme_text(names, equations, " & ".join(equations), law)


def with_own_numbers(text, seed=1):
    """The same scheme with another q for each element."""
    rng = random.Random(seed)
    return re.sub(r"q = [0-9.e-]+", lambda _: f"q = {rng.uniform(1e-4, 1e-2):.9g}", text)


def exclusive_modes(count, law="q = 1e-5"):
    """Failure modes that exclude each other, each of which matters only if its guard has failed."""
    modes, guards = ([f"{x}{i}" for i in range(count)] for x in "mg")
    logic = " & ".join(f"({mode} | {guard})" for mode, guard in zip(modes, guards, strict=True))
    return scheme_text(modes + guards, {}, logic, law) + f"[exclusive]\nmodes = {modes}\n"


def mgl_vote(count, needed, factors, law="q = 0.01"):
    """A vote on the members of one MGL group."""
    group = f"elements = {[f'x{i}' for i in range(count)]}, mgl = {factors}"
    return vote(count, count - needed, law) + f"[common_cause]\ng = {{ {group} }}\n"


def many_outputs(count, law="p = 0.9"):
    """Elements in a ring, and a criterion for each two neighbours."""
    text = scheme_text([f"x{i}" for i in range(count)], {}, f"x{count - 1} | x0", law)
    return text + "".join(f'pair{i} = "x{i - 1} | x{i}"\n' for i in range(1, count))


def vertex_table(rows):
    """Vertices in series, as CSV."""
    lines = ["vertex,element,or,p,output", "y0,x0,,0.9999,"]
    lines += (f"y{i},x{i},y{i - 1},0.9999," for i in range(1, rows))
    return "\n".join(lines) + "criterion\n"


def ladder_edges(rungs):
    """An edge list, with three links for each rung."""
    return "".join(f"a{i} a{i + 1}\nb{i} b{i + 1}\na{i} b{i}\n" for i in range(rungs))


def shuffled_tree(path, seed):
    """An Open-PSA file with other names, and its definitions and arguments in another order."""
    rng, root = random.Random(seed), ElementTree.parse(path).getroot()
    names = sorted({tag.get("name") for tag in root.iter() if tag.get("name")})
    others = dict(zip(names, rng.sample(range(len(names)), len(names)), strict=True))
    for tag in list(root.iter()):
        if tag.get("name"):
            tag.set("name", f"n{others[tag.get('name')]}")
        tag[:] = rng.sample(list(tag), len(tag))
    return ElementTree.tostring(root)


def event_tree_over(path, count):
    """A fault tree with an event tree on top, which forks on `count` of its highest large gates."""
    root = ElementTree.parse(path).getroot()
    reads = {
        g.get("name"): [e.get("name") for e in g.iter("gate")] for g in root.iter("define-gate")
    }
    below = [name for name in reads if all(name not in inputs for inputs in reads.values())]
    for name in below:
        below += [gate for gate in reads[name] if gate not in below]
    forks = [name for name in below if reads[name]][1 : count + 1]

    def grow(route):
        if len(route) == count:
            return f'<sequence name="S{route}"/>'
        gate = f'<gate name="{forks[len(route)]}"/>'
        paths = (
            (
                "<path "
                f'state="s{n}"><collect-formula>{formula}</collect-formula>'
                f"{grow(route + str(n))}</path>"
            )
            for n, formula in enumerate([f"<not>{gate}</not>", gate])
        )
        return f'<fork functional-event="F{len(route)}">{"".join(paths)}</fork>'

    parts = [f'<define-functional-event name="F{n}"/>' for n in range(count)]
    parts += [f'<define-sequence name="S{n:0{count}b}"/>' for n in range(2**count)]
    tree = f"{''.join(parts)}<initial-state>{grow('')}</initial-state>"
    start = '<define-initiating-event name="I" event-tree="E"/><define-event-tree name="E">'
    return path.read_text().replace("</opsa-mef>", f"{start}{tree}</define-event-tree></opsa-mef>")


def line_of_slots(slots, count):
    """Elements in series, each with options; and for each slot, the q and mass of those."""
    rng = random.Random(slots)
    options = [
        [
            (rng.uniform(0.5, 1) * 0.03 ** (1 + n / 3), 3 * n + rng.randint(1, 4))
            for n in range(count)
        ]
        for _ in range(slots)
    ]
    names = [f"x{n}" for n in range(slots)]
    lines = [scheme_text(names, {}, " & ".join(names))]
    for name, own in zip(names, options, strict=True):
        lines.append(f"[slots.{name}]")
        lines += (
            f"o{n} = {{ mass = {mass}, elements = {{ {name} = {{ q = {q!r} }} }} }}"
            for n, (q, mass) in enumerate(own)
        )
    return "\n".join(lines), options


def grid_edges(side, links_in_series=1):
    """A square grid as an edge list, whose nodes are numbered row by row."""
    ends = [(n, n + 1) for n in range(side * side) if (n + 1) % side]
    ends += [(n, n + side) for n in range(side * side - side)]
    lines = []
    for a, b in sorted(ends):
        way = [a, *(f"m{a}_{b}_{k}" for k in range(1, links_in_series)), b]
        lines += (f"{first} {second}\n" for first, second in itertools.pairwise(way))
    return "".join(lines)
