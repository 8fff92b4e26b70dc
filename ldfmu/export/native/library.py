"""A unit's shared library: its kernel, compiled ahead of time, behind a C file of FMI calls."""

import contextlib
import hashlib
import importlib.util
import io
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import llvmlite
import numba

from ldfmu.core.cache import cache_folder
from ldfmu.errors import InputError
from ldfmu.export.archive import zipped
from ldfmu.export.fmi import description
from ldfmu.export.fmi.c_table import GUID_BYTES, UNSTAMPED, c_table
from ldfmu.export.native import mach_o
from ldfmu.export.native.machine_code import object_code
from ldfmu.export.native.toolchain import EXTENSIONS, TARGETS, Target, toolchain_for
from ldfmu.io.files import write_files
from ldfmu.variables.unit import Kernel, Unit

_C_FOLDER = Path(__file__).parents[1] / "fmi" / "c"


def binaries(
    unit: Unit,
    layer: str,
    macros: Mapping[str, object],
    platforms: Iterable[str],
    guid: str,
    starts: Mapping[str, float],
) -> dict[str, bytes]:
    """Return each platform's library by its path in the .fmu file. `layer` names a C file of FMI calls.

    A library is linked once and cached. The GUID and the start values are then written into a copy, so
    the unit reads no file and a changed case needs no compiler.
    """
    source = "".join(f"#define {name} {text}\n" for name, text in macros.items())
    source += (_C_FOLDER / layer).read_text(encoding="utf-8")
    stamp = unit.start_values(starts).astype("<f8").tobytes()
    for identity in (description.guid(unit, kind="saved state"), guid):
        stamp += identity.encode().ljust(GUID_BYTES, b"\0")
    libraries = {}
    for platform in platforms:
        extension = EXTENSIONS[platform]
        output = f"unit.{extension}"
        stamped = [_with_stamp(made[output], stamp) for made in _link_targets(unit, source, platform, output)]
        libraries[f"binaries/{platform}/{unit.name}.{extension}"] = _for_all_processors(stamped, platform)
    return libraries


def linkable_library(unit: Unit, source: str, platform: str, name: str) -> dict[str, bytes]:
    """Return the files, by name, that a linker's `-l<name>` takes. They hold no start values."""
    output = f"{'' if platform == 'win64' else 'lib'}{name}.{EXTENSIONS[platform]}"
    linked = _link_targets(unit, source, platform, output)
    return linked[0] | {output: _for_all_processors([files[output] for files in linked], platform)}


def _for_all_processors(libraries: list[bytes], platform: str) -> bytes:
    if platform == "darwin64":
        return mach_o.universal([mach_o.signed_again(library) for library in libraries])
    return libraries[0]


def _link_targets(unit: Unit, source: str, platform: str, output: str) -> list[dict[str, bytes]]:
    files = {header.name: header.read_text(encoding="utf-8") for header in sorted(_C_FOLDER.glob("*.h"))}
    files |= {"unit.c": source, "table.h": c_table(unit)}
    targets = [target for target in TARGETS if target.platform == platform]
    return [_link_library(unit.kernel, files, target, output) for target in targets]


def _with_stamp(library: bytes, stamp: bytes) -> bytes:
    blank = UNSTAMPED.ljust(GUID_BYTES, b"\0").rjust(len(stamp), b"\0")
    before, after = library.split(blank)
    return before + stamp + after


def _link_library(kernel: Kernel, files: Mapping[str, str], target: Target, output: str) -> dict[str, bytes]:
    toolchain = toolchain_for(target.platform)
    kernel_key = kernel.__module__, kernel.__qualname__, _source_of(kernel), target

    def link() -> bytes:
        code = _cached(kernel_key, lambda: object_code(kernel, target.llvm))
        with tempfile.TemporaryDirectory(prefix="ldfmu-", ignore_cleanup_errors=True) as name:
            folder, cache = Path(name), cache_folder()
            (folder / "kernel.o").write_bytes(code)
            for header in _fmi_headers():
                (folder / header.name).write_bytes(header.read_bytes())
            for file, text in files.items():
                (folder / file).write_text(text, encoding="utf-8")
            sources = ["unit.c", "kernel.o"]
            return zipped(toolchain.link(target, folder, sources, cache.parent if cache else folder, output))

    with zipfile.ZipFile(io.BytesIO(_cached((kernel_key, toolchain.identity, files, output), link))) as made:
        return {name: made.read(name) for name in made.namelist()}


def _source_of(kernel: Kernel) -> bytes:
    """Return a kernel's source, which may lie outside the core that the cache's folder stands for."""
    return Path(getattr(kernel, "py_func", kernel).__code__.co_filename).read_bytes()


def _fmi_headers() -> list[Path]:
    fmpy = importlib.util.find_spec("fmpy")
    assert fmpy and fmpy.origin
    return list(Path(fmpy.origin).with_name("c-code").glob("fmi[12]*.h"))


def _cached(key: object, make: Callable[[], bytes]) -> bytes:
    """Return what `make` gives, kept on disk behind its own hash so that a damaged file is made again."""
    folder = cache_folder()
    if folder is None:
        return make()
    builder = [path.read_bytes() for path in sorted(Path(__file__).parent.iterdir()) if path.is_file()]
    whole_key = repr((key, builder, numba.__version__, llvmlite.__version__))
    path = folder / "standalone" / hashlib.sha256(whole_key.encode()).hexdigest()[:24]
    kept = path.read_bytes() if path.is_file() else b""
    if kept[:32] == hashlib.sha256(kept[32:]).digest():
        return kept[32:]
    made = make()
    with contextlib.suppress(InputError, OSError):  # another build may hold the file, or the disk be full
        write_files({path: hashlib.sha256(made).digest() + made}, inputs=())
    return made
