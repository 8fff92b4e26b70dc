"""Runs `ldfmu run`, `sweep --jobs 2` and `build` in a Windows Python under wine, for an account named Björn.

The packages, the cache, the results and TEMP all lie under the account's folder. Needs x86-64 Linux with wine
and micromamba, and 2 GB of disk. See docs/hosts.md.
"""

import argparse
import contextlib
import csv
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable
from pathlib import Path

import fmpy

ACCOUNT, PYTHON = "Björn", "3.12"
# wine's own C runtime lacks functions that numpy and llvmlite call. The rest would open dialogs and menus.
LIBRARIES = (
    "ucrtbase,msvcp140,msvcp140_1,msvcp140_2,vcruntime140,vcruntime140_1,concrt140=n,b;"
    "mscoree,mshtml,winemenubuilder.exe,winedbg.exe="
)
SHORT_NAME = """
import ctypes, os
name = ctypes.create_unicode_buffer(260)
ctypes.windll.kernel32.GetShortPathNameW(os.environ["TEMP"], name, len(name))
print(name.value)
"""
TOLERANCE = 1e-6  # relative, between Windows and Linux


class Windows:
    """A wine prefix and a Windows Python in the folder `work`. What is there already is reused."""

    def __init__(self, work: Path, limit: float) -> None:
        self._work, self._limit = work, limit
        self.home = work / "prefix" / "drive_c" / "users" / ACCOUNT
        self._packages = self.home / f"AppData/Roaming/Python/Python{PYTHON.replace('.', '')}/site-packages"
        ours = ("PYTHON", "LDFMU_", "NUMBA_", "WINE")
        self._environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self._environment |= {
            "USER": ACCOUNT,
            "LC_ALL": "C.UTF-8",
            "WINEPREFIX": str(work / "prefix"),
            "WINEPATH": f"Z:{work}/python;Z:{work}/python/Library/bin".replace("/", "\\"),
            "WINEDLLOVERRIDES": LIBRARIES,
            "WINEDEBUG": "-all",
        }

    def install(self, source: Path) -> None:
        """Install Python, then ldfmu from the tree `source` with what it needs, as `pip --user` would."""
        python = self._work / "python"
        if not (python / "python.exe").exists():
            create = ["micromamba", "create", "--yes", "--quiet", "--platform", "win-64", "--prefix", python]
            channel = ["--override-channels", "--channel", "conda-forge"]
            subprocess.run([*create, *channel, f"python={PYTHON}"], check=True)
        (python / "DLLs" / "_wmi.pyd").unlink(missing_ok=True)  # its queries do not work under wine
        if not self.home.exists():
            subprocess.run(["wine", "wineboot"], env=self._environment, capture_output=True, check=True)
        project = tomllib.loads((source / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        # pip judges markers by this machine, and so would leave out colorama.
        wanted = [*project["dependencies"], "colorama"]
        installed = self._packages / "requirements.txt"
        if not installed.exists() or set(wanted) - set(installed.read_text().splitlines()):
            shutil.rmtree(self._packages, ignore_errors=True)
            pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"]
            target = ["--platform", "win_amd64", "--python-version", PYTHON, "--target", self._packages]
            subprocess.run([*pip, *target, *wanted], check=True)
            installed.write_text("\n".join(wanted))
        shutil.rmtree(self._packages / "ldfmu", ignore_errors=True)
        no_bytecode = shutil.ignore_patterns("__pycache__")
        shutil.copytree(source / "ldfmu", self._packages / "ldfmu", ignore=no_bytecode)

    def set_temp(self, *, short: bool) -> str:
        """Set TEMP to the account's temporary folder, by its long or its 8.3 name, and return that name."""
        (self.home / "AppData/Local/Temp").mkdir(parents=True, exist_ok=True)
        self._set_temp(rf"C:\users\{ACCOUNT}\AppData\Local\Temp")
        if short:
            self._set_temp(self.python("-c", SHORT_NAME).strip())
        name = self.python("-c", "import tempfile; print(tempfile.gettempdir())").strip()
        if name.isascii() != short:
            sys.exit(f"wine did not take the setting of TEMP, which is {name}")
        return name

    def _set_temp(self, name: str) -> None:
        for variable in ("TEMP", "TMP"):
            self._run("reg", "add", r"HKCU\Environment", "/v", variable, "/d", name, "/f")

    def python(self, *arguments: str) -> str:
        """Run Python in the account's folder, and return what it prints."""
        return self._run(str(self._work / "python" / "python.exe"), *arguments)

    def _run(self, *command: str) -> str:
        # Pipes, since Python takes the files that wine hands on for invalid handles.
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(["wine", *command], cwd=self.home, env=self._environment, **streams) as process:
            try:
                output = process.communicate(timeout=self._limit)[0]
                fault = f"exit code {process.returncode}" if process.returncode else None
            except subprocess.TimeoutExpired:
                self.stop()
                output, fault = process.communicate()[0], f"no end after {self._limit:.0f} s"
        printed = output.decode("cp1252", errors="replace").replace("\r", "")
        printed = printed.rpartition('install wine32:i386"\n')[2]  # Debian's wine begins with this advice
        if fault:
            raise RuntimeError(f"{fault}\n{printed[-2000:]}")
        return printed

    def stop(self) -> None:
        """End every process of this prefix."""
        for option in ("--kill", "--wait"):
            subprocess.run(["wineserver", option], env=self._environment, capture_output=True)


def agreement(cost: float, on_linux: float) -> str:
    """Say how far an annual cost is from that on Linux, and raise RuntimeError if it is too far."""
    said = f"the annual cost differs from Linux's by {abs(cost / on_linux - 1):.0e}"
    if not math.isclose(cost, on_linux, rel_tol=TOLERANCE):
        raise RuntimeError(said)
    return said


def annual_cost(results: Path) -> float:
    return json.loads((results / "summary.json").read_text(encoding="utf-8"))["annual_cost"]


def check_run(windows: Windows, on_linux: float) -> str:
    printed = windows.python("-m", "ldfmu", "run", "--out", "out")
    route = "directly" if "Running the model directly" in printed else "through the FMU"
    return f"{route}; {agreement(annual_cost(windows.home / 'out'), on_linux)}"


def check_sweep(windows: Windows, on_linux: float) -> str:
    vary = ["--vary", "w_set=9,10,11,12 g/kg"]  # the first is the default
    windows.python("-m", "ldfmu", "sweep", *vary, "--jobs", "2", "--out", "out")
    with (windows.home / "out" / "sweep.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    if errors := [row["error"] for row in rows if row["error"]]:
        raise RuntimeError(errors[0])
    return f"{len(rows)} cases; {agreement(float(rows[0]['annual_cost']), on_linux)}"


def check_build(windows: Windows, _on_linux: float) -> str:
    windows.python("-m", "ldfmu", "build", "--out", "out")
    units = [fmpy.read_model_description(unit) for unit in (windows.home / "out").glob("*.fmu")]
    if "LDCS" not in [unit.modelName for unit in units]:
        raise RuntimeError("LDCS.fmu was not written")
    return f"{len(units)} FMUs with valid descriptions"


CHECKS: dict[str, Callable[[Windows, float], str]] = {
    "run": check_run,
    "sweep": check_sweep,
    "build": check_build,
}


def passes(windows: Windows, command: str, on_linux: float) -> bool:
    """Run one check, and print how it went."""
    shutil.rmtree(windows.home / "out", ignore_errors=True)
    start = time.perf_counter()
    try:
        said = CHECKS[command](windows, on_linux)
    except RuntimeError as error:
        print(f"  {command}: FAILED: {error}", flush=True)
        return False
    print(f"  {command}: passed in {time.perf_counter() - start:.0f} s: {said}", flush=True)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("source", nargs="?", type=Path, default=Path(__file__).parents[1], help="a checkout")
    parser.add_argument(
        "--work", type=Path, help="a folder that keeps Windows and its Python for the next run"
    )
    parser.add_argument("--limit", type=float, default=600.0, help="seconds after which a command has failed")
    parser.add_argument("--temp", nargs="+", choices=["short", "long"], default=["short", "long"])
    options = parser.parse_args()
    if lacking := [name for name in ("wine", "wineserver", "micromamba") if not shutil.which(name)]:
        sys.exit(f"Not on PATH: {', '.join(lacking)}")
    with contextlib.ExitStack() as stack:
        work = Path(options.work or stack.enter_context(tempfile.TemporaryDirectory())).resolve()
        work.mkdir(parents=True, exist_ok=True)
        windows = Windows(work, options.limit)
        stack.callback(windows.stop)
        windows.install(options.source)
        run = [sys.executable, "-m", "ldfmu", "run", "--out", work / "linux"]
        subprocess.run(run, cwd=options.source, stdout=subprocess.DEVNULL, check=True)
        on_linux, passed = annual_cost(work / "linux"), []
        for form in options.temp:
            print(f"TEMP is {windows.set_temp(short=form == 'short')}", flush=True)
            passed += [passes(windows, command, on_linux) for command in CHECKS]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
