"""The optimiser's design against the best of 5,000 space-filling designs, in the same bounds and limits.

To save time, a design that passes a limit by a whole day within the two most humid days and the one before
them is dropped without its year. The first of those get their year all the same, as a check.
"""

import argparse
import multiprocessing
from importlib import resources
from pathlib import Path

import numpy as np
from scipy.stats import qmc

import ldfmu
from ldfmu.core import status
from ldfmu.optimiser.goal import UNMET, Goal
from ldfmu.optimiser.space import default_space
from ldfmu.study.sizing import size, sized_case
from ldfmu.study.year import trace_of
from ldfmu.sweeps import task

WEATHER = Path(str(resources.files("pyenergyplus") / "data" / "weather"))
CHECKED = 40


class Judge:
    def __init__(self, case, limits):
        self.weather, self.goal = case.read_weather(), Goal("cost", limits, 1.0)
        self.space = default_space(case, sized_case(case, self.weather))
        last = max(int(np.convolve(self.weather.w, np.ones(48)).argmax()), 71)
        self.days = np.isin(np.arange(len(self.weather.w)), range(last - 71, last + 1))
        self.limits = {bit: limits[words] for bit, words in status.MEANINGS.items() if words in limits}
        self.limits[status.SET_POINT_UNMET] = limits[UNMET]

    def is_hopeless(self, point):
        try:
            sizing = size(self.space.case_of(self.space.design_at(point)), self.weather)
            bits = trace_of(sizing.case, self.weather, sizing.conditions, only=self.days).status.astype(int)
        except (ldfmu.InputError, ldfmu.SimulationError):
            return False
        return any(np.count_nonzero(bits[24:] & bit) >= limit + 24 for bit, limit in self.limits.items())

    def cost(self, point):
        """Infinite if it is ruled out."""
        case = self.space.case_of(self.space.design_at(point))
        row = task.evaluate(task.Task("", case, self.weather, task.code_version()))
        return (
            np.inf
            if isinstance(row, str) or row.get("error") or self.goal.breaches(row)
            else row["annual_cost"]
        )


def compare(site, system, designs, jobs):
    case = ldfmu.load_case({"weather": next(WEATHER.glob(f"*{site}*.epw")), "system": system})
    found = ldfmu.optimise(case, runs=designs // 10, jobs=jobs).summary["optimum"]
    print(
        f"{site}: sized {found['before']:,.0f}; optimum {found['value']:,.0f} in {found['designs'] + 1} years"
    )
    judge = Judge(case, found["allowed_hours"])
    points = qmc.Halton(len(judge.space.spans), seed=0).random(designs)
    with multiprocessing.Pool(jobs) as pool:
        hopeless = np.array(pool.map(judge.is_hopeless, points))
        costs = np.array(pool.map(judge.cost, points[~hopeless]))
        wrongly = np.isfinite(pool.map(judge.cost, points[hopeless][:CHECKED])).sum()
    print(
        f"  of {designs} designs, {len(costs)} got a year and {np.isfinite(costs).sum()} keep the limits; "
        f"the best costs {costs.min():,.0f}, and the optimum {found['value'] / costs.min() - 1:+.2%}; "
        f"{wrongly} of the first {CHECKED} were dropped wrongly",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", nargs="*", default=["Miami", "Chicago", "Phoenix"])
    parser.add_argument("--system", default="ldcs")
    parser.add_argument("--designs", type=int, default=5000)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    for site in arguments.sites:
        compare(site, arguments.system, arguments.designs, arguments.jobs)
