"""Floods, droughts and inflow forecasts."""
