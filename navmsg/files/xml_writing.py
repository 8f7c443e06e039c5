"""Writing XML in which users' text stays text."""

from collections.abc import Mapping
from html import escape

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'

Content = Mapping[str, "str | Content"]
"""By tag, the text of an element or its children."""


def xml_elements(content: Content) -> str:
    """Elements on one line.

    >>> xml_elements({"header": {"NAME": "A&B"}})
    '<header><NAME>A&amp;B</NAME></header>'
    """
    elements = []
    for tag, value in content.items():
        inner = escape(value) if isinstance(value, str) else xml_elements(value)
        elements.append(f"<{tag}>{inner}</{tag}>")
    return "".join(elements)
