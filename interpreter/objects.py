"""Object code for this processor: making it from LLVM IR, keeping it on disk, and loading it.

Compiled games and search kernels both go through here. The disk is only ever a shortcut: any
trouble means compiling again. An entry's name must hash all that decides its code. It starts with
a hash of its name and content, so a damaged or misplaced one is never run.
"""

from __future__ import annotations

import hashlib
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm

_FORMAT = "code-1"
_MOST_ENTRIES = 4000
_SEAL_BYTES = 32
_QUICK_PASSES = (
    "aggressive_dce",
    "sroa",
    "simplify_cfg",
    "instruction_combine",
    "jump_threading",
    "simplify_cfg",
)
_LOCK = threading.Lock()


@cache
def processor(host: bool = True) -> tuple[str, str]:
    """The name and features of this processor, or of the baseline of its family."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    with suppress(RuntimeError):  # LLVM cannot tell on every system
        if host:
            return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    return "", ""


def target_machine(host: bool = True, level: int = 2) -> Any:
    name, features = processor(host)
    target = llvm.Target.from_triple(llvm.get_process_triple())
    # Not the small code model: code and tables may be loaded over 2 GB apart, which aborts LLVM.
    # Nor can llvmlite's memory manager mend that, since it has no room for a call to `memcpy`.
    return target.create_target_machine(name, features, opt=level, jit=True)


def optimise(module: Any, machine: Any, level: int = 2, quickly: bool = False) -> None:
    """`quickly` runs only the few passes that gain most, in a fifth of the time."""
    tuning = llvm.create_pipeline_tuning_options(speed_level=level)
    # Our loops go over bits or over a few words, and what is worth unrolling is unrolled already.
    tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = False
    builder = llvm.create_pass_builder(machine, tuning)
    passes = llvm.create_new_module_pass_manager() if quickly else builder.getModulePassManager()
    for name in _QUICK_PASSES if quickly else ():
        getattr(passes, f"add_{name}_pass")()
    passes.run(module, builder)


def assemble(text: str, host: bool, quickly: bool) -> bytes:
    """The object code of a module's text."""
    with _LOCK:
        machine = target_machine(host)
        module = llvm.parse_assembly(text, llvm.create_context())
        module.triple, module.data_layout = llvm.get_process_triple(), str(machine.target_data)
        module.verify()
        optimise(module, machine, quickly=quickly)
        code: bytes = machine.emit_object(module)
        return code


class Loaded:
    """Object code in this process. Its functions can be called for as long as this lives."""

    def __init__(self, code: bytes) -> None:
        with _LOCK:
            self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
            self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            self._engine.finalize_object()

    def address(self, function: str) -> int:
        address: int = self._engine.get_function_address(function)
        return address


def entry_name(title: str, *deciding: object) -> str:
    """A name that changes with the processor, with LLVM, and with whatever else is given."""
    target = llvmlite.__version__, llvm.get_process_triple(), processor()
    return f"{title}-{hashlib.sha256(repr((target, deciding)).encode()).hexdigest()[:40]}"


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("GDL_CACHE_DIR"):
        yield Path(chosen, _FORMAT)
        return
    with suppress(RuntimeError):  # there may be no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "gdl", _FORMAT)
    yield Path(__file__).parent / "__pycache__" / _FORMAT


def _seal(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def fetch(name: str) -> bytes | None:
    for folder in _folders():
        with suppress(OSError), open(folder / name, "rb") as file:
            trusted = not hasattr(os, "getuid") or os.fstat(file.fileno()).st_uid in (
                0,
                os.getuid(),
            )
            seal, content = file.read(_SEAL_BYTES), file.read()
            if trusted and seal == _seal(name, content):
                return content
    return None


def keep(name: str, content: bytes) -> None:
    """Store an entry in the first folder that takes it. It appears whole or not at all."""
    for folder in _folders():
        draft = folder / f"{name}.{os.getpid()}.{threading.get_ident()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_seal(name, content) + content)
            draft.replace(folder / name)
        except OSError:
            with suppress(OSError):
                draft.unlink()
        else:
            _prune(folder)
            return


@contextmanager
def alone_with(name: str) -> Iterator[None]:
    """Wait for any other process that is making this entry, where files can be locked."""
    with ExitStack() as held:
        with suppress(OSError, ImportError, StopIteration):
            import fcntl

            folder = next(_folders())
            folder.mkdir(parents=True, exist_ok=True)
            fcntl.flock(held.enter_context(open(folder / f"{name}.lock", "wb")), fcntl.LOCK_EX)
        yield


def _prune(folder: Path) -> None:
    """Drop the oldest compiled games. Kernels are few, and slower to make again."""
    with suppress(OSError):
        games = [entry for entry in os.scandir(folder) if entry.name.startswith("game-")]
        if len(games) > _MOST_ENTRIES:
            games.sort(key=lambda entry: entry.stat().st_mtime)
            for entry in games[: _MOST_ENTRIES // 4]:
                os.unlink(entry)
