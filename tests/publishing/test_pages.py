import pytest

from hydrolib.publishing.pages import relink


def test_links_lead_to_the_editions_pages_or_become_words():
    text = "[a](../moran.ipynb#x), [b](replication/paper.ipynb), [c](../../book/glossary.md#draft)"
    assert relink(text, {"paper"}) == (
        '[a](moran.md#x), b, <a class="reference internal" href="glossary.html#draft">c</a>'
    )
    assert relink(text, {"moran", "paper", "glossary"}) == "a, b, c"


def test_only_the_first_mention_of_an_exported_name_leads_to_the_api():
    text = "`draft` in `hydrolib.simulate()`, then `simulate` and `Lake`."
    assert relink(text, ()) == (
        "`draft` in {py:obj}`hydrolib.simulate() <hydrolib.simulate>`, "
        "then `simulate` and {py:obj}`Lake <hydrolib.Lake>`."
    )
    assert relink(text, {"api"}) == text


@pytest.mark.parametrize(
    "before",
    [
        "```python\n# see `moran`\n```",
        "## With `moran`",
        ':::{figure} a.png\n:alt: "`moran`"\n:::',
        "{eq}`moran`",
        "[`moran`](api.md)",
        r"Río \`moran\`",
        "`x`moran`y`",
    ],
)
def test_no_api_link_goes_where_it_would_break_something(before):
    assert relink(f"{before}\n\n`moran`", ()) == f"{before}\n\n{{py:obj}}`moran <hydrolib.moran>`"
