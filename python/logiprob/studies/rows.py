"""Results in rows, one for each point of a sweep or each file of a batch."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from logiprob.analysis.indices import Calculation, OnDemand
from logiprob.analysis.state_indices import StateCalculation
from logiprob.analysis.verdicts import verdicts
from logiprob.errors import BudgetError, LogiprobError
from logiprob.formats.sheets import csv_cell
from logiprob.formats.sweep_table import STAMP, sealed
from logiprob.model.requirements import INDICES
from logiprob.record import Record
from logiprob.studies.study import Study
from logiprob.tabular import Sheet

Results = dict[str, dict[str, Any]]
"""By output, each index that is defined."""


class Row(Record):
    """The results at one point, or else the `error` that it gave."""

    parameters: dict[str, Any]
    results: Results
    error: str | None = None


def results_of(calculations: Mapping[str, OnDemand], keys: Sequence[str]) -> Results:
    """These indices, or else all, and whether an output's requirements are met."""
    results: Results = {}
    for name, calculation in calculations.items():
        if keys:
            values: dict[str, Any] = {key: calculation.value(key) for key in keys}
        elif isinstance(calculation, StateCalculation):
            values = {str(row[0]): row[1] for row in calculation.all()._sheet().rows}
        else:
            values = {key: calculation.value(key) for key in INDICES}
        if isinstance(calculation, Calculation) and not keys:
            judged = verdicts(calculation._compiled.prepared, name, calculation)
            values |= {"requirements_met": all(each.met for each in judged)} if judged else {}
        results[name] = {key: value for key, value in values.items() if value is not None}
    return results


def _nested(indices: dict[str, Any]) -> dict[str, Any]:
    """With rewards as `analyze` has them."""
    data = {key: value for key, value in indices.items() if not key.startswith("rewards.")}
    for key in (key for key in indices if key.startswith("rewards.")):
        reward, _, measure = key.removeprefix("rewards.").rpartition(".")
        data.setdefault("rewards", {}).setdefault(reward, {})[measure] = indices[key]
    return data


class Rows(list[Row], Study):
    """A `Row` for each point. As a table it is tidy: a row for each point and output."""

    _title = "Sweep"
    resumed = 0
    """How many rows were taken from an earlier run's file."""
    warnings: tuple[str, ...] = ()
    _stamp: str | None = None
    _is_out_of_budget = False

    def _failed(self, parameters: dict[str, Any], error: LogiprobError) -> Row:
        self._is_out_of_budget |= isinstance(error, BudgetError)
        return Row(parameters, {}, "; ".join(str(error).splitlines()[:5]))

    def _keys(self) -> list[str]:
        return list(
            dict.fromkeys(key for row in self for own in row.results.values() for key in own)
        )

    def _sheets(self) -> list[Sheet]:
        keys = self._keys()
        columns = ["output", *keys, "error", *[STAMP] * bool(self._stamp)]
        names = [
            f"parameter {n}" if n in columns else n for n in (self[0].parameters if self else ())
        ]

        def rows() -> Iterator[list[object]]:
            for row in self:
                for name, own in row.results.items() or [("", {})]:
                    point = row.parameters.values()
                    stamp = [sealed(self._stamp, point, csv_cell(name), own)] if self._stamp else []
                    yield [
                        *point,
                        name or None,
                        *map(own.get, keys),
                        row.error,
                        *stamp,
                    ]

        return [Sheet("rows", [*names, *columns], rows())]

    def _shown(self) -> list[Sheet]:
        title, header, rows = self._sheet()
        end = -1 if self._stamp else None
        return [Sheet(title, header[:end], [row[:end] for row in rows])]

    def _remarks(self) -> list[str]:
        failed = sum(row.error is not None for row in self)
        return [f"{failed:,} of {len(self):,} have no result; their rows say why."] * bool(failed)

    def _warnings(self) -> list[str]:
        taken = f"{self.resumed:,} of {len(self):,} points were taken from the earlier file."
        return [*self.warnings, *[taken] * bool(self.resumed)]

    def _data(self) -> dict[str, Any]:
        return {
            "rows": (
                {
                    "parameters": row.parameters,
                    "results": {n: _nested(own) for n, own in row.results.items()},
                }
                | ({} if row.error is None else {"error": row.error})
                for row in self
            )
        }
