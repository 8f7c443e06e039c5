"""The HTML of the interface document, from its Markdown."""

from collections.abc import Collection, Sequence
from itertools import pairwise

from markdown_it import MarkdownIt

from navmsg.firmware.typesetting.equations import typeset
from navmsg.firmware.typesetting.sections import anchor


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
    return parser.renderer.render(tokens, parser.options, {})
