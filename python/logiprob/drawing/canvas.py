"""SVG, element by element. It has no ids and no style sheet, so many can share one page."""

import textwrap

from logiprob.drawing.figure import GREY, INK, MARK, MARK_FILL, PALE, Node
from logiprob.text import escaped, printable, width

LINE = 14
_MARGIN = 12


def text_width(text: str, size: float = 12) -> float:
    """An estimate that errs on the wide side for a sans-serif font."""
    return size * (0.56 * width(text) + 0.16 * sum(map(str.isupper, text)))


def wrapped(text: str, columns: int, lines: int) -> list[str]:
    """It ends in an ellipsis if it does not fit."""
    return textwrap.wrap(printable(text[:1000]), columns, max_lines=lines, placeholder="…")


def paint(node: Node) -> str:
    """The attributes of a node's shapes."""
    fill = MARK_FILL if node.is_marked else PALE if node.is_shaded else "#fff"
    stroke = f' stroke="{MARK}" stroke-width="2.4"' if node.is_marked or node.is_starved else ""
    return f'fill="{fill}"{stroke}' + (' stroke-dasharray="4 3"' if node.is_cut_off else "")


class Canvas:
    """Positions are those of centres."""

    def __init__(self) -> None:
        self.parts: list[str] = []

    def path(self, steps: str, attributes: str = "", at: tuple[float, float] | None = None) -> None:
        moved = f' transform="translate({at[0]:.1f} {at[1]:.1f})"' if at else ""
        self.parts.append(f'<path d="{steps}"{moved} {attributes}/>')

    def circle(self, x: float, y: float, radius: float, attributes: str) -> None:
        self.parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" {attributes}/>')

    def box(self, x: float, y: float, size: tuple[float, float], attributes: str) -> None:
        corner = f'x="{x - size[0] / 2:.1f}" y="{y - size[1] / 2:.1f}"'
        self.parts.append(
            f'<rect {corner} width="{size[0]:.1f}" height="{size[1]:.1f}" {attributes}/>'
        )

    def text(self, x: float, y: float, text: str, is_faint: bool = False, extra: str = "") -> None:
        look = f'fill="{GREY}" font-size="10.5"' if is_faint else f'fill="{INK}"'
        if text:
            self.parts.append(
                f'<text x="{x:.1f}" y="{y + 4:.1f}" stroke="none" {look} '
                f"{extra}>{escaped(text)}</text>"
            )

    def open(self, node: Node) -> None:
        """Starts the group of a node, whose tooltip has its texts in full."""
        tip = " · ".join(filter(None, [node.title, node.symbol, node.note]))
        mark = " marked" if node.is_marked else " starved" if node.is_starved else ""
        self.parts.append(f'<g class="{node.shape}{mark}"><title>{escaped(tip)}</title>')

    def close(self) -> None:
        self.parts.append("</g>")

    def document(self, size: tuple[float, float], caption: list[str]) -> str:
        """The whole picture, with its caption below."""
        wide = max(size[0], 420 if caption else 0)
        lines = [line for text in caption for line in wrapped(text, int(wide / 5.8), 4)]
        shift = (wide - size[0]) / 2
        for place, line in enumerate(lines):
            self.text(size[0] / 2, size[1] + 18 + LINE * place, line, is_faint=True)
        high = size[1] + (12 + LINE * len(lines) if lines else 0) + 2 * _MARGIN
        wide += 2 * _MARGIN
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{wide:.0f}" height="{high:.0f}" '
            f'viewBox="0 0 {wide:.0f} {high:.0f}" role="img" font-family="sans-serif" '
            'font-size="12" text-anchor="middle">\n<rect width="100%" '
            'height="100%" fill="#fff"/>\n'
            f'<g transform="translate({_MARGIN + shift:.1f} {_MARGIN})" fill="none" stroke="{INK}" '
            'stroke-width="1.2">\n' + "\n".join(self.parts) + "\n</g>\n</svg>\n"
        )
