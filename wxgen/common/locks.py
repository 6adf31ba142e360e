"""One writer at a time for each output, by a lock that the operating system frees when its process dies.

The filelock package is not used because it leaves its lock files behind, here in users' model folders.
"""

import errno
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wxgen.common.errors import InputError, warn

_NOT_SUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


class _Held(threading.local):
    def __init__(self) -> None:
        self.locks: set[tuple[int, Path]] = set()


_HELD = _Held()


@contextmanager
def locked(lock: Path, output: Path) -> Iterator[None]:
    """Hold the file `lock`, or refuse at once if another thread or process does. Its holder may nest."""
    key = os.getpid(), lock.parent.resolve() / lock.name
    if key in _HELD.locks:
        yield
        return
    descriptor = _acquire(key[1], output)
    try:
        _HELD.locks.add(key)
        yield
    finally:
        _HELD.locks.discard(key)
        _release(key[1], descriptor)


def _acquire(lock: Path, output: Path) -> int:
    while True:
        descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            _lock_without_waiting(descriptor)
        except OSError as error:
            if error.errno in _NOT_SUPPORTED:
                warn(f"The file system of {output} has no locks, so let only one run write it at a time.")
                return descriptor
            os.close(descriptor)
            raise InputError(
                f"another run is writing {output}; wait for it to end, or choose another name"
            ) from None
        # The last holder may have removed the file since it was opened, and a lock on that excludes nobody.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor
        os.close(descriptor)


if sys.platform == "win32":
    import msvcrt

    def _lock_without_waiting(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def _release(lock: Path, descriptor: int) -> None:
        os.close(descriptor)
        # Windows removes no open file, so this fails if the next writer has already come.
        with suppress(OSError):
            lock.unlink()

else:
    import fcntl

    def _lock_without_waiting(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _release(lock: Path, descriptor: int) -> None:
        with suppress(OSError):
            lock.unlink()
        os.close(descriptor)
