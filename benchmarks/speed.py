"""The ratios of docs/speed.md. Both sides of each are measured in this one run, in turns.

python benchmarks/speed.py [host] [contactor] [memory] [jit]
"""

import contextlib
import dataclasses
import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import fmpy
import numba
import numpy as np
from scipy.integrate import solve_bvp

import ldfmu
from ldfmu.contactors.design import COUNTER, CROSS
from ldfmu.contactors.effectiveness_ntu import entu_transfer
from ldfmu.contactors.streams import Air, Solution, equilibrium_w
from ldfmu.core.jit import kernel
from ldfmu.export.native.standalone_unit import standalone_unit
from ldfmu.export.native.toolchain import own_platform
from ldfmu.export.python_unit import python_unit
from ldfmu.properties import air, solution
from ldfmu.systems.ldcs.units import LDCS
from ldfmu.weather import read_weather

P = air.STANDARD_PRESSURE
LICL = float(solution.LICL)


def best_times(*jobs, rounds=7):
    """The least wall time [s] of each job, after one round to warm up."""
    times = np.empty((rounds + 1, len(jobs)))
    for turn in np.ndindex(times.shape):
        start = time.perf_counter()
        jobs[turn[1]]()
        times[turn] = time.perf_counter() - start
    return times[1:].min(axis=0)


def show(what, ours, other):
    unit, scale = ("s", 1.0) if min(ours, other) > 0.01 else ("us", 1e6)
    ratio = max(ours, other) / min(ours, other)
    print(f"{what}: {ours * scale:.4g} against {other * scale:.4g} {unit}, ratio {ratio:.3g}")


@kernel
def nothing(values, action, duration):
    return 0


def input_tables():
    """Return Miami's year, and one in which the air and its flow swing each day as sine waves."""
    year = read_weather(None)
    swing = np.sin(2.0 * np.pi * year.time / 86400.0)
    T, w = 301.0 + 4.0 * swing, 0.016 + 0.003 * swing
    airs = {
        "Miami": {"air_in_T": year.T, "air_in_w": year.w, "p": year.p},
        "swinging air": {"air_in_T": T, "air_in_w": w},
        "swinging air and flow": {"air_in_T": T, "air_in_w": w, "air_in_m_flow": 0.7 + 0.3 * swing},
    }
    tables = {}
    for name, columns in airs.items():
        outdoors = {"outdoor_T": columns["air_in_T"], "outdoor_w": columns["air_in_w"]}
        columns = {"time": year.time - 3600.0} | columns | outdoors
        tables[name] = np.rec.fromarrays(list(columns.values()), names=list(columns))
    return tables


def host(folder):
    """A year in `simulate_fmu`, with an input table and every output recorded."""
    archives = {
        "floor": standalone_unit(dataclasses.replace(LDCS, kernel=nothing), {}, [own_platform()]),
        "standalone": standalone_unit(LDCS, {}, [own_platform()]),
        "pythonfmu": python_unit(LDCS, {}),
    }

    def job(name, table):
        path = folder / f"{name}.fmu"
        path.write_bytes(archives[name])

        def simulate():
            with contextlib.redirect_stdout(io.StringIO()):  # FMPy lists the inputs that are not in the table
                fmpy.simulate_fmu(
                    path,
                    stop_time=8760 * 3600.0,
                    output_interval=3600.0,
                    input=table,
                    fmi_type="CoSimulation",
                )

        return simulate

    for inputs, table in input_tables().items():
        floor, standalone, python = best_times(*(job(name, table) for name in archives))
        show(f"Standalone year against the host's floor, {inputs}", standalone, floor)
        show(f"pythonfmu year against the host's floor, {inputs}", python, floor)


@numba.njit
def solve_often(count, flow, ntu, air_in, sol_in):
    water = 0.0
    for _ in range(count):
        # Each solution waits for the last, so that none is skipped or overlapped.
        inlet = Solution(sol_in.T + 1e-30 * water, sol_in.x, sol_in.m_flow)
        water = entu_transfer(LICL, flow, ntu, 1.0, air_in, inlet, P).water
    return water


