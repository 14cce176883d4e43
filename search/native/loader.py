"""Get a module of kernels into this process: from the cache on disk, or by having it built."""

from __future__ import annotations

import ctypes
import hashlib
import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import llvmlite
import llvmlite.binding as llvm

from gdl.interpreter import abi, machine
from gdl.search.errors import SearchError

if TYPE_CHECKING:
    from subprocess import Popen

KERNELS = f"{__package__}.kernels"
_FORMAT = b"gdl kernels 1"
_HERE = Path(__file__).parent
_IMPORT = re.compile(rb"^from gdl\.search\.native\.([\w.]+) import", re.MULTILINE)
_DIGEST_BYTES = 32
# Our path comes last, so that it can find gdl but a user's own files hide nothing.
_BUILD = f"""import sys; sys.path += sys.argv[2:]
from {__package__}.build import main; main(sys.argv[1])"""

_loaded: dict[str, Any] = {}
_building: dict[str, Popen[bytes]] = {}
_lock = threading.Lock()


def load(module: str, function: str, waiting: Callable[[], None]) -> Callable[[int], int]:
    """One of a kernel module's `ENTRIES`. During a build, `waiting` is called and may raise."""
    while module not in _loaded:
        with _lock:
            if module not in _loaded and (code := _fetch(module)):
                engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), host())
                engine.add_object_file(llvm.ObjectFileRef.from_data(code))
                engine.finalize_object()
                _loaded[module] = engine
        waiting()
    prototype = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)
    return prototype(_loaded[module].get_function_address(function))


def host() -> Any:
    """A code generator for this processor."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    cpu, features = _processor()
    return target.create_target_machine(cpu=cpu, features=features, opt=3, jit=True)


def cache_name(module: str) -> str:
    """A file name that changes with the processor, LLVM, and every source that the module uses."""
    digest = hashlib.sha256(repr((_FORMAT, llvmlite.__version__, _processor())).encode())
    sources = [f"kernels.{module}", "build"]
    for source in sources:
        text = _HERE.joinpath(*source.split(".")).with_suffix(".py").read_bytes()
        digest.update(text)
        sources += [
            name for name in map(bytes.decode, _IMPORT.findall(text)) if name not in sources
        ]
    for contract in (abi, machine):
        constants = {name: value for name, value in vars(contract).items() if type(value) is int}
        digest.update(repr(constants).encode())
    return f"{module}-{digest.hexdigest()[:24]}.kernel"


def store(name: str, code: bytes) -> None:
    """Keep machine code in the first folder that takes it. It appears whole or not at all."""
    for folder in _folders():
        partial = folder / f"{name}.{os.getpid()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(hashlib.sha256(code).digest() + code)
            partial.replace(folder / name)
            return
        except OSError:
            with suppress(OSError):
                partial.unlink()


def _processor() -> tuple[str, str]:
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        return "", ""


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("GDL_CACHE_DIR"):
        yield Path(chosen, "kernels")
        return
    with suppress(RuntimeError):  # there may be no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "gdl", "kernels")
    yield _HERE / "__pycache__"


def _fetch(module: str) -> bytes | None:
    """The module's code, or `None` after a short wait if it is still being built."""
    if module not in _building:
        name = cache_name(module)
        for folder in _folders():
            with suppress(OSError):
                stored = (folder / name).read_bytes()
                if hashlib.sha256(stored[_DIGEST_BYTES:]).digest() == stored[:_DIGEST_BYTES]:
                    return stored[_DIGEST_BYTES:]
    return _await_build(module)


def _await_build(module: str) -> bytes | None:
    import subprocess

    if module not in _building:
        settings = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
        _building[module] = subprocess.Popen(
            [sys.executable, "-P", "-c", _BUILD, module, *sys.path],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**settings, "NUMBA_OPT": "0"},  # the whole module is optimised once, at the end
            start_new_session=True,  # out of reach of Ctrl-C
        )
    try:
        code, complaint = _building[module].communicate(timeout=0.05)
    except subprocess.TimeoutExpired:
        return None
    if _building.pop(module).returncode or not code:
        reason = complaint.decode(errors="replace").strip().rpartition("\n")[2]
        raise SearchError(f"native search did not compile ({reason}); use the reference engine")
    return code
