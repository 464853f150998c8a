"""Streamflow records: reading files, units, the calendar and gaps."""
