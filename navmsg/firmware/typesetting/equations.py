"""Equations in plain Unicode, as the Markdown has them, typeset as MathML.

A line is a formula, a remark after `#`, or both. The notation is that of the chapters:

- `a·b/c·d` is the fraction of a·b over c, times d. Brackets around either part are dropped.
- `x²`, `2^scale` and `√(1 − e²)` are what they look like.
- `ωₑ`, `k1`, `p_x` and `P[k − 1]` have subscripts. The name of a parameter stays as it is.
"""

import re
import unicodedata
from collections.abc import Collection
from html import escape

_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ⁿᵏᵐᵀ", "₀₁₂₃₄₅₆₇₈₉ₑₙ"
_ON_THE_LINE = str.maketrans(_RAISED + _LOWERED, "0123456789−nkmT0123456789en")
_ACCENTS = {"\N{COMBINING DOT ABOVE}": "˙", "\N{COMBINING CIRCUMFLEX ACCENT}": "^"}
_LETTER = "[A-Za-zΑ-ΡΤ-Ωα-ω]"  # without Σ, which is an operator
_TOKEN = re.compile(
    rf"{_LETTER}(?:{_LETTER}|[0-9\u0302\u0307]|[_.](?=[A-Za-z0-9]))*"
    rf"|[0-9]+(?:\.[0-9]+)?(?:e[-+][0-9]+)?|[{_RAISED}]+|[{_LOWERED}]+|\S"
)
_SYMBOL = re.compile(rf"([δΔ]?)({_LETTER})([\u0302\u0307]?)(?:_(\w+)|([0-9]+))?")
_FUNCTIONS = ("sin", "cos", "asin", "atan2", "max", "min", "mod", "abs")
_CLOSING = {"(": ")", "[": "]", "|": "|"}
_PRODUCTS = ("·", "×", "∗")
_BETWEEN_TERMS = ("+", "−", "=", "≤", "≥", "<", ">", ",", ";", ":", "Σ", "…")
_THIN_SPACE = '<mspace width="0.17em"></mspace>'


class _Unreadable(Exception):
    """The formula is not in the notation."""


def _row(parts: list[str]) -> str:
    return f"<mrow>{''.join(parts)}</mrow>"


def _operator(sign: str, starts: bool = False) -> str:
    if sign == "·":
        return '<mo lspace="0.1em" rspace="0.1em">·</mo>'
    if sign in ",;:":
        return f'<mo rspace="0.6em">{sign}</mo>'
    return f'<mo form="{"prefix" if starts else "infix"}">{escape(sign)}</mo>'


