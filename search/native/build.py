"""Compile one module of kernels to an object file.

It runs in a process of its own (`loader.deliver`), so that no search ever imports Numba.
"""

from __future__ import annotations

import importlib
import sys
from typing import Any

import llvmlite.binding as llvm
import numba

from gdl.interpreter import objects
from gdl.search.native import loader
from gdl.search.native.kernels.intrinsics import INT, OPTIONS


def build(name: str) -> bytes:
    """Machine code that exports each of the module's `ENTRIES` as `int64 f(int64)`."""
    entries = importlib.import_module(f"{loader.KERNELS}.{name}").ENTRIES
    compiler: Any = numba.cfunc
    program = llvm.parse_assembly("")
    for entry in entries:
        compiled = compiler(INT(INT), **OPTIONS)(entry)
        module = llvm.parse_assembly(compiled.inspect_llvm())
        for symbol in (*module.functions, *module.global_variables):
            if symbol.name == compiled.native_name:
                symbol.name = entry.__name__
            elif not symbol.is_declaration:
                symbol.linkage = "internal"
        program.triple, program.data_layout = module.triple, module.data_layout
        program.link_in(module)
    target = objects.target_machine(level=3)
    objects.optimise(program, target, level=3)
    for function in program.functions:
        if function.name.startswith(("numba_", "NRT_", "Py")):
            raise TypeError(f"a kernel may not allocate or raise, but {name} calls {function.name}")
    code: bytes = target.emit_object(program)
    return code


if __name__ == "__main__":  # to see all that Numba has to say of a kernel
    build(sys.argv[1])
