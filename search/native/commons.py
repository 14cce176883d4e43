"""Memory that the workers of one run have in common, if they are on one Linux machine.

It is a file without a name, so it goes when the last of them does, however that ends. The first
worker makes it, and listens on an abstract socket that is named after the run. A later one is sent
the file and the listening socket too, so that any worker that is left can let the next one in.
"""

from __future__ import annotations

import ctypes
import errno
import hashlib
import mmap
import os
import select
import socket
import struct
import sys
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

from gdl.search.native.memory import HUGE_PAGE, Block
from gdl.search.native.team import thread_count

_PATIENCE = 2.0  # seconds, for another worker to answer
_TRIES = 5
_MAP_FIXED = 0x10
_MADV_COLLAPSE = 25


def common_block(run: str, meaning: object, size: int) -> Block | None:
    """The run's memory, unless it cannot be had, or was made with another `meaning` or size."""
    if sys.platform != "linux" or not hasattr(os, "memfd_create"):
        return None
    header = hashlib.sha256(repr((run, meaning, size)).encode()).digest()
    name = f"\0gdl-{hashlib.sha256(run.encode()).hexdigest()[:32]}"
    size += -size % HUGE_PAGE
    with suppress(OSError, MemoryError), ExitStack() as held:
        block = Block(size, huge_pages=True)
        file, door = _find(name, header, size, held)
        _map_over(block, file, size)
        leaving, left = socket.socketpair()
        weakref.finalize(block, leaving.close)
        held.enter_context(left)
        arguments = door, file, header, left, held.pop_all()
        threading.Thread(target=_let_in, args=arguments, name="gdl table", daemon=True).start()
        _fill(block, file, size)
        return block
    return None


def _find(name: str, header: bytes, size: int, held: ExitStack) -> tuple[int, socket.socket]:
    """The file and the listening socket, for `held` to close. The first to bind makes them."""
    for _ in range(_TRIES):
        with socket.socket(socket.AF_UNIX) as line:
            try:
                line.bind(name)
            except OSError:
                with suppress(ConnectionError):  # its maker is not listening yet, or has just gone
                    return _ask(line, name, header, held)
            else:
                line.listen()
                file = os.memfd_create("gdl-table")
                held.callback(os.close, file)
                os.fchmod(file, 0o600)
                os.ftruncate(file, size)
                return file, held.enter_context(line.dup())
        time.sleep(0.01)
    raise TimeoutError


def _ask(
    line: socket.socket, name: str, header: bytes, held: ExitStack
) -> tuple[int, socket.socket]:
    line.settimeout(_PATIENCE)
    line.connect(name)
    _check_user(line)
    theirs, files, _, _ = socket.recv_fds(line, len(header), 2)
    for file in files:
        held.callback(os.close, file)
        os.set_inheritable(file, False)
    if theirs != header or len(files) != 2:
        raise OSError(errno.EINVAL, "this is another table")
    return files[0], held.enter_context(socket.socket(fileno=os.dup(files[1])))


def _let_in(
    door: socket.socket, file: int, header: bytes, left: socket.socket, held: ExitStack
) -> None:
    """Answer other workers, until this one has dropped the memory."""
    with held, select.epoll() as events:
        door.setblocking(False)  # all are woken, and one gets the caller
        events.register(door, select.EPOLLIN)
        events.register(left, select.EPOLLIN)
        while left.fileno() not in dict(events.poll()):
            with suppress(OSError), door.accept()[0] as line:
                _check_user(line)
                socket.send_fds(line, [header], [file, door.fileno()])


def _check_user(line: socket.socket) -> None:
    _, user, _ = struct.unpack("iII", line.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    if user != os.geteuid():
        raise PermissionError


def _map_over(block: Block, file: int, size: int) -> None:
    """Put the file in the place of the block's memory, which is aligned for huge pages."""
    libc = ctypes.CDLL(None)
    libc.mmap.restype = ctypes.c_void_p
    start, length = ctypes.c_void_p(block.address), ctypes.c_size_t(size)
    access, flags = mmap.PROT_READ | mmap.PROT_WRITE, mmap.MAP_SHARED | _MAP_FIXED
    if libc.mmap(start, length, access, flags, file, ctypes.c_long(0)) != block.address:
        raise MemoryError


def _fill(block: Block, file: int, size: int) -> None:
    """Take all the pages now, when a lack of them is an error and not a signal.

    Shared memory seldom gets huge pages unless it asks, and then only where it has a small one.
    """
    advise, threads = ctypes.CDLL(None).madvise, thread_count(None)
    advise.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int

    def take(first: int) -> None:
        for offset in range(first * HUGE_PAGE, size, threads * HUGE_PAGE):
            os.posix_fallocate(file, offset, 1)
            if advise(block.address + offset, HUGE_PAGE, _MADV_COLLAPSE):
                os.posix_fallocate(file, offset, HUGE_PAGE)

    with ThreadPoolExecutor(threads) as pool:  # the other workers are waiting anyway
        list(pool.map(take, range(threads)))
