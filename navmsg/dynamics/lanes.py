"""Eight numbers in vector registers, for compiled code. Numba vectorises only whole loops.

Each function is a numba intrinsic: it is called with the types of its arguments, and returns its
signature and a function that emits its LLVM instructions.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

_WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), _WIDTH)
_INDEX = ir.IntType(32)


class _Lanes(types.Type):  # type: ignore[misc]
    """Numba's name for the vector."""


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _Lanes("navmsg.lanes")


@intrinsic
def packed(_: Any, row: Any) -> Any:
    """From a contiguous row of eight numbers."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        (row_value,) = arguments
        array = context.make_array(row)(context, builder, row_value)
        return builder.load(builder.bitcast(array.data, _VECTOR.as_pointer()), align=8)

    if row.dtype != types.float64 or row.layout != "C":
        return None  # numba then refuses the call
    return _LANES(row), emit


@intrinsic
def multiply_add(_: Any, total: Any, factor: Any, lanes: Any) -> Any:
    """`total` + `factor` · `lanes`."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        total_value, factor_value, lanes_value = arguments
        factors = _VECTOR(ir.Undefined)
        for lane in range(_WIDTH):
            factors = builder.insert_element(factors, factor_value, _INDEX(lane))
        product = builder.fmul(factors, lanes_value, flags=["contract"])
        return builder.fadd(total_value, product, flags=["contract"])

    return _LANES(total, types.float64, lanes), emit


@intrinsic
def unpacked(_: Any, lanes: Any) -> Any:
    """As a tuple of eight numbers."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (vector,) = arguments
        numbers = [builder.extract_element(vector, _INDEX(lane)) for lane in range(_WIDTH)]
        return context.make_tuple(builder, signature.return_type, numbers)

    return types.UniTuple(types.float64, _WIDTH)(lanes), emit
