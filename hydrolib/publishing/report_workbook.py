"""The monthly figures behind a report, as an Excel workbook."""

import math
from collections.abc import Mapping
from datetime import date

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font

from hydrolib.publishing.report import Quantity, Report
from hydrolib.sites.answers import Study
from hydrolib.sites.outlook import Outlook

Column = tuple[str, pd.Series, Quantity | None]  # without a quantity, a share


def balance_workbook(page: Report, study: Study) -> Workbook:
    """The record's balance, a row a month."""
    _, frame = page.say.text, study.run.to_frame()
    known = {
        "opening_hm3": (_("Opening live storage"), page.volume),
        "inflow_hm3": (_("Inflow"), page.volume),
        "evaporation_hm3": (_("Evaporation less rain"), page.volume),
        "seepage_hm3": (_("Seepage"), page.volume),
        "release_hm3": (_("Release"), page.volume),
        "spill_hm3": (_("Spill"), page.volume),
        "storage_hm3": (_("Closing live storage"), page.volume),
        "level_m": (_("Closing level"), page.level),
        "power_mw": (_("Mean power"), page.power),
    }
    for name in (demand.name for demand in study.site.demands):
        known[f"supplied_hm3: {name}"] = _("Supplied: {name}", name=name), page.volume
        known[f"shortfall_hm3: {name}"] = _("Shortfall: {name}", name=name), page.volume
    columns = [(words, frame[key], quantity) for key, (words, quantity) in known.items() if key in frame]
    return _workbook(page, study.site.name, {_("Monthly balance"): [*columns]})


def outlook_workbook(page: Report, ahead: Outlook) -> Workbook:
    """Every month and every demand, on the futures and on the past years."""
    _ = page.say.text

    def columns(table: pd.DataFrame, demands: pd.DataFrame) -> list[Column]:
        storages = {10: _("Low"), 50: _("Median"), 90: _("High")}
        return [
            *((words, table[f"p{p}_hm3"], page.volume) for p, words in storages.items()),
            (_("Risk"), table["risk"], None),
            *[(_("Risk beyond rationing"), table["risk_dry"], None)] * bool(ahead.site.rationing),
            *((_("Risk: {name}", name=name), risks, None) for name, risks in demands.items()),
        ]

    sheets = {_("Futures"): columns(ahead.months, ahead.demands)}
    if ahead.replay is not None:
        sheets[_("Past years")] = columns(ahead.replay, ahead.replay_demands)
    return _workbook(page, ahead.site.name, sheets)


def _workbook(page: Report, title: str, sheets: Mapping[str, list[Column]]) -> Workbook:
    _, workbook = page.say.text, Workbook()
    workbook.remove(workbook.active)
    workbook.properties.title, workbook.properties.creator = _printable(title), "hydrolib"
    for name, columns in sheets.items():
        sheet = workbook.create_sheet(name)
        # Excel has no dates before 1900.
        months = [date(m.year, m.month, 1) if m.year >= 1900 else str(m) for m in columns[0][1].index]
        cells = [(_("Month"), months, "mm/yyyy")]
        for words, values, quantity in columns:
            if quantity is None:
                cells.append((words, values.tolist(), "0.0%"))
                continue
            shown = quantity.unit(values)
            decimals = min(max(3 - math.floor(math.log10(shown.abs().max() or 10)), 2), 6)
            cells.append((quantity.heading(words), shown.tolist(), f"#,##0.{'0' * decimals}"))
        for column, (heading, contents, number_format) in enumerate(cells, 1):
            top = sheet.cell(1, column, _printable(heading))
            top.data_type, top.font, top.alignment = "s", Font(bold=True), Alignment(wrap_text=True)
            sheet.column_dimensions[top.column_letter].width = 17
            for row, value in enumerate(contents, 2):
                sheet.cell(row, column, value).number_format = number_format
        sheet.freeze_panes = "B2"
    return workbook


def _printable(text: str) -> str:
    return ILLEGAL_CHARACTERS_RE.sub(" ", text.encode(errors="replace").decode())
