# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
stations = ["tres-marias", "salto-osorio"]
seed = 0

# %% [markdown]
# # Versions, seeds and checksums
#
# The same data, seed and versions give the same tables, whatever the number of cores.

# %% tags=["remove-input"]
import hashlib
import platform
from importlib.metadata import version

import pandas as pd

from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.stations import station_files
from hydrolib.resources import DATA

page = Chapter("provenance", stations)
packages = [
    "reservoir-capacity-book",
    "numpy",
    "scipy",
    "pandas",
    "matplotlib",
    "papermill",
    "jupyter-book",
]
versions = {"Python": platform.python_version()} | {
    name: version(name) for name in packages
}
page.table(
    pd.Series(versions, name="Version").rename_axis("Software"),
    "versions",
    "What built these pages.",
)

bundled = [*DATA.glob("stations/*.csv"), *DATA.glob("sites/*.csv")]
bundled += DATA.glob("sites/*.toml")
files = sorted(bundled) if page.published else station_files(stations)
sums = [
    {"File": file.name, "SHA-256": hashlib.sha256(file.read_bytes()).hexdigest()}
    for file in files
]
page.table(
    pd.DataFrame(sums), "checksums", "The data files, as `sha256sum` would print them."
)
page.say(
    f"Every chapter that draws random numbers has a `seed` parameter, here {seed}. "
    "Another seed moves a simulated figure by its sampling error."
)

# %% [markdown] tags=["book-only"]
# To repeat the published build with its exact versions, run this in a fresh Python 3.11 environment:
#
# ```sh
# pip install -r requirements.txt && pip install --no-deps . && hydrolib build
# ```
#
# ## How to cite
#
# Cite the [thesis or paper](references.ipynb) whose method you use. To cite this book and its
# library, use the file `CITATION.cff` in the repository. The origin and terms of each record are in
# `data/README.md`.
