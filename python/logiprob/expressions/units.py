"""Units of time and of rate. Times are hours inside, and a year is 8760 of them."""

from typing import NamedTuple

from logiprob.errors import ModelError, quoted


class Unit(NamedTuple):
    """One unit is `numerator / denominator` hours to the power `power`."""

    numerator: int
    denominator: int
    power: int


_SPELLINGS = {
    "ms millisecond milliseconds мс": Unit(1, 3_600_000, 1),
    "s sec second seconds с сек секунда секунды секунди секунд секунду": Unit(1, 3600, 1),
    "min minute minutes мин минута минуты минут минуту": Unit(1, 60, 1),
    "хв хвилина хвилини хвилин хвилину": Unit(1, 60, 1),
    "h hr hrs hour hours ч час часа часы часов година години годин годину": Unit(1, 1, 1),
    "d day days сут сутки суток дн день дня дни дней дні днів доба доби діб добу": Unit(24, 1, 1),
    "week weeks нед неделя недели недель неделю тиж тиждень тижні тижня тижнів": Unit(168, 1, 1),
    "month months мес месяц месяца месяцы месяцев міс місяць місяці місяця місяців": Unit(
        730, 1, 1
    ),
    "y yr yrs year years лет года годы рік року роки років": Unit(8760, 1, 1),
    "fit": Unit(1, 10**9, -1),
    "fpmh": Unit(1, 10**6, -1),
    "%": Unit(1, 100, 0),
}
UNITS = {name: unit for names, unit in _SPELLINGS.items() for name in names.split()}

DOUBTFUL = ("год", "г")
"""A year in Russian, and an hour in Ukrainian."""
LANGUAGES = {"ru": UNITS["year"], "uk": UNITS["hour"]}
"""What those mean in each."""


def is_unit(name: str) -> bool:
    """Whether a unit has this name, in any letter case."""
    return name.casefold() in UNITS or name.casefold() in DOUBTFUL


def checked_language(language: str) -> str:
    """One of `LANGUAGES`."""
    if language.strip().lower() not in LANGUAGES:
        raise ModelError(f'the languages are "ru" and "uk", not {quoted(language)}')
    return language.strip().lower()
