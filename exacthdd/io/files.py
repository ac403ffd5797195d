"""Bytes in, within a size limit and decoded; and files out, atomically."""

import codecs
import os
import stat
import sys
from pathlib import Path
from typing import Any

from exacthdd.errors import InputError, inert, quoted
from exacthdd.limits import Limits, require_limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def name_of(source: Any) -> str:
    """How messages name a path, "-" or an open file."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else inert(os.fsdecode(source))
    return "the input"


def read_bytes(source: Any, limits: Limits) -> bytes:
    """The content of a path, of "-" for standard input, or of an open file."""
    require_limits(limits)
    if isinstance(source, str) and source == "-" and sys.stdin is None:
        raise InputError("standard input is closed")
    try:
        if isinstance(source, str | os.PathLike) and source != "-":
            with open(source, "rb") as file:
                limits.require(
                    "file_bytes", os.fstat(file.fileno()).st_size, "the file has {} bytes"
                )
                return _read(file, limits)
        if isinstance(source, str):
            return _read(getattr(sys.stdin, "buffer", sys.stdin), limits)
        if hasattr(source, "read"):
            return _read(source, limits)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name_of(source)}: {_reason(error)}") from None
    raise InputError(f"{quoted(source)} is neither a path nor an open file")


def _read(file: Any, limits: Limits) -> bytes:
    data = bytearray()
    while chunk := file.read(2**20):
        data += chunk.encode(errors="replace") if isinstance(chunk, str) else chunk
        limits.require("file_bytes", len(data), "the input has at least {} bytes")
    return bytes(data)


def decoded(data: bytes, encoding: str | None, notices: list[str]) -> str:
    """Text by the given encoding, a byte-order mark, UTF-16's zero bytes, UTF-8 or Windows-1252."""
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 3 * max(data[0::2].count(0), data[1::2].count(0)) > len(data):
        encoding = "utf-16-be" if data[0::2].count(0) > data[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"{quoted(encoding)} is not a text encoding") from None
    except ValueError as error:
        if encoding:
            raise InputError(f"the text is not valid {inert(encoding)}: {error}") from None
        notices.append(
            "the text is not UTF-8, so it was read as Windows-1252; --encoding sets another"
        )
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("this is a binary file, not a table in text, JSON, .npy or .xlsx")
    return text.replace("\ufeff", "").rstrip("\x1a")


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace a file whole or not at all. Links are followed; a device or pipe is written to."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name[:100]}.{os.urandom(6).hex()}.part"
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)
            return
        try:
            with open(draft, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {name_of(path)}: {_reason(error)}") from None


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that surely cannot be written, before any long work is done for it."""
    target = Path(os.path.realpath(path))
    if target.is_dir() or not target.parent.is_dir():
        reason = "it is a folder" if target.is_dir() else "its folder does not exist"
        raise InputError(f"cannot write {name_of(path)}: {reason}")


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
