"""An open file is copied to a temporary one, so that every reader takes it."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ppssp.formats.files import unicode_encoding
from ppssp.instances import limits
from ppssp.instances.errors import InputError

_OPENINGS = {"{": ".json", "<": ".xml"}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@contextmanager
def as_file(stream: IO[Any]) -> Iterator[Path]:
    """Its name gives the format, or else its first bytes do. An error names the stream, and not the copy."""
    name = name if isinstance(name := getattr(stream, "name", None), str) else "the open file"
    try:
        content = stream.read(limits.MAX_FILE_BYTES + 1)
    except UnicodeError:
        raise InputError(
            "it is not text in the encoding that it was opened with; open it with 'rb'", file=name
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {error}", file=name) from None
    content = content.encode("utf-8", "replace") if isinstance(content, str) else content
    with tempfile.TemporaryDirectory() as folder:
        suffix = suffix if (suffix := Path(name).suffix)[1:].isalnum() and suffix != ".gz" else _suffix_of(content)
        (copy := Path(folder) / f"file{suffix}").write_bytes(content)
        try:
            yield copy
        except InputError as error:
            file = name if error.file in ("", str(copy)) else error.file
            raise InputError(error.cause.replace(str(copy), name), error.place, file, error.location) from None


def _suffix_of(content: bytes) -> str:
    if content.startswith(_WORKBOOKS):
        return ".xlsx"
    opening = content[:1024].decode(unicode_encoding(content), "ignore").lstrip("\ufeff \t\r\n")
    return _OPENINGS.get(opening[:1], ".csv")
