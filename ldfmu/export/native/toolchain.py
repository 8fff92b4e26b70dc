"""Compiling and linking C: by ziglang for every platform, or by the system's compiler for its own."""

import functools
import importlib.metadata
import importlib.util
import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ldfmu.errors import InputError, SimulationError
from ldfmu.export.native.machine_code import C_MATH


class Target(NamedTuple):
    platform: str  # FMI's name
    llvm: str
    zig: str


# MSVC's triple, since for MinGW's LLVM calls functions that Windows itself does not have.
TARGETS = (
    Target("linux64", "x86_64-unknown-linux-gnu", "x86_64-linux-gnu.2.17"),
    Target("win64", "x86_64-pc-windows-msvc", "x86_64-windows-gnu"),
    Target("darwin64", "x86_64-apple-macosx11.0", "x86_64-macos.11.0"),
    Target("darwin64", "arm64-apple-macosx11.0", "aarch64-macos.11.0"),
)
EXTENSIONS = {"linux64": "so", "win64": "dll", "darwin64": "dylib"}

_FLAGS = ("-std=c11", "-O2", "-g0", "-fPIC", "-fvisibility=hidden", "-fno-stack-protector")
# A Windows library imports these straight from the system, which spares building MinGW's runtime.
_WINDOWS_IMPORTS = {
    "ucrtbase": (
        *C_MATH,
        *("calloc", "free", "malloc", "memchr", "memcmp", "memcpy", "memmove", "memset"),
        *("strchr", "strcmp", "strlen", "strncmp", "fputs", "__acrt_iob_func", "__stdio_common_vsprintf"),
    ),
    "ntdll": ("__chkstk",),
}


def own_platform() -> str | None:
    """Return FMI's name for this machine's platform, if it has one."""
    if sys.platform == "darwin":
        return "darwin64"
    x86_64 = platform.machine().lower() in ("x86_64", "amd64")
    return {"linux": "linux64", "win32": "win64"}.get(sys.platform) if x86_64 else None


@dataclass(frozen=True)
class Toolchain:
    program: str
    identity: str  # changes when its output may
    is_zig: bool

    def link(
        self, target: Target, folder: Path, sources: Sequence[str], cache: Path, output: str
    ) -> dict[str, bytes]:
        """Link C and object files in `folder`. Return the library `output`, and its import library if any.

        zig keeps its own files in `cache`.
        """
        environment = {**os.environ, "ZIG_LOCAL_CACHE_DIR": str(folder / "zig")}
        environment.setdefault("ZIG_GLOBAL_CACHE_DIR", str(cache / "zig"))
        if self.is_zig and target.platform == "win64":
            commands = _windows_commands(target, folder, sources, output)
        else:
            commands = [[*self._choosing(target), *_FLAGS, *sources, *_linking(target, output), "-o", output]]
        for command in commands:
            done = subprocess.run([self.program, *command], cwd=folder, env=environment, capture_output=True)
            if done.returncode:
                said = (done.stderr or done.stdout).decode(errors="replace").strip()[-2000:]
                said = said or f"exit code {done.returncode}"
                advice = "" if self.is_zig else "\nldfmu's [standalone] extra brings a compiler that works."
                raise SimulationError(f"{self.program} failed to build for {target.platform}: {said}{advice}")
        made = (folder / output, (folder / output).with_suffix(".lib"))
        return {path.name: path.read_bytes() for path in made if path.exists()}

    def _choosing(self, target: Target) -> list[str]:
        if self.is_zig:
            return ["cc", "-target", target.zig]
        return ["-target", target.llvm] if target.platform == "darwin64" else []


def _linking(target: Target, output: str) -> list[str]:
    return {
        "linux64": ["-shared", "-s", "-Wl,-z,defs", f"-Wl,-soname,{output}", "-lm"],
        "win64": ["-shared", "-s", "-static-libgcc", "-Wl,--no-insert-timestamp", "-lntdll"],
        "darwin64": ["-shared", "-Wl,-S", "-Wl,-x", f"-Wl,-install_name,@rpath/{output}"],
    }[target.platform]


def _windows_commands(target: Target, folder: Path, sources: Sequence[str], output: str) -> list[list[str]]:
    shutil.copy(Path(__file__).with_name("windows.c"), folder)
    commands, parts = [], []
    for source in (*sources, "windows.c"):
        parts.append(str(Path(source).with_suffix(".o")))
        if source.endswith(".c"):
            commands.append(["cc", "-target", target.zig, *_FLAGS, "-c", source, "-o", parts[-1]])
    for library, names in _WINDOWS_IMPORTS.items():
        (folder / f"{library}.def").write_text("\n".join((f"LIBRARY {library}.dll", "EXPORTS", *names, "")))
        parts.append(f"{library}.lib")
        commands.append(["dlltool", "-m", "i386:x86-64", "-d", f"{library}.def", "-l", parts[-1]])
    options = ["-dll", "-noentry", "-nodefaultlib", "-timestamp:0", "-alternatename:___chkstk_ms=__chkstk"]
    outputs = [f"-out:{output}", f"-implib:{Path(output).with_suffix('.lib')}"]
    return [*commands, ["lld-link", "-lldmingw", *options, *outputs, *parts]]


def toolchain_for(wanted: str) -> Toolchain:
    """Return a toolchain for the platform `wanted`, or raise InputError that says what to install."""
    # Found, not imported: some of its modules run zig as they load.
    package = importlib.util.find_spec("ziglang")
    if package and package.origin:
        program = str(Path(package.origin).with_name("zig"))
        return Toolchain(program, f"ziglang {importlib.metadata.version('ziglang')}", is_zig=True)
    advice = "install ldfmu's [standalone] extra, or run: pip install ziglang"
    if wanted != own_platform():
        raise InputError(f"building for {wanted} on this machine needs a cross-compiler; {advice}")
    for name in filter(None, (os.environ.get("CC"), "cc", "gcc", "clang")):
        if program_found := shutil.which(name):
            return _system_toolchain(str(Path(program_found).absolute()))
    raise InputError(f"a standalone unit needs a C compiler, and none was found; {advice}")


@functools.cache
def _system_toolchain(program: str) -> Toolchain:
    version = subprocess.run([program, "--version"], capture_output=True).stdout
    return Toolchain(program, f"{program} {version!r}", is_zig=False)
