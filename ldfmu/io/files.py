"""Writing files whole or not at all."""

import contextlib
import glob
import os
import uuid
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from ldfmu.errors import InputError

Location = str | os.PathLike[str]
_WRONG_PATH = (PermissionError, FileExistsError, FileNotFoundError, IsADirectoryError, NotADirectoryError)


def expand_wildcards(name: Location) -> list[str]:
    """Return the files that match a pattern, since Windows' shells leave wildcards to the program.

    A name that exists, or that matches nothing, is returned as it is.
    """
    name = os.fspath(name)
    matches = [] if os.path.exists(name) else sorted(glob.glob(name))  # noqa: PTH110, PTH207
    return matches or [name]


def is_one_of(path: Path, files: Iterable[Location]) -> bool:
    """Return whether `path` is one of the files, by whatever link, letter case or relative path."""

    def same(file: Location) -> bool:
        try:
            return path.samefile(file)
        except (OSError, ValueError):
            return False

    return any(map(same, files))


def protect_inputs(outputs: Iterable[Path], inputs: Collection[Location]) -> None:
    """Raise InputError if an output would replace a file that the command reads."""
    for path in outputs:
        if is_one_of(path, inputs):
            raise InputError(f"{path}: the results would replace this input; choose another --out")


def write_files(contents: Mapping[Path, bytes | Iterable[str]], *, inputs: Collection[Location]) -> None:
    """Write bytes, or text in one or many pieces. No earlier file is replaced until all are on disk.

    `inputs` are the user's files that the command reads, none of which may be replaced.
    """
    protect_inputs(contents, inputs)
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                # Fails now, and not halfway through, for a file that Excel has locked.
                path.open("ab").close()
            drafts[path] = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.part")
            with drafts[path].open("xb") as file:
                for piece in [content] if isinstance(content, bytes | str) else content:
                    file.write(piece.encode(errors="replace") if isinstance(piece, str) else piece)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except _WRONG_PATH as error:
        cause = "a file is in the way of its folder" if isinstance(error, FileExistsError) else error.strerror
        if isinstance(error, PermissionError):
            cause = "it is read-only, or open in another program"
        raise InputError(f"{path}: cannot be written: {cause}") from None
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()
