"""Put built files in the user's folder, touching nothing that an earlier build did not write."""

import json
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from filelock import FileLock, Timeout

from hydrolib.errors import InputError
from hydrolib.publishing.tables import csv_table, for_excel

WORK = ".hydrolib"


def replace_file(path: Path, content: bytes) -> None:
    """Give `path` this content, or leave it as it was. A link is replaced, not written through."""
    draft = path.with_name(f".hydrolib-{os.getpid()}.new")
    try:
        draft.write_bytes(content)
        if path.is_file():
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. If another program has it open, close it there."
        ) from error
    finally:
        draft.unlink(missing_ok=True)


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Write a table that Excel opens correctly to a path that the user named, which may be a link."""
    content = for_excel(csv_table(frame))
    if path.exists() and not path.is_file():  # a pipe or a terminal
        path.write_bytes(content)
    else:
        replace_file(path.resolve(), content)


def _written(out: Path) -> set[str]:
    manifest = out / WORK / "written.json"
    try:
        names = json.loads(manifest.read_text(encoding="utf-8"))["files"] if manifest.exists() else []
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{manifest}, the list of built files, is damaged. Choose another --out.") from error
    return {name for name in names if not Path(name).is_absolute() and ".." not in Path(name).parts}


def _record(out: Path, names: set[str]) -> None:
    (out / WORK).mkdir(parents=True, exist_ok=True)
    manifest = json.dumps({"format": 1, "files": sorted(names)}, indent=0)
    replace_file(out / WORK / "written.json", manifest.encode())


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Keep other builds and reports out of this folder, or stop if one is in it."""
    (out / WORK).mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(out.resolve() / WORK / "lock", timeout=0):
            yield
    except Timeout as error:
        raise InputError(
            f"Another build is writing to {out}. Wait for it, or choose another --out."
        ) from error


def refuse_to_overwrite(out: Path, names: set[str]) -> None:
    """Stop if one of these files exists and is not from an earlier build."""
    for name in sorted(names - _written(out)):
        if (out / name).exists():
            raise InputError(
                f"{out / name} was not written by hydrolib and would be replaced. "
                "Move it, or choose another folder with --out."
            )


def publish(files: Mapping[str, Path], out: Path) -> None:
    """Copy `files` to their names under `out`, and remove those of the last build that are now stale."""
    refuse_to_overwrite(out, set(files))
    before = _written(out)
    _record(out, before | set(files))  # an interrupted copy must still own its files
    for name, source in files.items():
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        replace_file(out / name, source.read_bytes())
    for name in before - set(files):
        (out / name).unlink(missing_ok=True)
        for folder in Path(name).parents[:-1]:
            if (out / folder).is_dir() and not any((out / folder).iterdir()):
                (out / folder).rmdir()
    _record(out, set(files))
