import io

import numpy as np
import pandas as pd
import pytest

from hydrolib.publishing.tables import Markup, csv_table, markdown_table
from hydrolib.publishing.text import literal, number, percent, unescaped


def body(table):
    return [[cell.strip() for cell in line.strip("|").split(" | ")] for line in table.splitlines()[2:]]


def test_numbers_are_rounded_and_years_get_no_separator():
    frame = pd.DataFrame({"Year": [1931, 1932], "Flow": [1234.567, np.nan], "r": [-0.25, -0.0001]})
    assert body(markdown_table(frame, {"r": 2})) == [["1931", "1,235", "−0.25"], ["1932", "–", "0.00"]]


def test_text_survives_escaping():
    name = r"Río <b>*A*</b> | $5 \ [x](y)"
    assert unescaped(literal(name)) == name
    assert body(markdown_table(pd.DataFrame({"Station": [name, "two\nlines"]})))[1] == ["two lines"]


def test_csv_holds_no_formula_and_keeps_its_numbers():
    frame = pd.DataFrame({"=head": ["=1+1", "@x", "-3.5", Markup('<a href="x">T</a>')], "v": [-1 / 3] * 4})
    read = pd.read_csv(io.StringIO(csv_table(frame)))
    assert read["'=head"].tolist() == ["'=1+1", "'@x", "-3.5", "T"]
    assert read["v"][0] == pytest.approx(-1 / 3, rel=1e-9)


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (number(0.9996), "1.00"),
        (number(np.float64(2.5e-7)), "2.50 × 10⁻⁷"),
        (number(np.int64(1200)), "1,200"),
        (percent(0.0), "0%"),
        (percent(1.0), "100%"),
        (percent(0.9996), "99.96%"),
        (percent(4.6), "460%"),
    ],
)
def test_awkward_numbers(shown, expected):
    assert shown == expected


def test_a_small_value_among_large_ones_keeps_two_digits():
    table = markdown_table(pd.DataFrame({"flow": [150.5, 210.0, 330.0, 2.4, 1.6]}))
    assert "| 2.4 |" in table
    assert "| 1.6 |" in table
