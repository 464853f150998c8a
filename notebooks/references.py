# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% tags=["parameters"]
stations = ["tres-marias", "salto-osorio"]

# %% [markdown]
# # References
#
# The thesis and the four papers were read as text, without their figures. None of the four papers
# names its journal in that text. An entry marked "as cited by" was not opened: it is given as the
# citing work gives it.

# %% tags=["remove-input"]
from hydrolib.publishing.chapter import Chapter
from hydrolib.publishing.references import reference_list

Chapter("references", stations).say(reference_list(()))
