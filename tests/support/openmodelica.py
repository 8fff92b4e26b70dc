"""Running OpenModelica and PyFMI from the conda environment LDFMU_MODELICA_ENV, or else from PATH."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.io


def quoted(text):
    """A Modelica string."""
    return '"' + str(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


@dataclass(frozen=True)
class OpenModelica:
    prefix: Path
    home: Path

    @classmethod
    def find(cls, home):
        """None if there is no omc with the Modelica Standard Library."""
        named, on_path = os.environ.get("LDFMU_MODELICA_ENV"), shutil.which("omc")
        prefix = Path(named) if named else Path(on_path).resolve().parents[1] if on_path else None
        if not prefix or not any(prefix.glob("lib/omlibrary/Modelica *")):
            return None
        # With an index that names no mirror, omc has nowhere to download a missing library from.
        index = Path(home, ".openmodelica/libraries/index.json")
        index.parent.mkdir(parents=True, exist_ok=True)
        index.write_text('{"libs":{},"mirrors":[]}')
        return cls(prefix, Path(home))

    def run(self, program, *arguments, cwd, timeout=900):
        """Run a program of the environment, or one that omc has built. Returns the CompletedProcess."""
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        environment |= {
            "HOME": str(self.home),
            "PATH": f"{self.prefix / 'bin'}{os.pathsep}{os.environ['PATH']}",
            "CONDA_PREFIX": str(self.prefix),
            "OPENMODELICAHOME": str(self.prefix),
        }
        environment.setdefault("OPENMODELICALIBRARY", str(self.prefix / "lib/omlibrary"))
        return subprocess.run(
            [self.prefix / "bin" / program, *map(str, arguments)],
            cwd=cwd,
            env=environment,
            timeout=timeout,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )

    def script(self, text, cwd, load=(), quick=True):
        """Load the standard library and the files `load`, run the script, and return what it printed.

        omc exits with 0 after most failures, so the caller asserts on results.
        `quick` compiles without optimising.
        """
        calls = ["loadModel(Modelica)", *(f"loadFile({quoted(path)})" for path in load)]
        lines = [f"if not {call} then print(getErrorString()); exit(1); end if;" for call in calls]
        lines += ['setCFlags(getCFlags() + " -O0");' * quick, text, "print(getErrorString());"]
        Path(cwd, "script.mos").write_text("\n".join(lines), encoding="utf-8")
        done = self.run("omc", "--numProcs=1", "script.mos", cwd=cwd)
        assert done.returncode == 0, done.stdout
        return done.stdout


def read_result(path):
    """The variables of a .mat result file, by name. Parameters are stretched over the time points."""
    file = scipy.io.loadmat(path, chars_as_strings=False)
    names = ["".join(name).rstrip("\0 ") for name in file["name"].T]
    series = file["data_2"]
    result = {}
    for name, (block, row, *_) in zip(names, file["dataInfo"].T, strict=True):
        if block == 1:
            result[name] = np.full(series.shape[1], np.sign(row) * file["data_1"][abs(row) - 1, 0])
        else:
            result[name] = np.sign(row) * series[abs(row) - 1]
    return result


def build_models(openmodelica, folder, packages, text, names):
    """Compile these models of `text` in one session. Each must give a program, with no warning."""
    script = f"loadString({quoted(text)});" + "".join(f"buildModel({name});" for name in names)
    said = openmodelica.script(script, folder, load=[package / "package.mo" for package in packages])
    assert all(Path(folder, name).exists() for name in names) and "Warning" not in said, said


def simulated(openmodelica, folder, name, *flags):
    """The results of a compiled model. One that stalls runs into the timeout."""
    done = openmodelica.run(Path(folder, name), *flags, cwd=folder, timeout=300)
    assert done.returncode == 0, done.stdout[-3000:]
    return read_result(Path(folder, f"{name}_res.mat"))


def at(result, time):
    index = np.searchsorted(result["time"], time)
    return {name: values[index] for name, values in result.items()}
