"""Eight numbers in vector registers, for compiled code. Numba vectorises only whole loops."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

_WIDTH = 8
_VECTOR, _INDEX = ir.VectorType(ir.DoubleType(), _WIDTH), ir.IntType(32)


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
        array = context.make_array(row)(context, builder, arguments[0])
        return builder.load(builder.bitcast(array.data, _VECTOR.as_pointer()), align=8)

    return (_LANES(row), emit) if (row.dtype, row.layout) == (types.float64, "C") else None


@intrinsic
def plus_times(_: Any, total: Any, factor: Any, lanes: Any) -> Any:
    """`total` + `factor` · `lanes`."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        spread = _VECTOR(ir.Undefined)
        for lane in range(_WIDTH):
            spread = builder.insert_element(spread, arguments[1], _INDEX(lane))
        product = builder.fmul(spread, arguments[2], flags=["contract"])
        return builder.fadd(arguments[0], product, flags=["contract"])

    return _LANES(total, types.float64, lanes), emit


@intrinsic
def unpacked(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers = [builder.extract_element(arguments[0], _INDEX(lane)) for lane in range(_WIDTH)]
        return context.make_tuple(builder, signature.return_type, numbers)

    return types.UniTuple(types.float64, _WIDTH)(lanes), emit
