"""Bit operations that numba lacks, as portable LLVM instructions."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def lowest_set_bit(_context: Any, mask: Any) -> Any:
    """The position of the lowest set bit of a non-zero uint64."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 1))

    return types.uint64(types.uint64), generate


@intrinsic
def float_bits(_context: Any, value: Any) -> Any:
    """The bits of a float64."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], ir.IntType(64))

    return types.uint64(types.float64), generate


@intrinsic
def mask_below(_context: Any, words: Any, cuts: Any, start: Any) -> Any:
    """A uint64 whose bit i says whether `words[start + i] >> 1 < cuts[start + i]`.

    Both are contiguous uint32 arrays. Dropping a bit lets a cut of 2**31 stand for certainty.
    LLVM splits the 64 lanes into whatever vectors the CPU has.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = ir.VectorType(ir.IntType(32), 64)

        def load(index: int) -> Any:
            array = context.make_array(signature.args[index])(context, builder, arguments[index])
            address = builder.gep(array.data, [arguments[2]])
            return builder.load(builder.bitcast(address, lanes.as_pointer()), align=4)

        halves = builder.lshr(load(0), ir.Constant(lanes, [1] * 64))
        return builder.bitcast(builder.icmp_unsigned("<", halves, load(1)), ir.IntType(64))

    return types.uint64(words, cuts, types.int64), generate
