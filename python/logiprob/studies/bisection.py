"""The value at which a condition starts to hold, by bisection."""

from collections.abc import Callable


def between_ends(low: float, high: float, fraction: float, whole: bool) -> float:
    """A range of several decades is divided by ratios."""
    x = (
        low * (high / low) ** fraction
        if 0 < 10 * low < high and not whole
        else low + (high - low) * fraction
    )
    return round(x) if whole else min(max(x, min(low, high)), max(low, high))


def boundary(
    is_met: Callable[[float], bool],
    good: float,
    bad: float,
    whole: bool = False,
    relative: float = 0.0,
) -> float:
    """It ends on the side where the condition holds: by default, within the last digits."""
    for _ in range(200):
        middle = between_ends(min(good, bad), max(good, bad), 0.5, whole)
        if middle in (good, bad) or (not whole and abs(good - bad) <= relative * abs(good)):
            break
        good, bad = (middle, bad) if is_met(middle) else (good, middle)
    return good
