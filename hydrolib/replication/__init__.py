"""Each source's own conventions, and the ledger of printed against recomputed values."""
