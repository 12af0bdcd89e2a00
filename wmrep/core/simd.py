"""A short vector of doubles for Numba kernels.

Numba does not keep sums over small inner loops in vector registers. With this type a kernel
reads like scalar code and does `WIDTH` problems at once. LLVM lowers it to whatever the
processor has. `load` and `store` check no bounds and need C-contiguous float64 arrays.

Numba's cache watches only a kernel's own file. After an edit here, delete the `.nbi` files.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

intrinsic: Any = extending.intrinsic  # its annotations keep the first argument, which callers omit

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class Lanes(types.Type):
    """Numba's type for `WIDTH` doubles."""

    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = Lanes()


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [args[1]])


def _is_plain(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """Read vector number `index` of `array`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return (_LANES(array, types.intp), generate) if _is_plain(array) else None


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Write vector number `index` of `array`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=8)
        return context.get_dummy_value()

    return (types.void(array, types.intp, _LANES), generate) if _is_plain(array) else None


@intrinsic
def splat(typing: Any, value: Any) -> Any:
    """Repeat a number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.Constant(_VECTOR, ir.Undefined)
        for lane in range(WIDTH):
            vector = builder.insert_element(vector, args[0], cgutils.int32_t(lane))
        return vector

    return _LANES(types.float64), generate


@intrinsic
def nan_unless_above(typing: Any, value: Any, floor: Any) -> Any:
    """Keep the lanes of `value` that exceed `floor`; the others become NaN."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        nan = ir.Constant(_VECTOR, [float("nan")] * WIDTH)
        return builder.select(builder.fcmp_ordered(">", *args), args[0], nan)

    return _LANES(_LANES, _LANES), generate


@intrinsic
def if_at_least(typing: Any, value: Any, floor: Any, then: Any, otherwise: Any) -> Any:
    """Take `then` in the lanes where `value` reaches `floor`, and `otherwise` in the rest."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">=", *args[:2]), *args[2:])

    return _LANES(_LANES, _LANES, _LANES, _LANES), generate


@intrinsic
def larger(typing: Any, first: Any, second: Any) -> Any:
    """Take the larger value in each lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *args), *args)

    return _LANES(_LANES, _LANES), generate


def _define(operators: tuple[Any, Any], instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args, flags=("contract",))

        return _LANES(_LANES, _LANES), generate

    def select(left: Any, right: Any) -> Any:
        if left == _LANES and right == _LANES:
            return lambda left, right: apply(left, right)
        return None

    for function in operators:
        overload(function, strict=False)(select)


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv, operator.itruediv), "fdiv")