class _Formula:
    """A parser by recursive descent. Each method takes its tokens and returns their MathML."""

    def __init__(self, text: str, parameters: Collection[str]) -> None:
        self.tokens = _TOKEN.findall(unicodedata.normalize("NFD", text))
        self.tokens = ["−" if token == "-" else token for token in self.tokens]
        self.parameters = parameters
        self.closers: list[str] = []
        self.unbracketed: dict[str, str] = {}  # by the MathML of a bracket, that of its content

    def _next(self) -> str:
        return self.tokens[0] if self.tokens else ""

    def _take(self) -> str:
        if not self.tokens:
            raise _Unreadable
        return self.tokens.pop(0)

    def _is_at_end(self) -> bool:
        return not self.tokens or self.tokens[:1] == self.closers[-1:]

    def _bare(self, mathml: str) -> str:
        return self.unbracketed.get(mathml, mathml)

    def terms(self) -> list[str]:
        """Each with the sign before it. A line may break between them."""
        terms: list[str] = []
        while not self._is_at_end():
            parts: list[str] = []
            while self._next() in _BETWEEN_TERMS:
                sign = self._take()
                is_unary = sign == "−" and bool(parts or (self.closers and not terms))
                parts.append(_operator(sign, starts=is_unary))
            if not self._is_at_end():
                parts.append(self._product())
            terms.append("".join(parts))
        return terms

    def _product(self) -> str:
        parts = [self._juxtaposed()]
        while self._next() in (*_PRODUCTS, "/"):
            sign, factor = self._take(), self._juxtaposed()
            if sign == "/":
                above = self._bare(parts[0]) if len(parts) == 1 else _row(parts)
                parts = [f"<mfrac>{above}{self._bare(factor)}</mfrac>"]
            else:
                parts += [_operator(sign), factor]
        return _row(parts)

    def _juxtaposed(self) -> str:
        """Factors with no sign between them, as in `sin 2f`."""
        parts = [self._scripted()]
        while not self._is_at_end() and self._next() not in (*_PRODUCTS, "/", *_BETWEEN_TERMS):
            parts.append(self._scripted())
        return parts[0] if len(parts) == 1 else _row(parts)

    def _scripted(self) -> str:
        is_function = self._next() in _FUNCTIONS
        base = self._atom()
        while token := self._next():
            if token[0] in _RAISED + _LOWERED:
                tag = "msup" if token[0] in _RAISED else "msub"
                script = _Formula(self._take().translate(_ON_THE_LINE), ()).terms()
                base = f"<{tag}>{base}{_row(script)}</{tag}>"
            elif token == "^":
                self._take()
                base = f"<msup>{base}{self._bare(self._atom())}</msup>"
            elif token == "[":
                base = f"<msub>{base}{self._bare(self._atom())}</msub>"
            elif token in "′'":
                self._take()
                base = f"<mrow>{base}<mi>′</mi></mrow>"
            else:
                break
        return _row([base, _THIN_SPACE]) if is_function and self._next() != "(" else base

    def _atom(self) -> str:
        token = self._take()
        if token in _CLOSING:
            return self._bracket(token)
        if token == "√":
            return f"<msqrt>{self._bare(self._atom())}</msqrt>"
        if token[0] in "0123456789":
            return f"<mn>{token}</mn>"
        if re.match(_LETTER, token):
            return self._name(token)
        if token == "Σ":
            return _operator(token, starts=True)
        if token in "!°":
            return f"<mi>{token}</mi>"
        raise _Unreadable

    def _bracket(self, opening: str) -> str:
        self.closers.append(_CLOSING[opening])
        content = _row(self.terms())
        self.closers.pop()
        fence = f'<mo stretchy="{str("<mfrac>" in content).lower()}" lspace="0" rspace="0">'
        whole = f"<mrow>{fence}{opening}</mo>{content}{fence}{self._take()}</mo></mrow>"
        if opening != "|":
            self.unbracketed[whole] = content
        return whole

    def _name(self, name: str) -> str:
        if name in self.parameters and len(name) > 1:
            return f'<mi class="parameter">{name}</mi>'
        symbol = _SYMBOL.fullmatch(name)
        if not symbol:
            return f"{_THIN_SPACE}<mi>{name}</mi>" if name == "mod" else f"<mi>{name}</mi>"
        prefix, letter, accent, word, digits = symbol.groups()
        base = f"<mi>{letter}</mi>"
        if accent:
            base = f'<mover accent="true">{base}<mo>{_ACCENTS[accent]}</mo></mover>'
        if word or digits:
            subscript = f"<mi>{word}</mi>" if word else f"<mn>{digits}</mn>"
            base = f"<msub>{base}{subscript}</msub>"
        return _row([f"<mi>{prefix}</mi>", base]) if prefix else base


def _sides(formula: str, parameters: Collection[str]) -> tuple[str, str]:
    """What stands before the first equals sign, and the rest."""
    left, equals, right = formula.partition(" = ")
    sides = (left, equals + right) if equals else ("", formula)
    try:
        before, after = (_Formula(side, parameters).terms() for side in sides)
    except _Unreadable:  # as in the chapter of someone's own model: shown as it was written
        return "", f"<code>{escape(formula.strip())}</code>"
    math = '<math displaystyle="true">{}</math>'.format
    return math("".join(before)) if before else "", "<wbr>".join(map(math, after))


def typeset(block: str, parameters: Collection[str]) -> str:
    """The HTML of a block of equations, aligned at their equals signs."""
    rows = []
    for line in filter(str.strip, block.splitlines()):
        formula, _, remark = line.partition("#")
        left, right = _sides(formula, parameters)
        aside = f"<small>{escape(remark.strip())}</small>" if remark else ""
        rows.append(f"<div><span>{left}</span><span>{right}</span>{aside}</div>\n")
    return f'<div class="equations">\n{"".join(rows)}</div>\n'
