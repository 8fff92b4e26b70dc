"""Where compiled code is kept between runs."""

import functools
import hashlib
import os
import re
import tempfile
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parents[1]
_COMPILED = re.compile(rb"^ *@(?:core|inlined|kernel)\b", re.MULTILINE)
# Only an import at the top level can give compiled code a global.
_IMPORT = re.compile(rb"^(?:from|import) ldfmu\b([\w.]*)(?: import (\([^)]*|.*))?", re.MULTILINE)


def compiled_sources(package: Path = _PACKAGE) -> dict[str, bytes]:
    """The source of each module that defines compiled code, and of all that those import, by name."""
    depth = len(package.parts)
    sources = {
        ".".join(path.parts[depth:]).removesuffix(".py").removesuffix(".__init__"): path.read_bytes()
        for path in package.rglob("*.py")
    }
    reached: dict[str, bytes] = {}
    waiting = [name for name, text in sources.items() if b"core.jit" in text and _COMPILED.search(text)]
    while waiting:
        if (name := waiting.pop()) in sources and name not in reached:
            reached[name] = sources[name]
            for module, names in _IMPORT.findall(sources[name]):
                imported = [module, *(module + b"." + word for word in re.findall(rb"\w+", names))]
                waiting += [dotted.decode().removeprefix(".") for dotted in imported]
    return dict(sorted(reached.items()))


@functools.cache
def core_digest() -> str:
    """A hash of the source of the core and its kernels."""
    return hashlib.sha256(b"".join(compiled_sources().values())).hexdigest()[:16]


@functools.cache
def cache_folder() -> Path | None:
    """A writable folder for this exact source, or None if the machine offers none.

    numba's own cache sits beside the source, which may be read-only, and misses edits to a callee
    in another file. A folder named after the whole source has neither fault.
    """
    for root in (_chosen_root, _temporary_root):
        try:
            folder = root() / core_digest()
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except (OSError, RuntimeError):
            continue
        return folder
    return None


def _chosen_root() -> Path:
    if chosen := os.environ.get("LDFMU_CACHE_DIR"):
        return Path(chosen).absolute()
    root = platformdirs.user_cache_path("ldfmu", appauthor=False)
    if not root.is_absolute():
        raise FileNotFoundError("no home folder")
    return root


def _temporary_root() -> Path:
    if not hasattr(os, "getuid"):  # Windows gives each user a temporary folder of their own
        return Path(tempfile.gettempdir()) / "ldfmu-cache"
    root = Path(tempfile.gettempdir()) / f"ldfmu-cache-{os.getuid()}"
    root.mkdir(mode=0o700, exist_ok=True)
    found = root.lstat()
    # Cached code gets executed, so nobody else may be able to write it.
    if found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(root)
    return root
