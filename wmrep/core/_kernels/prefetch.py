"""A hint to the processor, for Numba kernels that would otherwise wait for memory."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from wmrep.core._kernels.simd import intrinsic

LINE_BYTES = 64  # what one hint fetches


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to fetch item `index` of a flattened array. It changes nothing, even past the end."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        to_read, second_cache, is_data = map(cgutils.int32_t, (0, 2, 1))
        builder.call(hint, [address, to_read, second_cache, is_data])
        return context.get_dummy_value()

    return types.void(array, types.intp), generate
