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
from contextlib import ExitStack, suppress

from gdl.search.native.layouts import WORD
from gdl.search.native.memory import HUGE_PAGE, Block

_PATIENCE = 2.0  # seconds, for another worker to answer
_TRIES = 5
_MAP_FIXED = 0x10
_MADV_COLLAPSE = 25


class CommonBlock(Block):
    """Only what has been `take`n may be touched. `note` is one more word that all can see."""

    def __init__(self, file: int, size: int) -> None:
        super().__init__(size + WORD, huge_pages=True)  # which the file replaces, aligned as it is
        self._file, self._taken = file, 0
        os.posix_fallocate(file, size, WORD)
        place, length = ctypes.c_void_p(self.address), ctypes.c_size_t(size + WORD)
        access, flags = mmap.PROT_READ | mmap.PROT_WRITE, mmap.MAP_SHARED | _MAP_FIXED
        self._libc = libc = ctypes.CDLL(None)
        libc.mmap.restype = ctypes.c_void_p
        libc.madvise.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int
        if libc.mmap(place, length, access, flags, file, ctypes.c_long(0)) != self.address:
            raise MemoryError
        self.note = ctypes.c_int64.from_address(self.address + size)

    def take(self, size: int) -> bool:
        """Get pages for the first `size` bytes now, when a lack of them is not a fatal signal."""
        with suppress(OSError), ExitStack() as locked:
            if self._taken:  # rather than help another process to do the same, search on
                os.lockf(self._file, os.F_TLOCK, 0)
                locked.callback(os.lockf, self._file, os.F_ULOCK, 0)
            while self._taken < size:
                # Shared memory has to ask for each huge page, where it already has a small one.
                os.posix_fallocate(self._file, self._taken, 1)
                if self._libc.madvise(self.address + self._taken, HUGE_PAGE, _MADV_COLLAPSE):
                    os.posix_fallocate(self._file, self._taken, HUGE_PAGE)
                self._taken += HUGE_PAGE
        return self._taken >= size


def common_block(run: str, meaning: object, size: int) -> CommonBlock | None:
    """The run's memory, unless it cannot be had, or was made with another `meaning` or size."""
    if sys.platform != "linux" or not hasattr(os, "memfd_create"):
        return None
    header = hashlib.sha256(repr((run, meaning, size)).encode()).digest()
    name = f"\0gdl-{hashlib.sha256(run.encode()).hexdigest()[:32]}"
    with suppress(OSError, MemoryError), ExitStack() as held:
        file, door = _find(name, header, held)
        block = CommonBlock(file, size + -size % HUGE_PAGE)
        leaving, left = socket.socketpair()
        weakref.finalize(block, leaving.close)
        held.enter_context(left)
        arguments = door, file, header, left, held.pop_all()
        threading.Thread(target=_let_in, args=arguments, name="gdl table", daemon=True).start()
        return block
    return None


def _find(name: str, header: bytes, held: ExitStack) -> tuple[int, socket.socket]:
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
