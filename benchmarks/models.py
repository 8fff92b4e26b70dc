"""What a year of each contactor model costs, and how far it lies from true solutions throughout.

python benchmarks/models.py [time] [error] [--weather FILE]

The errors take about ten minutes, nearly all for the true solutions.
"""

import argparse
import logging
import sys
import time
from pathlib import Path

import numpy as np

import ldfmu
from ldfmu.hosts.series import simulate
from ldfmu.study.sizing import size
from ldfmu.sweeps.task import row_of
from ldfmu.weather import read_weather

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "validation"))
import whole_years  # noqa: E402

CASES = whole_years.CASES | {
    "`finned_coil`, cross-flow": whole_years.both(model="finned_coil", flow="cross"),
    "`custom` desiccant": {"desiccant_table": str(ROOT / "examples/lithium_chloride.csv")},
    "`heat_pump`": {"system": "heat_pump"},
    "`storage`": {"system": "storage"},
}
TOTALS = ("M_water", "E_heat", "E_cool", "E_electric")


def times(weather):
    """As a sweep runs a year: sized, stepped with no FMU, and costed."""
    cases = [ldfmu.load_case(case) for case in CASES.values()]
    seconds = np.empty((8, len(cases)))
    for turn, column in np.ndindex(seconds.shape):
        start = time.process_time()
        row_of(cases[column], weather)
        seconds[turn, column] = time.process_time() - start
    least = seconds.min(axis=0)
    for name, own in zip(CASES, least, strict=True):
        print(f"{name:24}{own:6.2f} s {own / least[0]:5.2f}", flush=True)


def errors(weather):
    """The varying air flow is drawn anew each hour, from 30 to 100 %."""
    shares = {"constant": 1.0, "varying": np.random.default_rng(0).uniform(0.3, 1.0, len(weather.T))}
    for name, case in CASES.items():
        sizing, found = size(ldfmu.load_case(case), weather), []
        for flow, share in shares.items():
            inputs = sizing.conditions | {"air_in_m_flow": share * sizing.conditions["air_in_m_flow"]}
            local, true = (
                hours(sizing.case, inputs, changes) for changes in ({}, {"contactor_tolerance": 0})
            )
            used = true.any(axis=1)
            total, peak = (
                np.abs(of(local[used], 1) / of(true[used], 1) - 1).max() for of in (np.sum, np.max)
            )
            found.append(f"{flow}: totals {total:.4%}, peaks {peak:.2%}")
        print(f"{name:24}{'; '.join(found)}", flush=True)


def hours(case, inputs, changes):
    trace = simulate(case.system, case.starts | changes, inputs, 3600.0, via="direct", progress=False)
    return np.diff([trace.outputs[name] for name in TOTALS])


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["time", "error"])
    parser.add_argument("--weather", help="default: the built-in Miami year")
    given = parser.parse_args()
    for part in given.parts:
        {"time": times, "error": errors}[part](read_weather(given.weather))
