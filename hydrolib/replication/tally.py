"""How far a set of ledger entries agrees with print."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from hydrolib.replication.cells import AGREEING, STATUSES
from hydrolib.replication.ledger import Entry


@dataclass(frozen=True)
class Tally:
    """Printed cells per status."""

    cells: dict[str, int]

    @property
    def compared(self) -> int:
        """The cells that could be recomputed."""
        return sum(self.cells.values()) - self.cells["unavailable"]

    @property
    def agreeing(self) -> int:
        """Those that match, differ by rounding or lie in their sampling band."""
        return sum(self.cells[status] for status in AGREEING)

    @property
    def share(self) -> float | None:
        """Agreeing over compared; None where nothing could be compared."""
        return self.agreeing / self.compared if self.compared else None

    def to_dict(self) -> dict[str, Any]:
        """The tally as ``hydrolib verify --json`` gives it."""
        return {
            "compared": self.compared,
            "agreeing": self.agreeing,
            "share": self.share,
            "cells": self.cells,
        }


def tally(entries: Iterable[Entry], *, strict: bool = False) -> Tally:
    """Count the printed cells; `strict` leaves out the inputs and the printed zeros."""
    found = Counter(c.status for entry in entries for c in entry.cells if not (strict and c.is_easy))
    return Tally({status: found[status] for status in STATUSES})
