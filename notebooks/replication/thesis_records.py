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
# # The thesis: the two records
#
# Sections 4.1 and 4.2 of Leas Domínguez (1977) print the monthly flows of two dam sites in Brazil.
# Every other table of the thesis follows from them. The lesson is [on reading a record](../records.ipynb).

# %% tags=["remove-input"]
from hydrolib.publishing.replication_page import ReplicationPage
from hydrolib.structure.moments import moments

page = ReplicationPage("thesis_records", stations)
page.verdict(
    "**Reproduced**, once eight mistyped flows are repaired. The thesis' own statistics show "
    "what each of them should be."
)

# %% [markdown]
# ## The flows
#
# Eight flows contradict the statistics that the thesis computed from them. For each, the printed annual
# mean gives the size of the error. Only one month of that year restores the skewness and kurtosis of
# [Tables 7 and 8](thesis_structure.ipynb), and each repair changes one digit or swaps two. The volumes of
# [Tables 19 and 20](thesis_low_flows.ipynb) played no part in that argument, and they confirm it.
# The whole book uses the repaired flows.

# %% tags=["remove-input"]
page.printed_table(1, "The São Francisco, in m³/s, from a basin of 50,560 km².")
page.printed_table(2, "The Iguaçu, in m³/s, from a basin of 46,415 km².")

# %% [markdown]
# ## Their statistics

# %% tags=["remove-input"]
usual = moments(page.records[0].monthly).kurtosis
page.printed_table(
    3,
    "The flows, in m³/s, are skewed, and their logarithms much less so. The thesis corrects skewness "
    "and kurtosis for sample size with factors of its own, which we inferred from the print. The "
    f"library's factors give the flows of Três Marias a kurtosis of {usual:.3f}.",
)
page.printed_table(
    4,
    "Year 1 is 1931. The thesis gives each month the same weight, whatever its length.",
)
page.printed_table(5, "Year 1 is 1941.")
page.references("leas1977")
