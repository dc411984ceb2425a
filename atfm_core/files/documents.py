"""JSON files that carry a format version."""

import json
from typing import Any

from atfm_core.common.errors import Fault, InputError
from atfm_core.common.messages import Advice, Message
from atfm_core.files.decoding import decode
from atfm_core.files.sources import Source


def json_bytes(document: object) -> bytes:
    return (json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()


def read_versioned_json(source: Source, newest: int) -> dict[str, Any]:
    """A JSON object whose `format_version` this atfm can read."""
    try:
        document = json.loads(decode(source).text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            Fault("this file is damaged: it is not JSON.", source.name, getattr(error, "lineno", None))
        ) from None
    version = document.get("format_version") if isinstance(document, dict) else None
    if not isinstance(version, int):
        message = Message("this file is damaged: it has no {key}.", key=Advice("format_version", "format version"))
        raise InputError(Fault(message, source.name))
    if version > newest:
        raise InputError(
            Fault(f"format version {version} is newer than this atfm reads ({newest}); upgrade atfm.", source.name)
        )
    return document
