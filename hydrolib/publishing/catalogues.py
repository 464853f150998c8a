"""Bring the catalogues in line with the sources: ``python -m hydrolib.publishing.catalogues``."""

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import write_po

from hydrolib.publishing.language import CATALOGUES, catalogue
from hydrolib.resources import PACKAGE, ROOT

_REACH_A_REPORT = ("records/**/*.py", "sites/*.py", "storage/cautions.py", "plots/*.py", "publishing/*.py")


def templates() -> Catalog:
    """The template of every ``message(...)`` and ``_(...)`` that can reach a report."""
    files = [file for pattern in _REACH_A_REPORT for file in sorted(PACKAGE.glob(pattern))]
    files.remove(PACKAGE / "sites" / "rule.py")  # it has no report
    found = Catalog()
    for file in files + sorted((ROOT / "notebooks" / "reports").glob("*.py")):
        for _, template, *_ in extract_from_file("python", file, {"message": None, "_": None}):
            found.add(template).flags.clear()  # Babel takes "20% of" for a format
    return found


def update() -> None:
    """Add the new templates and drop the old. A changed one keeps its translation, marked fuzzy."""
    for path in sorted(CATALOGUES.glob("*.po")):
        translations = catalogue(path.stem)
        translations.update(templates(), update_creation_date=False)
        for entry in translations:
            entry.flags &= {"fuzzy"}
        with path.open("wb") as file:
            write_po(file, translations, width=110, ignore_obsolete=True)
        left = sum(entry.fuzzy or not entry.string for entry in translations if entry.id)
        print(f"{path}: {left} empty or fuzzy")


if __name__ == "__main__":
    update()
