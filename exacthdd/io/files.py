"""Bytes in, within a size limit; and files out, so that nothing is lost."""

import os
import re
import stat
import sys
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias, cast

from exacthdd.errors import InputError, inert, quoted
from exacthdd.io.content import Stream, read_stream
from exacthdd.limits import Limits, require_limits

FilePath: TypeAlias = str | os.PathLike[str]
_DESCRIPTOR = re.compile(r"/(?:dev|proc/self)/fd/([0-9]{1,9})")


def name_of(source: object) -> str:
    """How messages name a path, "-" or an open file that is read."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else inert(os.fsdecode(source))
    return "the input"


def read_bytes(source: object, limits: Limits) -> bytes:
    """The content of a path, of "-" for standard input, or of an open file."""
    require_limits(limits)
    if isinstance(source, str) and source == "-" and sys.stdin is None:
        raise InputError("standard input is closed")
    try:
        if isinstance(source, str | os.PathLike) and source != "-":
            with open(source, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                limits.require("file_bytes", size, "the file has {} bytes")
                return read_stream(file, limits, start=file.read(size))
        if isinstance(source, str):
            return read_stream(getattr(sys.stdin, "buffer", sys.stdin), limits)
        if hasattr(source, "read"):
            return read_stream(cast(Stream, source), limits)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name_of(source)}: {reason(error)}") from None
    raise InputError(f"{quoted(source)} is neither a path nor an open file")


def write_atomically(path: FilePath, data: bytes) -> None:
    """Replace a file whole or not at all. Links are followed.

    A device or a pipe is written to. So is "-", which is standard output, and any other name of a
    stream that is already open: replacing the file behind it would lose what it holds.
    """
    require_writable(path)
    try:
        if path == "-" and not hasattr(sys.stdout, "buffer"):  # As in a notebook
            sys.stdout.write(data.decode())
        elif path == "-":
            sys.stdout.flush()
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        elif (descriptor := _open_descriptor(path)) is not None:
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            with open(descriptor, "wb", closefd=False) as file:
                file.write(data)
        elif os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        raise _unwritable(path, reason(error)) from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.parent / f".{target.name[:50]}.{os.urandom(6).hex()}.part"
    try:
        with open(draft, "xb") as file:
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _open_descriptor(path: FilePath) -> int | None:
    if named := _DESCRIPTOR.fullmatch(os.fspath(path)):
        return int(named[1])
    return next((descriptor for descriptor in (1, 2) if is_same_file(path, descriptor)), None)


def is_same_file(first: FilePath | int, second: FilePath | int) -> bool:
    """Whether two paths or descriptors lead to one existing file."""
    with suppress(OSError, ValueError):
        return os.path.samestat(os.stat(first), os.stat(second))
    return False


def is_standard_output(path: FilePath | None) -> bool:
    """Whether what is written to the path would mix with what is printed."""
    return path is not None and (path == "-" or is_same_file(path, 1))


def require_writable(path: FilePath) -> None:
    """Refuse a path that cannot or should not be written, before any long work is done for it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{quoted(path)} is not a path")
    if path == "-" and sys.stdout is None:
        raise _unwritable(path, "it is closed")
    if path == "-" or _open_descriptor(path) is not None:
        return
    try:
        target = Path(os.path.realpath(path))
        if target.is_dir() or os.fspath(path).endswith(os.sep):
            problem = "it is a folder"
        elif os.path.exists(path) and not os.path.isfile(path):
            return
        elif not target.parent.is_dir():
            problem = "its folder does not exist"
        elif target.exists() and not _may_write(target):
            problem = "it is read-only"
        elif not os.access(target.parent, os.W_OK):
            problem = "its folder is read-only"
        else:
            return
    except (OSError, ValueError) as error:
        problem = reason(error)
    raise _unwritable(path, problem)


def _may_write(file: Path) -> bool:
    """The mode counts too, since the superuser has access to every file."""
    return os.access(file, os.W_OK) and bool(file.stat().st_mode & 0o222)


def _unwritable(path: FilePath, problem: str) -> InputError:
    name = "standard output" if path == "-" else name_of(path)
    return InputError(f"cannot write {name}: {problem}")


def reason(error: Exception) -> str:
    """The system's words for a failure."""
    return inert(str(getattr(error, "strerror", None) or error).lower())
