"""The decorator for numba kernels, with a cache that works for a read-only install."""

import hashlib
import logging
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.extending import register_jitable

from atfm_core.common.disk import full_disk_words, is_disk_full
from atfm_core.common.paths import PACKAGE

Kernel = TypeVar("Kernel", bound=Callable[..., object])
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def cache_folder() -> Path:
    """A folder for this version of the kernels.

    Numba notices a change to a kernel's own file, but not to the file of a kernel that it calls.
    """
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in kernel_files()))
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("atfm", appauthor=False)
    return Path(base, f"kernels-{digest.hexdigest()[:12]}")


def is_solver_compiled() -> bool:
    """False until the first solve after an install or an upgrade. Numba names a folder after each package."""
    return any(cache_folder().glob("optimal_*/*.nbc"))


def kernel_files() -> list[Path]:
    """This file, and each file of the package that has a kernel."""
    has_kernel = re.compile(rb"^@(compiled|inner)\b", re.MULTILINE).search
    return [Path(__file__), *(path for path in sorted(PACKAGE.rglob("*.py")) if has_kernel(path.read_bytes()))]


def compiled(function: Kernel) -> Kernel:
    """A kernel that Python calls. It is compiled on first use, kept on disk, and releases the GIL."""
    usual_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        kernel = numba.njit(function, cache=True, nogil=True, **_OPTIONS)
        kernel._cache.save_overload = partial(_save_if_possible, kernel._cache.save_overload)
        return cast(Kernel, kernel)
    except RuntimeError:  # nowhere is writable: compile in every process
        return cast(Kernel, numba.njit(function, nogil=True, **_OPTIONS))
    finally:
        numba.config.CACHE_DIR = usual_folder


def _save_if_possible(save: Callable[..., None], *arguments: object) -> None:
    """Numba would fail the call, though the kernel is compiled and ready."""
    try:
        save(*arguments)
    except OSError as error:
        folder = cache_folder()
        _say_once(full_disk_words(error, folder) if is_disk_full(error) else f"{folder}: {error.strerror}")


@cache
def _say_once(cause: str) -> None:
    words = "Warning: the compiled solver cannot be kept, so it will be compiled again next time: %s."
    logging.getLogger("atfm").warning(words, cause)


def inner(function: Kernel) -> Kernel:
    """A step that only kernels call. It may not allocate, which spares it from counting references."""
    return cast(Kernel, register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function))


@contextmanager
def watching_compilation(on_start: Callable[[], None], on_end: Callable[[float], None]) -> Iterator[None]:
    """Call back around each compilation. `on_end` gets the seconds that it took."""

    class Watcher(event.Listener):
        depth, began = 0, 0.0

        def on_start(self, _: object) -> None:
            self.depth += 1
            if self.depth == 1:
                self.began = time.perf_counter()
                on_start()

        def on_end(self, _: object) -> None:
            self.depth -= 1
            if self.depth == 0:
                on_end(time.perf_counter() - self.began)

    with event.install_listener("numba:compile", Watcher()):
        yield
