"""What Python lacks for a kernel: raw memory, indirect calls, atomics and wrapping arithmetic."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])
S = TypeVar("S", bound=ctypes.Structure)

_numba: Any = numba  # it is only partly typed
_cgutils: Any = cgutils
_intrinsic: Any = intrinsic
INT, DOUBLE, VOID = _numba.int64, _numba.float64, _numba.void
I64, I32, F64 = ir.IntType(64), ir.IntType(32), ir.DoubleType()
OPTIONS = {"error_model": "numpy", "_nrt": False}  # no exceptions and no reference counts


def inline(function: F) -> F:
    """Mark a part of a kernel."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, _numba.njit(**OPTIONS, **options)(function))


def _primitive(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Any]:
    """Turn `emit(builder, *arguments)`, which writes LLVM IR, into a function for kernels."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value = emit(builder, *arguments)
            return context.get_dummy_value() if result is VOID else value

        typed = (result(*parameters), generate)
        by_arity = (
            lambda context: typed,
            lambda context, a: typed,
            lambda context, a, b: typed,
            lambda context, a, b, c: typed,
        )
        return _intrinsic(by_arity[len(parameters)])

    return define


def _pointer(builder: Any, address: Any, to: Any = I64) -> Any:
    return builder.inttoptr(address, to.as_pointer())


def _array(kind: Any, element: Any) -> Any:
    return _primitive(_numba.types.CPointer(kind), INT)(lambda b, at: _pointer(b, at, element))


words_at: Callable[[int], list[int]] = _array(INT, I64)
doubles_at: Callable[[int], list[float]] = _array(DOUBLE, F64)
halves_at: Callable[[int], list[int]] = _array(_numba.int32, I32)


def viewer(structure: type[S]) -> Callable[[int], S]:
    """A function that reads and writes an address as one of the structures in `layouts`."""
    fields = [
        (name, DOUBLE if kind is ctypes.c_double else INT)
        for base in reversed(structure.__mro__)
        for name, kind in vars(base).get("_fields_", ())
    ]
    record = _numba.types.Record.make_c_struct(fields)
    memory = ir.ArrayType(ir.IntType(8), record.size)
    view: Callable[[int], S] = _primitive(record, INT)(lambda b, at: _pointer(b, at, memory))
    return view


def _address_of(context: Any, structure: Any) -> Any:
    return INT(structure), lambda _, builder, __, arguments: builder.ptrtoint(arguments[0], I64)


address_of: Callable[[ctypes.Structure], int] = _intrinsic(_address_of)


def _llvm(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(_cgutils.get_or_insert_function(builder.module, signature, name), arguments)


@_primitive(INT, INT, INT, INT)
def call(builder: Any, function: Any, first: Any, second: Any) -> Any:
    """Call one of the compiled game's functions."""
    callee = _pointer(builder, function, ir.FunctionType(I64, [I64, I64]))
    return builder.call(callee, [first, second], attrs=("nounwind",))


@_primitive(VOID, INT)
def prefetch(builder: Any, address: Any) -> None:
    """Start to fetch a cache line."""
    line = _pointer(builder, address, ir.IntType(8))
    _llvm(builder, "llvm.prefetch.p0", ir.VoidType(), line, I32(0), I32(3), I32(1))


@_primitive(INT, INT)
def bit_length(builder: Any, number: Any) -> Any:
    """As `int.bit_length`."""
    return builder.sub(I64(64), builder.ctlz(number, ir.IntType(1)(0)))


@_primitive(INT, DOUBLE)
def bits_of(builder: Any, number: Any) -> Any:
    """The word that holds a double."""
    return builder.bitcast(number, I64)


def _wide_product(builder: Any, first: Any, second: Any) -> tuple[Any, Any]:
    wide = ir.IntType(128)
    product = builder.mul(builder.zext(first, wide), builder.zext(second, wide))
    return builder.trunc(builder.lshr(product, wide(64)), I64), builder.trunc(product, I64)


@_primitive(INT, INT, INT)
def scale_down(builder: Any, hashed: Any, size: Any) -> Any:
    """A hash as a number below `size`. Doubling `size` sends i to 2i or 2i + 1."""
    return _wide_product(builder, hashed, size)[0]


@_primitive(INT, INT)
def mix(builder: Any, word: Any) -> Any:
    """Scramble a word."""
    return builder.xor(*_wide_product(builder, word, I64(0x9E3779B97F4A7C15)))


@_primitive(INT, INT)
def load_first(builder: Any, address: Any) -> Any:
    """Read a word, before any read that follows."""
    return builder.load_atomic(_pointer(builder, address), "acquire", 8)


@_primitive(INT, INT)
def load_last(builder: Any, address: Any) -> Any:
    """Read a word, after every read that came before."""
    builder.fence("acquire")
    return builder.load_atomic(_pointer(builder, address), "monotonic", 8)


@_primitive(VOID, INT, INT)
def store_last(builder: Any, address: Any, word: Any) -> None:
    """Write a word, after every write that came before."""
    builder.store_atomic(word, _pointer(builder, address), "release", 8)


@_primitive(_numba.boolean, INT, INT, INT)
def claim(builder: Any, address: Any, expected: Any, word: Any) -> Any:
    """Write a word if `expected` is still there, before any write that follows."""
    outcome = builder.cmpxchg(_pointer(builder, address), expected, word, "acq_rel", "monotonic")
    builder.fence("release")
    return builder.extract_value(outcome, 1)
