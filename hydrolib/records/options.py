"""The choices that settle what a file leaves open."""

import math
from dataclasses import dataclass
from numbers import Real

from hydrolib.errors import InputError

CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "year_label": ("start", "end", "calendar"),
}


@dataclass(frozen=True)
class Options:
    """The options of `read_record` that the readers need. None leaves the choice to the file."""

    unit: str | None = None
    area: float | None = None
    column: str | int | None = None
    date_order: str | None = None
    decimal: str | None = None
    first_year: int | None = None
    year_label: str | None = None

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InputError(f"--{name.replace('_', '-')} is one of {', '.join(allowed)}, not {value!r}.")
        if self.area is not None and not (isinstance(self.area, Real) and 0 < float(self.area) < math.inf):
            raise InputError(f"--area is the basin's area in km², a number above zero, not {self.area!r}.")
        if self.first_year is not None and self.first_year not in range(1, 9000):
            raise InputError(f"--first-year is a year such as 1931, not {self.first_year!r}.")
