"""How long a user waits for `ldfmu run` and `ldfmu optimise`, beside an earlier commit. See docs/speed.md.

python benchmarks/waiting.py COMMIT [--case CASE.toml] [--skip-optimise]

Both sides run in turns in this one run, from copies that are compiled to bytecode as pip's are.
"""

import argparse
import compileall
import io
import json
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
WARM_ROUNDS = 31


def timed(folder, *arguments):
    """Return the wall time and the processor time [s] of a Python command, with its workers."""
    environment = os.environ | {"PYTHONPATH": str(folder), "LDFMU_CACHE_DIR": str(folder / "cache")}
    before, start = sum(os.times()[2:4]), time.perf_counter()
    subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, check=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - before


def show(what, ours, other):
    print(f"{what}: {ours:.3g} s against {other:.3g} s, ratio {ours / other:.2f}", flush=True)


def copies(folder, commit):
    now, then = folder / "now", folder / "then"
    shutil.copytree(ROOT / "ldfmu", now / "ldfmu")
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", commit, "ldfmu"])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(then, filter="data")
    compileall.compile_dir(folder, quiet=1)
    return now, then


def compare(now, then, case, optimise):
    run = ("-m", "ldfmu", "run", *case)
    show("First run against the earlier commit's", timed(now, *run)[0], timed(then, *run)[0])
    jobs = ((now, *run), (then, *run), (now, "-c", "import numba, fmpy"))
    rounds = [[timed(*job)[0] for job in jobs] for _ in range(WARM_ROUNDS)]
    ours, theirs, imports = map(statistics.median, zip(*rounds, strict=True))
    show("Warm run against importing numba and FMPy", ours, imports)
    show("The earlier commit's against the same", theirs, imports)
    if optimise:
        search = ("-m", "ldfmu", "optimise", *case, "--jobs", "1")
        show("Processor time of optimise", *(timed(side, *search)[1] for side in (now, then)))
        for side in (now, then):
            found = json.loads((side / "optimum" / "summary.json").read_text(encoding="utf-8"))["optimum"]
            print(f"  {side.name}: {found['value']:,.0f} a year, among {found['designs']} designs")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--case", type=Path)
    parser.add_argument("--skip-optimise", action="store_true")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        case = [str(given.case.absolute())] if given.case else []
        compare(*copies(Path(scratch), given.commit), case, not given.skip_optimise)
