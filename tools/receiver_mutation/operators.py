"""The mutation operators. Each mutant changes the syntax tree in one place."""

import ast
import copy
import struct
from collections.abc import Iterator
from dataclasses import dataclass

_OPERATORS: dict[type, tuple[type, ...]] = {
    ast.Add: (ast.Sub,), ast.Sub: (ast.Add,), ast.Mult: (ast.Div,), ast.Pow: (ast.Mult,),
    ast.Div: (ast.Mult, ast.FloorDiv), ast.FloorDiv: (ast.Mult,), ast.Mod: (ast.FloorDiv,),
    ast.LShift: (ast.RShift,), ast.RShift: (ast.LShift,),
    ast.BitAnd: (ast.BitOr,), ast.BitOr: (ast.BitAnd,), ast.BitXor: (ast.BitOr,),
    ast.And: (ast.Or,), ast.Or: (ast.And,), ast.Eq: (ast.NotEq,), ast.NotEq: (ast.Eq,),
    ast.Lt: (ast.LtE, ast.GtE), ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.LtE), ast.GtE: (ast.Gt, ast.Lt),
    ast.Is: (ast.IsNot,), ast.IsNot: (ast.Is,), ast.In: (ast.NotIn,), ast.NotIn: (ast.In,),
}  # fmt: skip
_CALLS = {
    "math.sin": ("math.cos({0})", "single(math.sin({0}))"),
    "math.cos": ("math.sin({0})", "single(math.cos({0}))"),
    "math.sqrt": ("{0}", "single(math.sqrt({0}))"),
    "math.atan2": (
        "math.atan(({0}) / ({1}))",
        "math.atan2({1}, {0})",
        "single(math.atan2({0}, {1}))",
    ),
    "math.hypot": ("single(math.hypot({all}))",),
    "math.floor": ("math.trunc({0})", "math.ceil({0})"),
    "math.trunc": ("math.floor({0})",),
    "math.copysign": ("{0}",),
    "abs": ("{0}",),
    "min": ("max({all})", "{0}", "{1}"),
    "max": ("min({all})", "{0}", "{1}"),
    "any": ("all({all})",),
    "all": ("any({all})",),
    "float": ("single(float({0}))", "round(float({0}), 3)"),
    "int": ("int32(int({all}))",),
}


def single(value: object) -> object:
    """As a C float holds it."""
    return struct.unpack("f", struct.pack("f", value))[0] if isinstance(value, float) else value


def int32(value: int) -> int:
    return (value + 2**31) % 2**32 - 2**31


HELPERS = {"single": single, "int32": int32}


@dataclass(frozen=True)
class Mutant:
    module: str
    definition: ast.FunctionDef | ast.Assign
    lines: range
    """Of the statement, or of the head of a compound one."""
    node: ast.AST
    replacement: ast.AST

    def source(self) -> str:
        """Of the changed definition."""
        return ast.unparse(copy.deepcopy(self.definition, {id(self.node): self.replacement}))

    def __str__(self) -> str:
        line, column = getattr(self.node, "lineno", 0), getattr(self.node, "col_offset", 0)
        place = f"{self.module}.py:{line}:{column}"
        return f"{place} {{{ast.unparse(self.node)[:80]} => {ast.unparse(self.replacement)[:80]}}}"


def _expression(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def _changed(node: ast.AST, **parts: object) -> ast.AST:
    other = copy.copy(node)
    vars(other).update(parts)
    return other


def _other_constants(value: object) -> list[object]:
    """An integer is off by one. A real number is doubled, or has only a float's digits."""
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1]
    if isinstance(value, float):
        return [other for other in (2 * value or 1.0, single(value)) if other != value]
    return []


def _replacements(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp):
        yield from (_changed(node, op=other()) for other in _OPERATORS[type(node.op)])
    match node:
        case ast.BinOp(left, ast.Add() | ast.Sub(), _):
            yield left  # a forgotten term
        case ast.BoolOp(_, values):
            yield from (
                _changed(node, values=[*values[:n], *values[n + 1 :]]) for n in range(len(values))
            )
        case ast.UnaryOp(_, operand):
            yield operand
        case ast.Compare(_, ops, _):
            for n, op in enumerate(ops):
                yield from (
                    _changed(node, ops=[*ops[:n], other(), *ops[n + 1 :]])
                    for other in _OPERATORS[type(op)]
                )
        case ast.Constant(value):
            yield from (_expression(repr(other)) for other in _other_constants(value))
        case ast.Call(function, arguments):
            words = [ast.unparse(argument) for argument in arguments]
            for pattern in _CALLS.get(ast.unparse(function), ()):
                yield _expression(pattern.format(*words, all=", ".join(words)))
        case ast.Subscript(
            ast.Name("p"), _, ast.Load()
        ):  # a parameter is ignored, or kept in a float
            yield from (_expression("0.0"), _expression(f"single({ast.unparse(node)})"))
        case (
            ast.Expr(ast.Call())
            | ast.AugAssign()
            | ast.Delete()
            | ast.Raise()
            | ast.Break()
            | ast.Continue()
        ):
            yield ast.Pass()


def _sites(statement: ast.stmt) -> Iterator[tuple[range, ast.AST, ast.AST]]:
    """Each change in a statement and in those within it. Annotations and default values stay."""
    head: list[ast.AST] = [statement]
    match statement:
        case ast.FunctionDef() | ast.Try():
            head = []
        case (
            ast.If(test)
            | ast.While(test)
            | ast.For(_, test)
            | ast.AnnAssign(_, _, ast.expr() as test)
        ):
            head = [test]
    for root in head:
        lines = range(statement.lineno, getattr(root, "end_lineno", statement.lineno) + 1)
        for node in ast.walk(root):
            yield from ((lines, node, other) for other in _replacements(node))
        tests = [node.test for node in ast.walk(root) if isinstance(node, ast.IfExp)]
        for test in [*tests, statement.test] if isinstance(statement, ast.If) else tests:
            yield from ((lines, test, ast.Constant(fixed)) for fixed in (True, False))
        match statement:
            case ast.Assign(_, ast.BinOp() as value) | ast.Return(ast.BinOp() as value):
                if not isinstance(value.op, ast.LShift | ast.BitOr):
                    yield lines, value, _expression(f"single({ast.unparse(value)})")
    for child in ast.iter_child_nodes(statement):
        for inner in child.body if isinstance(child, ast.ExceptHandler) else [child]:
            if isinstance(inner, ast.stmt):
                yield from _sites(inner)


def mutants_of(module: str, source: str) -> Iterator[Mutant]:
    """Of a module's functions and constants."""
    for definition in ast.parse(source).body:
        if isinstance(definition, ast.FunctionDef | ast.Assign):
            yield from (Mutant(module, definition, *site) for site in _sites(definition))
