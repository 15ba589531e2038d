"""Bytes and text in and out of files, with every failure worded as an InputError."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ppssp.instances import limits
from ppssp.instances.errors import InputError

FilePath = str | os.PathLike[str]

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Without a mark, the zero bytes around a first ASCII character give the encoding away.
_ZERO_PATTERNS = {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Put the file's name on any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise error.in_file(os.fspath(path)) from None


def read_bytes(path: FilePath) -> bytes:
    file, limit = Path(path), limits.MAX_FILE_BYTES
    with _failures(path, "read"):
        if file.is_dir():
            raise InputError("this is a folder, not a file")
        if file.stat().st_size <= limit:
            with file.open("rb") as stream:
                content = stream.read(limit + 1)  # a pipe states no size
            if len(content) <= limit:
                return content
        raise InputError(f"the file is too large: the limit is {limit:,} bytes")


def read_text(path: FilePath) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32, without its byte-order mark."""
    with naming(path):
        return unicode_text(read_bytes(path))


def unicode_encoding(content: bytes) -> str:
    zeros = "".join("x" if byte else "0" for byte in content[:4])
    marked = (encoding for mark, encoding in _MARKS if content.startswith(mark))
    return next(marked, _ZERO_PATTERNS.get(zeros, "utf-8"))


def unicode_text(content: bytes) -> str:
    encoding = unicode_encoding(content)
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding).count("\n") + 1
        cause = f"the byte 0x{content[error.start]:02X} is not {encoding.upper()} text; save the file as UTF-8"
        raise InputError(cause, f"line {line}") from None


def ensure_writable(path: FilePath) -> None:
    """Raise now what `write_atomically` would raise later, and leave nothing behind."""
    with _failures(path, "write"):
        if target := _replaceable(path):
            with _draft_beside(target) as draft:
                draft.touch(exist_ok=False)


def make_folder(path: FilePath) -> None:
    with _failures(path, "write"):
        Path(path).mkdir(parents=True, exist_ok=True)


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Write the whole file or leave it as it was. Text becomes UTF-8; an existing file keeps its permissions."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    with _failures(path, "write"):
        if (target := _replaceable(path)) is None:
            Path(path).write_bytes(data)
            return
        with _draft_beside(target) as draft:
            with draft.open("xb") as stream:
                if target.exists():
                    shutil.copymode(target, draft)
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)


def _replaceable(path: FilePath) -> Path | None:
    """The regular file behind any links, or None for a device or a pipe, which must be written in place."""
    file = Path(path)
    if file.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise InputError("this is a folder, not a file")
    if file.exists() and not os.access(file, os.W_OK):
        raise InputError("cannot write the file: it is read-only")
    if file.exists() and not file.is_file():
        return None
    if not file.parent.is_dir():
        raise InputError(f"cannot write the file: there is no folder {str(file.parent)!r}")
    return Path(os.path.realpath(file))


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    # Not `tempfile`, whose files only their owner may read.
    draft = target.with_name(f".ppssp-{secrets.token_hex(6)}.tmp")
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _failures(path: FilePath, action: str) -> Iterator[None]:
    with naming(path):
        if not os.fspath(path):
            raise InputError("the file name is empty")
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot {action} the file: {(error.strerror or str(error)).lower()}") from None
