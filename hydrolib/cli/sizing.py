"""Many stations and drafts at once, as a table or a CSV file."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass, field
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import pandas as pd

from hydrolib.cli import terminal
from hydrolib.errors import InputError
from hydrolib.publishing.processes import one_thread_each, workers
from hydrolib.publishing.stations import station_arguments
from hydrolib.publishing.tables import csv_table
from hydrolib.publishing.text import number, percent, plural
from hydrolib.records.read import read_record
from hydrolib.records.record import Record
from hydrolib.storage.answer import rate_capacity, size_reservoir
from hydrolib.storage.draft import Draft

Row = dict[str, Any]
_WORTH_A_POOL = 4  # fewer answers are ready before another process has started
_CSV_START = "station,draft_m3s,"


@dataclass
class Batch:
    """The answers, why others failed, and what ``--station all`` had to pass over."""

    rows: list[Row] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


def _answer(job: tuple[Record, str], capacity: float | None, terms: Mapping[str, Any]) -> Row | str:
    record, draft = job
    try:
        row = asdict(size_reservoir(record, draft, **terms))
        if capacity is not None:
            row |= asdict(rate_capacity(record, capacity, draft, **terms))
    except InputError as error:
        return str(error) if record.name in str(error) else f"{record.name}: {error}"
    return row | {"code": record.station, "source": record.source}


def _in_parallel(work: Callable[[Any], Row | str], jobs: list[Any]) -> Iterator[Row | str]:
    if len(jobs) < _WORTH_A_POOL:
        yield from map(work, jobs)
        return
    one_thread_each()
    pool = ProcessPoolExecutor(workers(), get_context("spawn"))
    try:
        yield from pool.map(work, jobs)
    finally:
        pool.shutdown(cancel_futures=True)


def size_all(
    files: Sequence[str],
    options: Mapping[str, Any],
    drafts: Sequence[str],
    capacity: float | None,
    progress: Callable[[int, int], None],
    **terms: Any,
) -> Batch:
    """An answer for each station and draft, in the order given. One that fails does not stop the rest."""
    for draft in drafts:
        Draft.parse(draft)
    batch, records = Batch(), []
    failures = batch.skipped if "all" in options["station"] else batch.errors
    for file in files:
        try:
            stations = station_arguments(file, **options)
        except InputError as error:
            batch.errors.append(str(error))
            continue
        for station in stations:
            try:
                records.append(read_record(**station))
            except InputError as error:
                failures.append(str(error))
    jobs = [(record, draft) for record in records for draft in drafts]
    answers = _in_parallel(partial(_answer, capacity=capacity, terms=terms), jobs)
    for done, answer in enumerate(answers, start=1):
        if isinstance(answer, str):
            failures.append(answer)
        else:
            batch.rows.append(answer)
        progress(done, len(jobs))
    if not batch.rows:
        raise InputError("\n".join(dict.fromkeys(batch.errors + batch.skipped)))
    return batch


def check_csv_path(path: Path) -> None:
    """Refuse, before the work, a path that cannot be written or that holds something else."""
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: its folder is missing or read-only.")
    if path.is_file() and path.stat().st_size:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            if file.read(len(_CSV_START)) != _CSV_START:
                raise InputError(f"{path} exists and is not a table of sizes. Give --csv another name.")


def write_csv(batch: Batch, path: Path) -> None:
    """A row per answer, with the columns of the JSON output."""
    table = pd.DataFrame(batch.rows).assign(warnings=[" ".join(row["warnings"]) for row in batch.rows])
    path.write_text(csv_table(table), encoding="utf-8")


def show(batch: Batch) -> None:
    """One answer in full, or a line for each of several."""
    first = batch.rows[0]
    life = plural(first["horizon"], "year")
    design = f"Design, {percent(first['risk'])} risk"
    rating = "capacity_hm3" in first
    if rating:
        methods = {
            "firm_yield_m3s": "Never fails on the record",
            "reliability_95_m3s": "95% of months on the record",
            "design_yield_m3s": design,
        }
    else:
        methods = {
            "sequent_peak_hm3": "Record's own need",
            "reliability_95_hm3": "95% of months on the record",
            "thesis_1977_hm3": "1977 method",
            "design_hm3": design,
        }
    say = partial(terminal.console().print, soft_wrap=True)
    if len(batch.rows) > 1:
        say(f"Draft in m³/s from {number(first['capacity_hm3'])} hm³" if rating else "Storage in hm³")
        lines = [
            [row["station"], *(number(row[key]) for key in ("draft_m3s", *methods))]
            + ([percent(row["draft_risk"])] if rating else [])
            for row in batch.rows
        ]
        terminal.show_table(["Station", "Draft (m³/s)", *methods.values(), *["Its risk"] * rating], lines)
    else:
        draft = f"{number(first['draft_m3s'])} m³/s, {percent(first['draft_share'])} of the mean flow"
        if rating:
            say(f"{first['station']}: what {number(first['capacity_hm3'])} hm³ supply")
            terminal.show_table(["", "Draft (m³/s)"], [[m, number(first[key])] for key, m in methods.items()])
            if first["draft_risk"] is not None:
                say(f"A draft of {draft}, runs a risk of {percent(first['draft_risk'])}.")
        else:
            say(f"{first['station']}: storage for {draft}")
            lines = [
                [method, number(first[key]), percent(first[key.replace("_hm3", "_risk")])]
                for key, method in methods.items()
            ]
            terminal.show_table(["", "Storage (hm³)", f"Risk in {life}"], lines)
    say(f"Risk is the chance of at least one shortfall in {life}, starting full.")
    named = "{station}: " if len(batch.rows) > 1 else ""
    warnings = (named.format(**row) + warning for row in batch.rows for warning in row["warnings"])
    terminal.warn(dict.fromkeys(warnings), stderr=False)
