"""Get a module of kernels into this process: from the cache on disk, or by having it built."""

from __future__ import annotations

import ctypes
import os
import re
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from gdl.interpreter import abi, machine, objects
from gdl.search.errors import SearchError

if TYPE_CHECKING:
    from subprocess import Popen

KERNELS = f"{__package__}.kernels"
_HERE = Path(__file__).parent
_IMPORT = re.compile(rb"^from gdl\.search\.native\.([\w.]+) import", re.MULTILINE)
# Our path comes last, so that it can find gdl but a user's own files hide nothing.
_BUILD = f"""import sys; sys.path += sys.argv[2:]
from {__name__} import deliver; deliver(sys.argv[1])"""

_loaded: dict[str, objects.Loaded] = {}
_building: dict[str, Popen[bytes]] = {}
_lock = threading.Lock()


def load(module: str, function: str, waiting: Callable[[], None]) -> Callable[[int], int]:
    """One of a kernel module's `ENTRIES`. During a build, `waiting` is called and may raise."""
    while module not in _loaded:
        order(module)
        waiting()
    prototype = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)
    return prototype(_loaded[module].address(function))


def order(module: str) -> None:
    """Have a module built if it must be, without waiting, so that other work can go on."""
    with _lock:
        if module not in _loaded and (code := _fetch(module)):
            _loaded[module] = objects.Loaded(code)


def deliver(module: str) -> None:
    """The builder's process: put a module in the cache and on standard output.

    The search that asked for it may stop waiting at any time without the work being lost.
    """
    name = cache_name(module)
    with objects.alone_with(name):
        code = objects.fetch(name)
        if code is None:
            from gdl.search.native.build import build

            code = build(module)
            objects.keep(name, code)
    sys.stdout.buffer.write(code)


def cache_name(module: str) -> str:
    """A name that changes with every source that the module uses."""
    sources, texts = [f"kernels.{module}", "build"], [Path(objects.__file__).read_bytes()]
    for source in sources:
        texts.append(_HERE.joinpath(*source.split(".")).with_suffix(".py").read_bytes())
        imported = map(bytes.decode, _IMPORT.findall(texts[-1]))
        sources += [name for name in imported if name not in sources]
    constants = [
        {name: value for name, value in vars(contract).items() if type(value) is int}
        for contract in (abi, machine)
    ]
    return objects.entry_name(f"kernel-{module}", texts, constants)


def _fetch(module: str) -> bytes | None:
    """The module's code, or `None` after a short wait if it is still being built."""
    stored = None if module in _building else objects.fetch(cache_name(module))
    return stored or _await_build(module)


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