@numba.njit
def counter_flow_slopes(y, ntu, salt):
    """Of w and h of the air, then the solution's mass and enthalpy flow, per kg of air. h is in MJ."""
    slopes = np.empty_like(y)
    for node in range(y.shape[1]):
        w, h, mass, enthalpy = y[0, node], 1e6 * y[1, node], y[2, node], 1e6 * y[3, node]
        T = solution.temperature(LICL, enthalpy / mass, salt / mass, 320.0)
        w_e = equilibrium_w(LICL, T, salt / mass, P)
        slopes[0::2, node] = ntu * (w_e - w)
        slopes[1::2, node] = 1e-6 * ntu * (air.enthalpy(T, w_e) - h)
    return slopes


def boundary_value_solver(ntu, air_in, sol_in, nodes, tolerance, slopes=counter_flow_slopes):
    enthalpies = air.enthalpy(air_in.T, air_in.w), sol_in.m_flow * solution.enthalpy(LICL, sol_in.T, sol_in.x)
    inlets = np.array([air_in.w, 1e-6 * enthalpies[0], sol_in.m_flow, 1e-6 * enthalpies[1]])
    mesh, guess = np.linspace(0.0, 1.0, nodes), np.tile(inlets[:, None], nodes)

    def solve():
        found = solve_bvp(
            lambda z, y: slopes(y, ntu, sol_in.m_flow * sol_in.x),
            lambda bottom, top: np.concatenate([bottom[:2], top[2:]]) - inlets,
            mesh,
            guess,
            tol=tolerance,
        )
        return found.y[0, -1] - air_in.w

    return solve


def contactor(_folder):
    ntu, air_in, count = 2.0, Air(303.15, 0.018, 1.0), 5000
    for mode, sol_in in (
        ("drying", Solution(298.15, 0.38, 1.5)),
        ("regenerating", Solution(343.15, 0.36, 1.5)),
    ):
        exact = boundary_value_solver(ntu, air_in, sol_in, 50, 1e-8)()
        allowed = abs(solve_often(1, float(COUNTER), ntu, air_in, sol_in) - exact)
        settings = [(nodes, tolerance) for nodes in (2, 3, 5, 9) for tolerance in (1e-1, 1e-2, 1e-3, 1e-4)]
        solvers = {setting: boundary_value_solver(ntu, air_in, sol_in, *setting) for setting in settings}
        as_accurate = [setting for setting, solve in solvers.items() if abs(solve() - exact) <= allowed]
        quickest = as_accurate[best_times(*map(solvers.get, as_accurate)).argmin()]
        counter, cross, compiled, plain = best_times(
            *(lambda f=float(f), s=sol_in: solve_often(count, f, ntu, air_in, s) for f in (COUNTER, CROSS)),
            solvers[quickest],
            boundary_value_solver(ntu, air_in, sol_in, *quickest, counter_flow_slopes.py_func),
            rounds=15,
        )
        for kind, other in (("Python", plain), ("compiled", compiled)):
            what = f"Counter-flow, {mode}, against solve_bvp with a {kind} right-hand side"
            show(what, counter / count, other)
        print(f"Cross-flow, {mode}: {1e6 * cross / count:.3g} us")


def memory(folder):
    def python(*arguments, **environment):
        options = {"cwd": folder, "env": os.environ | environment, "capture_output": True, "check": True}
        return lambda: subprocess.run([sys.executable, *arguments], **options)

    if sys.platform == "linux":
        # VmHWM, since getrusage would count the memory of this process too.
        peak = "from ldfmu.cli import main; main(['run']); print(open('/proc/self/status').read())"
        for state, cache in (("cold", "emptier"), ("warm", "emptier")):
            status = python("-c", peak, LDFMU_CACHE_DIR=str(folder / cache))().stdout.decode()
            print(f"Peak memory, {state}: {int(status.split('VmHWM:')[1].split()[0]) / 1024:.0f} MB")


def jit(_folder):
    """Takes some minutes, nearly all of them in plain Python."""
    ldfmu.run(via="direct")
    script = "import time, ldfmu; run = ldfmu.run; t = time.process_time(); run(via='direct')"
    script += "; print(time.process_time() - t)"
    compiled, plain = (
        float(
            subprocess.check_output(
                [sys.executable, "-c", script], env=os.environ | {"NUMBA_DISABLE_JIT": off}
            )
        )
        for off in "01"
    )
    show("The compiled year against plain Python", compiled, plain)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (host, contactor, memory, jit)}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
