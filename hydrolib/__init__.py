"""How large must a reservoir be? Streamflow records, storage methods and their risks."""

from importlib import import_module
from typing import Any

# Loaded on first use, so that reading a file does not pay for importing scipy.
_HOMES = {
    "InputError": "errors",
    "InputWarning": "errors",
    "Record": "records.record",
    "read_record": "records.read",
    "list_stations": "records.read",
    "hurst": "structure.hurst",
    "fit_model": "structure.models",
    "mann_kendall": "structure.trend",
    "pettitt": "structure.trend",
    "Draft": "storage.draft",
    "ByMonth": "storage.seasons",
    "low_flows": "storage.low_flows",
    "sequent_peak": "storage.sequent_peak",
    "simulate": "storage.simulation",
    "storage_for": "storage.reliability",
    "yield_for": "storage.reliability",
    "Hedging": "storage.simulation",
    "Lake": "storage.lake",
    "PowerShape": "storage.lake",
    "TableShape": "storage.lake",
    "ModifiedRule": "storage.moran",
    "moran": "storage.moran",
    "deficit_distribution": "storage.deficit",
    "design_storage": "storage.design",
    "capacity_risk": "storage.design",
    "supported_draft": "storage.design",
    "size_reservoir": "storage.answer",
    "rate_capacity": "storage.answer",
    "annual_minima": "events.low_flow_frequency",
    "fit_low_flows": "events.low_flow_frequency",
    "low_flow_indices": "events.low_flow_frequency",
    "design_futures": "storage.design",
    "future_flows": "structure.futures",
    "read_site": "sites.read",
    "Site": "sites.site",
    "outlook": "sites.outlook",
    "rationing_rule": "sites.rule",
    "split_sample": "storage.split_sample",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hydrolib' has no attribute {name!r}")
    return getattr(import_module(f"hydrolib.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
