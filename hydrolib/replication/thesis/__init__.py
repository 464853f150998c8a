"""The tables and figures of the 1977 thesis."""
