"""Sentences that remember how they were made, so that a report can say them in another language."""

from typing import Any


class Message(str):
    """English text, with the `template` and the `values` from which it was formatted."""

    template: str
    values: dict[str, Any]


def message(template: str, /, **values: Any) -> Message:
    """``template.format(**values)``. The template is a literal, so that gettext's tools can find it.

    A value is a number, a date, a user's text, or another message.

    >>> said = message("The mean is {flow:,.1f} m³/s.", flow=1234.56)
    >>> said, said.values
    ('The mean is 1,234.6 m³/s.', {'flow': 1234.56})
    """
    made = Message(template.format(**values))
    made.template, made.values = template, values
    return made
