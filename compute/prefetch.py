"""Asking the processor for memory before a kernel needs it, so that the waits for scattered reads overlap."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_READ, _KEEP_IN_ALL_CACHES, _DATA = 0, 3, 1


def _prefetch(context: Any, array: Any, index: Any) -> Any:
    """Start to fetch ``array[index]`` into the cache, and do not wait.

    The index may lie beyond the array's end. In a table, it counts the items row after row.
    """

    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = target.make_array(array)(target, builder, arguments[0]).data
        item = builder.gep(data, [target.cast(builder, arguments[1], index, types.intp)])
        address, number = builder.bitcast(item, ir.IntType(8).as_pointer()), ir.IntType(32)
        declared = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], declared)
        builder.call(function, [address, number(_READ), number(_KEEP_IN_ALL_CACHES), number(_DATA)])

    return types.void(array, index), generate


prefetch: Any = intrinsic(_prefetch)
