"""The five publications, and how their tables and figures are named."""

SOURCES = {
    "thesis": "the thesis",
    "horque": "Horque's paper",
    "suriano": "Suriano and Seoane's paper",
    "dominguez": "Domínguez Calle's paper",
    "guevara": "Guevara's paper",
}


def anchor_id(source: str, kind: str, number: str) -> str:
    """The HTML id of the place in the book where an item is rebuilt."""
    return f"{source}-{kind}-{number}".lower()


def item_name(source: str, kind: str, numbers: list[str]) -> str:
    """Such as "Table 26", "Figures 1–4", "Tables 19 and 21" or "Annex A"."""
    if kind == "figure" and not numbers[0].isdigit():
        return "the unnumbered diagram"
    one, many = ("Annex", "Annexes") if source == "horque" else (kind.title(), f"{kind.title()}s")
    if len(numbers) == 1:
        return f"{one} {numbers[0]}"
    if len(numbers) > 2 and all(map(str.isdigit, numbers)):
        first = int(numbers[0])
        if [int(number) for number in numbers] == list(range(first, first + len(numbers))):
            return f"{many} {numbers[0]}–{numbers[-1]}"
    return f"{many} {', '.join(numbers[:-1])} and {numbers[-1]}"
