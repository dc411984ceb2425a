"""A full disk: the forms that it takes, and what the user is told."""

import errno
import os
from pathlib import Path

_CODES = (errno.ENOSPC, errno.EDQUOT)
_NO_TEMPORARY_FOLDER = "No usable temporary directory"  # Python tries a write in each, and then says only this


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and (error.errno in _CODES or _NO_TEMPORARY_FOLDER in str(error))


def full_disk_words(error: BaseException, folder: Path | None = None) -> str:
    """A clause that names the folder: `folder`, or else that of the error's own file."""
    if folder is None and (file := getattr(error, "filename", None)):
        folder = Path(os.fsdecode(file)).parent
    if _NO_TEMPORARY_FOLDER in str(error):
        return f"the disk for temporary files is full ({getattr(error, 'strerror', error)}). Free some space there"
    place = f"the folder {folder.resolve()}" if folder else "the output"
    return f"the disk that holds {place} is full ({getattr(error, 'strerror', error)}). Free some space there"
