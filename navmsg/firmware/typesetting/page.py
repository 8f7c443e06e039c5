"""The HTML of the interface document, from its Markdown."""

from collections.abc import Collection, Sequence
from html import escape
from itertools import pairwise

from markdown_it import MarkdownIt

from navmsg.firmware.typesetting.equations import typeset
from navmsg.firmware.typesetting.sections import anchor

_LONG_LISTING_LINES = 60  # a longer one is set in columns


def html_body(markdown: str, drawings: Sequence[str], parameters: Collection[str]) -> str:
    """A fence `text bitmap N` becomes drawing N, counted from 1, and `text equations` MathML."""
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(markdown)
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", anchor(following.content))
        elif token.type == "paragraph_open" and following.content == "**Contents**":
            token.attrSet("class", "contents")
    for token in (token for token in tokens if token.type == "fence"):
        match token.info.split():
            case ["text", "equations"]:
                token.type, token.content = "html_block", typeset(token.content, parameters)
            case ["text", "bitmap", number]:
                token.type, token.content = "html_block", drawings[int(number) - 1]
            case _ if token.content.count("\n") > _LONG_LISTING_LINES:
                listing = f'<pre class="long">{escape(token.content)}</pre>\n'
                token.type, token.content = "html_block", listing
    return parser.renderer.render(tokens, parser.options, {})
