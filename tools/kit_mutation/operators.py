"""The mutation operators. Each mutant changes the C in one place."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tools.kit_mutation.c_source import Definition, Token, closing

# The generated C has a space on both sides of a binary operator, and of no other.
_BINARY = {
    "+": ("-",), "-": ("+",), "*": ("/",), "/": ("*",), "%": ("/",),
    "<<": (">>",), ">>": ("<<",), "&": ("|",), "|": ("&",), "^": ("|",),
    "+=": ("-=", "="), "-=": ("+=", "="), "*=": ("/=",), "/=": ("*=",),
    "<<=": (">>=",), ">>=": ("<<=",), "^=": ("|=",), "|=": ("&=",), "&=": ("|=",),
    "<": ("<=", ">="), "<=": ("<", ">"), ">": (">=", "<="), ">=": (">", "<"),
    "==": ("!=",), "!=": ("==",), "&&": ("||",), "||": ("&&",),
}  # fmt: skip
_UNARY = {"-": "", "!": "", "~": "", "++": "--", "--": "++"}
_CALLS = {
    "sin": ("cos", "sinf"), "cos": ("sin", "cosf"), "tan": ("sin", "tanf"),
    "asin": ("acos", "asinf"), "acos": ("asin", "acosf"), "atan2": ("atan2f",),
    "sqrt": ("", "sqrtf"), "hypot": ("fmax", "hypotf"), "pow": ("powf",), "exp": ("expf",),
    "fabs": ("",), "fmin": ("fmax",), "fmax": ("fmin",), "fmod": ("remainder", "fmodf"),
    "round": ("trunc", "floor", "rint"), "floor": ("trunc", "round"), "ceil": ("floor", "round"),
    "INT64_C": ("(int32_t)",), "UINT64_C": ("(uint32_t)",),
}  # fmt: skip
_NAMES = {
    "double": "float", "int64_t": "int32_t", "uint64_t": "uint32_t", "int32_t": "int16_t",
    "uint32_t": "uint16_t", "uint16_t": "uint8_t", "int8_t": "uint8_t",
    "X": "Y", "Y": "Z", "Z": "X", "break": "continue", "continue": "break",
}  # fmt: skip
_STATEMENT = re.compile(r"[*(]*[A-Za-z_][\w.>\[\]\-+ ]*?( [-+*/^|&<>]*= |\+\+;|--;)|\w+\(")


@dataclass(frozen=True)
class Mutant:
    file: str
    definition: Definition
    start: int
    end: int
    replacement: str

    def applied(self, text: str) -> str:
        return text[: self.start] + self.replacement + text[self.end :]

    def described(self, text: str) -> str:
        """Such as `dot: return a[X] {* => /} b[X]`."""
        before = text[text.rfind("\n", 0, self.start) + 1 : self.start].lstrip()
        after = text[self.end : text.index("\n", self.end)]
        change = f"{{{' '.join(text[self.start : self.end].split())} => {self.replacement}}}"
        return f"{self.definition.name}: {before[-70:]}{change}{after[:60]}"


def _other_numbers(text: str) -> list[str]:
    """An integer is off by one. A real number is doubled, or has only a float's digits."""
    if text.lower().startswith("0x"):
        digits = text.rstrip("uUlL")
        return [hex(int(digits, 16) ^ 1) + text[len(digits) :]]
    digits = text.rstrip("uUlLf")
    suffix = text[len(digits) :]
    if digits.isdigit():
        return [f"{other}{suffix}" for other in (int(digits) + 1, int(digits) - 1) if other >= 0]
    value = float(digits)
    with np.errstate(over="ignore"):
        others = (2 * value or 1.0, float(np.float32(value)))
    return [repr(other) for other in others if other != value and np.isfinite(other)]


def _replacements(text: str, token: Token, following: str) -> list[str]:
    if token.kind == "number":
        return _other_numbers(token.text)
    if token.text in _CALLS and following == "(":
        return list(_CALLS[token.text])
    if token.text in _NAMES:
        return [_NAMES[token.text]]
    if text[token.start - 1].isspace() and text[token.end].isspace():
        return list(_BINARY.get(token.text, ()))
    return [_UNARY[token.text]] if token.text in _UNARY else []


def _first_outside_brackets(tokens: list[Token], index: int, sign: str) -> int:
    while tokens[index].text != sign:
        index = closing(tokens, index) + 1 if tokens[index].text in ("(", "[", "{") else index + 1
    return index


def _wider_changes(text: str, tokens: list[Token], index: int) -> Iterator[tuple[int, int, str]]:
    """Of more than one token, from that at an index: start, end and replacement."""
    token = tokens[index]
    if token.text == "if":
        start, end = tokens[index + 1].end, tokens[closing(tokens, index + 1)].start
        yield start, end, "0"
        yield start, end, "1"
    elif token.text == "atan2":
        comma = tokens[_first_outside_brackets(tokens, index + 2, ",")]
        last = tokens[closing(tokens, index + 1)]
        y, x = text[tokens[index + 1].end : comma.start], text[comma.end : last.start].strip()
        yield token.start, last.end, f"atan(({y}) / ({x}))"
        yield token.start, last.end, f"atan2({x}, {y})"
    elif index > 0 and tokens[index - 1].text in (";", "{", "}") and token.kind == "name":
        starts_line = not text[text.rfind("\n", 0, token.start) : token.start].strip()
        first_words = text[token.start : text.index("\n", token.start)]
        is_declaration = tokens[index + 1].kind == "name" or tokens[index + 1].text == "*"
        is_keyword = token.text in ("return", "else", "for", "while")
        if starts_line and _STATEMENT.match(first_words) and not (is_declaration or is_keyword):
            yield token.start, tokens[_first_outside_brackets(tokens, index, ";")].start, ""


def mutants_of(file: str, text: str, definition: Definition) -> Iterator[Mutant]:
    tokens = definition.tokens
    for index, token in enumerate(tokens):
        following = tokens[index + 1].text if index + 1 < len(tokens) else ""
        is_array_size = token.kind == "number" and following == "]" and _declares(tokens, index)
        if not is_array_size:  # a longer array is the same, and a shorter one is no valid C
            for replacement in _replacements(text, token, following):
                yield Mutant(file, definition, token.start, token.end, replacement)
        if definition.kind == "function":
            for start, end, replacement in _wider_changes(text, tokens, index):
                yield Mutant(file, definition, start, end, replacement)


def _declares(tokens: list[Token], index: int) -> bool:
    """Whether the number at an index stands as in `double position[3]`."""
    if index < 3 or tokens[index - 1].text != "[":
        return False
    return tokens[index - 3].kind == "name" and tokens[index - 3].text not in ("return", "else")
