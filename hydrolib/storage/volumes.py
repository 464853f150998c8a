"""The checks that every array method makes on its inflows and draft."""

import numpy as np
from numpy.typing import ArrayLike

from hydrolib.errors import InputError
from hydrolib.storage.seasons import ByMonth, on_steps


def finite_array(values: ArrayLike, what: str) -> np.ndarray:
    """`values` as floats, refusing text, missing values and infinities."""
    try:
        array: np.ndarray = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The {what} must be numbers, in one unit of volume. For a record, pass record.volumes "
            "and Draft.parse('60%').volumes(record)."
        ) from error
    if array.size == 0:
        raise InputError(f"The {what} is empty.")
    if not np.isfinite(array.sum()):
        raise InputError(
            f"The {what} has missing or infinite values. A missing value is not a zero: "
            "fill it or use an unbroken stretch, as record.volumes does."
        )
    return array


def as_volumes(inflow: ArrayLike, draft: ArrayLike | ByMonth) -> tuple[np.ndarray, np.ndarray]:
    """Inflow and draft as read-only float arrays of one shape, with time on the last axis.

    The draft is one volume, one per step, a `ByMonth`, twelve that repeat from the first step on, or
    any array that broadcasts against the inflow, such as shape ``(traces, 1)`` for one draft per trace.
    """
    draft = on_steps(draft, inflow, "draft")
    inflows, drafts = finite_array(inflow, "inflow"), finite_array(draft, "draft")
    if inflows.ndim == 0:
        raise InputError("The inflow is a single number. Give a volume for each time step.")
    if drafts.min() < 0:
        raise InputError("The draft is negative. Give the volume to supply in each step, zero or more.")
    steps = inflows.shape[-1]
    if drafts.ndim and drafts.shape[-1] == 12 and steps > 12:
        drafts = drafts[..., np.arange(steps) % 12]
    try:
        shape = np.broadcast_shapes(inflows.shape, drafts.shape)
    except ValueError:
        shape = ()
    if shape[-1:] != (steps,):
        raise InputError(
            f"A draft of shape {drafts.shape} does not fit an inflow of shape {inflows.shape}. Give one "
            "volume, twelve, one per step, or one per trace with shape (traces, 1)."
        )
    return np.broadcast_to(inflows, shape), np.broadcast_to(drafts, shape)
