"""Just enough of C's structure: its tokens, and the definition in which each one stands."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_TOKEN = re.compile(
    r"""(?P<skipped>/\*.*?\*/|//[^\n]*|^[ ]*\#(?!define)[^\n]*|"(?:\\.|[^"\\])*")
    |(?P<define>^[ ]*\#define)
    |(?P<number>0[xX][0-9a-fA-F]+[uUlL]*|\d+\.?\d*(?:[eE][-+]?\d+)?[uUlLf]*)
    |(?P<name>[A-Za-z_]\w*)
    |(?P<sign><<=|>>=|->|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^<>=!]=|\S)""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")


@dataclass(frozen=True)
class Token:
    kind: str
    text: str
    start: int
    end: int


@dataclass(frozen=True)
class Definition:
    kind: str
    """function, table (any initialised constant), macro or type."""
    name: str
    tokens: list[Token]


def tokens_of(text: str) -> list[Token]:
    return [
        Token(str(match.lastgroup), match.group(), match.start(), match.end())
        for match in _TOKEN.finditer(text)
        if match.lastgroup != "skipped"
    ]


def closing(tokens: list[Token], opening: int) -> int:
    """The index of the bracket that closes the one at an index."""
    depth = 0
    for index in range(opening, len(tokens)):
        if tokens[index].text in _OPENING:
            depth += 1
        elif tokens[index].text in _CLOSING:
            depth -= 1
            if depth == 0:
                return index
    raise ValueError(f"no bracket closes that at character {tokens[opening].start}")


def _definition_at(text: str, tokens: list[Token], first: int) -> Definition:
    if tokens[first].kind == "define":
        end_of_line = text.index("\n", tokens[first].end)
        last = first
        while last + 1 < len(tokens) and tokens[last + 1].start < end_of_line:
            last += 1
        return Definition("macro", tokens[first + 1].text, tokens[first : last + 1])

    kind, name, index = "type", "", first
    while tokens[index].text != ";":
        if tokens[index].text == "=":
            kind = "table"
        elif tokens[index].text in _OPENING:
            is_body = tokens[index].text == "{" and tokens[index - 1].text == ")"
            index = closing(tokens, index)
            if is_body:
                kind = "function"
                break
        elif tokens[index].kind == "name" and kind == "type":
            name = tokens[index].text
        index += 1
    return Definition(kind, name, tokens[first : index + 1])


def definitions_of(text: str) -> list[Definition]:
    tokens = tokens_of(text)
    definitions, first = [], 0
    while first < len(tokens):
        definitions.append(_definition_at(text, tokens, first))
        first += len(definitions[-1].tokens)
    return definitions


def reached(definitions: list[Definition], names: Iterable[str]) -> list[Definition]:
    """The types, and the definitions that the names lead to, whether any case runs them or not."""
    wanted = set(names)
    while True:
        found = [each for each in definitions if each.name in wanted or each.kind == "type"]
        named = {token.text for each in found if each.kind != "type" for token in each.tokens}
        if named <= wanted:
            return found
        wanted |= named
