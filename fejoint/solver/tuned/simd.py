"""Vector instructions for kernels whose loops are too short for the compiler to vectorise well.

A vector is 32 bytes of a contiguous 1-D array: 8 singles or 4 doubles. LLVM splits it to suit the
processor. Nothing checks bounds, so an array must be padded to the end of its last vector.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import models, register_model

SINGLES, DOUBLES = 8, 4
_FLAGS = ("contract",)
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic(prefer_literal=True)


class Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.count = dtype, 256 // dtype.bitwidth
        super().__init__(f"Vector({dtype})")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Float | types.Integer) else None


@register_model(Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.count))


def pointer_to(context: Any, builder: Any, signature: Any, arguments: Any, of: Any) -> Any:
    if signature.args[0].layout != "C":
        raise TypeError(f"vectors need a contiguous array, not {signature.args[0]}")
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), of.as_pointer())


def filled(builder: Any, vector: Any, value: Any) -> Any:
    lane = ir.IntType(32)
    first = builder.insert_element(vector(ir.Undefined), value, lane(0))
    return builder.shuffle_vector(first, first, ir.VectorType(lane, vector.count)(None))


@intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """Integers of 16 bits come as singles."""
    short = array.dtype == types.int16

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        held = ir.VectorType(ir.IntType(16), vector.count) if short else vector
        loaded = builder.load(pointer_to(context, builder, signature, arguments, held), align=2)
        return builder.sitofp(loaded, vector) if short else loaded

    return Vector(types.float32 if short else array.dtype)(array, types.intp), code


@intrinsic
def store(_: Any, array: Any, at: Any, vector: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = pointer_to(context, builder, signature, arguments, arguments[2].type)
        builder.store(arguments[2], address, align=4)

    return types.void(array, types.intp, Vector(array.dtype)), code


@intrinsic
def load_doubles(_: Any, array: Any, at: Any) -> Any:
    """From singles or doubles."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        held = ir.VectorType(context.get_value_type(array.dtype), DOUBLES)
        loaded = builder.load(pointer_to(context, builder, signature, arguments, held), align=4)
        return builder.fpext(loaded, context.get_value_type(signature.return_type))

    return Vector(types.float64)(array, types.intp), code


@intrinsic
def store_singles(_: Any, array: Any, at: Any, doubles: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        held = ir.VectorType(ir.FloatType(), DOUBLES)
        address = pointer_to(context, builder, signature, arguments, held)
        builder.store(builder.fptrunc(arguments[2], held), address, align=4)

    fits = array.dtype == types.float32
    return (types.void(array, types.intp, Vector(types.float64)), code) if fits else None


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """A vector with this value in every lane."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return filled(builder, context.get_value_type(signature.return_type), arguments[0])

    return Vector(value)(value), code


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(arguments[0], arguments[1], flags=_FLAGS)
        return builder.fadd(product, arguments[2], flags=_FLAGS)

    return a(a, a, a), code


@intrinsic
def sum_of(_: Any, singles: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        real = ir.FloatType()
        kind = ir.FunctionType(real, [real, arguments[0].type])
        add = cgutils.get_or_insert_function(builder.module, kind, "llvm.vector.reduce.fadd.v8f32")
        return builder.call(add, [real(-0.0), arguments[0]], fastmath=("reassoc",))

    return types.float32(Vector(types.float32)), code


@intrinsic
def prefetch(_: Any, array: Any, at: Any) -> Any:
    """Start fetching this entry into the cache. It may lie outside the array."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        word = ir.IntType(32)
        address = pointer_to(context, builder, signature, arguments, ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])  # read, keep, data

    return types.void(array, types.intp), code
