"""Where the book's sources and data are: in the checkout, or inside the installed package."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_IN_CHECKOUT = not (PACKAGE / "_bundle").is_dir()

ROOT = PACKAGE.parent if _IN_CHECKOUT else PACKAGE / "_bundle"
DATA = ROOT / "data"
BIBLIOGRAPHY = ROOT / "book" / "references.bib"
