"""Mutations drawn at random, so that nobody's idea of the tests has a part in choosing them."""

import ast
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from tools.mutations.catalogue import Mutation

_OPERATORS: dict[type[ast.operator], tuple[str, str]] = {
    ast.Add: ("+", "-"),
    ast.Sub: ("-", "+"),
    ast.Mult: ("*", "/"),
    ast.Div: ("/", "*"),
}
_ATTRIBUTES = {"sin": "cos", "cos": "sin"}
_TRANSPOSES = ("T", "mT")


class _Change(NamedTuple):
    """Of a span of one line. Columns count bytes of UTF-8, as Python's parser does."""

    line: int
    start: int
    stop: int
    text: str


def _operator_change(
    operator: ast.operator, left: ast.expr, right: ast.expr, lines: list[bytes]
) -> Iterator[_Change]:
    if type(operator) in _OPERATORS and left.end_lineno == right.lineno:
        old, new = _OPERATORS[type(operator)]
        column = lines[right.lineno - 1].index(old.encode(), left.end_col_offset)
        yield _Change(right.lineno, column, column + 1, new)


def _changes(node: ast.AST, lines: list[bytes]) -> Iterator[_Change]:
    """The slips of a formula: a wrong operator, a lost sign or transpose, sine for cosine."""
    if isinstance(node, ast.JoinedStr | ast.Raise):  # the words of a message
        return
    if isinstance(node, ast.BinOp):
        yield from _operator_change(node.op, node.left, node.right, lines)
    elif isinstance(node, ast.AugAssign):
        yield from _operator_change(node.op, node.target, node.value, lines)
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        if not isinstance(node.operand, ast.Constant):  # which is mostly an index
            yield _Change(node.lineno, node.col_offset, node.col_offset + 1, "")
    elif isinstance(node, ast.Attribute) and node.end_lineno and node.end_col_offset:
        start = node.end_col_offset - len(node.attr)
        if node.attr in _ATTRIBUTES:
            yield _Change(node.end_lineno, start, node.end_col_offset, _ATTRIBUTES[node.attr])
        elif node.attr in _TRANSPOSES:
            yield _Change(node.end_lineno, start - 1, node.end_col_offset, "")
    for child in ast.iter_child_nodes(node):
        yield from _changes(child, lines)


def _candidates(root: Path, listed: Mutation) -> Iterator[Mutation]:
    source = (root / listed.file).read_text(encoding="utf-8")
    lines = source.encode().split(b"\n")
    for change in _changes(ast.parse(source), lines):
        line = lines[change.line - 1]
        changed = line[: change.start] + change.text.encode() + line[change.stop :]
        old, new = line.decode().strip(), changed.decode().strip()
        if source.count(old) == 1:
            name = f"{listed.file}:{change.line}:{change.start + 1}"
            yield replace(listed, name=name, old=old, new=new)


def draw_mutations(root: Path, listed: Sequence[Mutation], count: int, seed: int) -> list[Mutation]:
    """New mutations of the files that the listed ones are in, to be tried on the same tests."""
    by_file = {mutation.file: mutation for mutation in listed}
    candidates = [fresh for one in by_file.values() for fresh in _candidates(root, one)]
    return random.Random(seed).sample(candidates, min(count, len(candidates)))
