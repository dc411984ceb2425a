"""Running out of memory: the forms that it takes, and what the user is told."""

import errno

from atfm_core.common.messages import naming_settings

OUT_OF_MEMORY = naming_settings(
    "There is not enough memory for this. Close other programs, or take fewer days or flights, a smaller network, "
    "a longer {slot_minutes} or a lower {max_detour_minutes}."
)
# What Python, the loader of libraries and compiled code say when an allocation fails.
_WORDS = ("can't start new thread", "failed to map segment", "cannot allocate memory", "bad_alloc", "out of memory")


def is_out_of_memory(error: BaseException | None) -> bool:
    """Of the error itself, or of one that caused it."""
    while error:
        if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
            return True
        if isinstance(error, RuntimeError | ImportError | OSError) and any(w in str(error).casefold() for w in _WORDS):
            return True
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
    return False
