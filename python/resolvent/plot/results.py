"""Reading the tables of a results folder, and saving figures into it."""

import csv
import math
from pathlib import Path
from typing import Iterable

from matplotlib.figure import Figure

from ..errors import BadResults

Row = dict[str, str]


def read_table(path: Path, needed: Iterable[str] = ()) -> list[Row]:
    """The complete rows of a CSV file; none if it is absent."""
    if not path.exists():
        return []
    with path.open(newline="", encoding="utf-8", errors="replace") as file:
        reader = csv.DictReader(file)
        for column in needed:
            if column not in (reader.fieldnames or []):
                raise BadResults(f"{path}: there is no column '{column}'")
        return [row for row in reader if None not in row.values()]


def numbers(rows: list[Row], column: str) -> list[float]:
    """NaN, which leaves a gap in a curve, stands for an empty or infinite cell."""
    try:
        values = [float(row[column] or "nan") for row in rows]
    except ValueError as error:
        raise BadResults(f"column '{column}' of a table: {error}") from error
    return [value if math.isfinite(value) else math.nan for value in values]


def grouped(rows: list[Row], *columns: str) -> dict[tuple[str, ...], list[Row]]:
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row.get(column, "") for column in columns), []).append(row)
    return groups


def as_text(name: str) -> str:
    """Matplotlib takes dollars for formulas, and hides a label that begins with an underscore."""
    return name.replace("$", r"\$").lstrip("_")


def save(figure: Figure, stem: Path) -> list[Path]:
    paths = [stem.with_suffix(".png"), stem.with_suffix(".svg")]
    for path in paths:
        figure.savefig(path, dpi=100)
    return paths
