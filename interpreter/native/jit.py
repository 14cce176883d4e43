"""From the text of a module to code that can be called."""

from __future__ import annotations

import threading
from functools import cache
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from gdl.interpreter.native import cache as disk

ENTRY = "gdl_entry"

_LOCK = threading.Lock()


@cache
def processor(host_instructions: bool) -> tuple[str, str]:
    """The name and features of the processor to compile for."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    if not host_instructions:
        return "", ""
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on this system
        return "", ""


def has_bit_deposit(host_instructions: bool) -> bool:
    name, features = processor(host_instructions)
    return "+bmi2" in features.split(",") and name not in ("znver1", "znver2")  # slow there


def _machine(host_instructions: bool) -> Any:
    name, features = processor(host_instructions)
    target = llvm.Target.from_triple(llvm.get_process_triple())
    on_x86 = target.name.startswith("x86")
    return target.create_target_machine(
        name,
        features,
        opt=2,
        reloc="pic" if on_x86 else "default",
        codemodel="small" if on_x86 else "jitdefault",
        jit=True,
    )


def optimised(text: str, machine: Any) -> Any:
    module = llvm.parse_assembly(text, llvm.create_context())
    module.triple, module.data_layout = llvm.get_process_triple(), str(machine.target_data)
    module.verify()
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    # The emitter has unrolled what is worth it, and loops over bits do not vectorise.
    tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return module


class Loaded:
    """A module's entry point, which can be called for as long as this object lives."""

    def __init__(self, text: str, host_instructions: bool) -> None:
        with _LOCK:
            machine = _machine(host_instructions)
            target = llvm.get_process_triple(), *processor(host_instructions)
            key = disk.key_for(llvmlite.__version__, *target, text)
            code = disk.fetch(key)
            if code is None:
                code = machine.emit_object(optimised(text, machine))
                disk.keep(key, code)
            self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
            self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            self._engine.finalize_object()
            self.address: int = self._engine.get_function_address(ENTRY)
