"""Put built files in the user's folder, touching nothing that an earlier build did not write."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path

from hydrolib.errors import InputError

WORK = ".hydrolib"


def _written(out: Path) -> set[str]:
    manifest = out / WORK / "written.json"
    try:
        names = json.loads(manifest.read_text(encoding="utf-8"))["files"] if manifest.exists() else []
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{manifest}, the list of built files, is damaged. Choose another --out.") from error
    return {name for name in names if not Path(name).is_absolute() and ".." not in Path(name).parts}


def _record(out: Path, names: set[str]) -> None:
    draft = out / WORK / "written.new"
    draft.write_text(json.dumps({"format": 1, "files": sorted(names)}, indent=0), encoding="utf-8")
    draft.replace(out / WORK / "written.json")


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
        (out / name).unlink(missing_ok=True)  # never write through a link
        shutil.copyfile(source, out / name)
    for name in before - set(files):
        (out / name).unlink(missing_ok=True)
        for folder in Path(name).parents[:-1]:
            if (out / folder).is_dir() and not any((out / folder).iterdir()):
                (out / folder).rmdir()
    _record(out, set(files))
