"""Whether a case with some changes does its duty, found by sizing and running it again."""

import numpy as np

from ldfmu.case.reading import Case
from ldfmu.errors import InputError, SimulationError
from ldfmu.machine.duty import Values
from ldfmu.properties import air
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.study.results import MET, leaving_air, misses_duty
from ldfmu.study.sizing import changed_with_derived, size
from ldfmu.study.year import Year, trace_of, trace_with_sun
from ldfmu.units.definitions import DAY
from ldfmu.weather.records import Mask

_SCREENS = (3, 10)  # weeks: the hardest ones are run first, since they settle most trials
_SURE = 1.5  # times the allowance of missed records, which the jumps between weeks cannot explain


class Trials:
    def __init__(self, given: Case, year: Year) -> None:
        """`given` is the case as the user left it, and `year` its run."""
        self._given, self._weather, hourly = given, year.weather, year.hourly
        self._allowed = (1.0 - MET) * np.count_nonzero(hourly["air_in_m_flow_kg_s"])
        week = ((year.weather.time - year.weather.time[0]) // (7.0 * DAY)).astype(np.int64)
        humid = air.LATENT_HEAT * np.maximum(hourly["air_out_w"] - hourly["w_set"], 0.0)
        warm = air.DRY_SPECIFIC_HEAT * np.maximum(
            hourly["supply_T_C"] + ZERO_CELSIUS - given["supply_T"], 0.0
        )
        excess = hourly["air_in_m_flow_kg_s"] * (humid + warm * given.system.cools_air)
        self._rank = np.argsort(np.argsort(-np.bincount(week, excess), kind="stable"))[week]
        # The sun's tank ties each week to the last.
        self._screens = [n for n in _SCREENS if 2 * n <= week[-1] and not given["solar_area"]]
        self._known: dict[tuple[object, ...], Mask] = {}

    def seems_to_work(self, changes: Values) -> bool:
        """Quicker than `works`, and rarely wrong; a no is sure."""
        for weeks in self._screens:
            missed = self._missed(changes, weeks)
            if missed.sum() > _SURE * self._allowed:
                return False
            if missed.sum() * (self._rank.max() + 1) <= self._allowed * weeks:  # even were all weeks as hard
                return True
        return self._missed(changes, None).sum() <= self._allowed

    def works(self, changes: Values) -> bool:
        """Through all of the weather."""
        return self.seems_to_work(changes) and self._missed(changes, None).sum() <= self._allowed

    def _missed(self, changes: Values, weeks: int | None) -> Mask:
        key = (weeks, *sorted(changes.items()))
        if key not in self._known:
            try:
                self._known[key] = self._run(changes, weeks)
            except (InputError, SimulationError):
                self._known[key] = np.ones(len(self._rank), dtype=bool)
        return self._known[key]

    def _run(self, changes: Values, weeks: int | None) -> Mask:
        weather = self._weather
        sizing = size(changed_with_derived(self._given, changes), weather)
        case, conditions = sizing.case, sizing.conditions
        if weeks is None:
            only, (trace, _) = np.ones(len(self._rank), dtype=bool), trace_with_sun(case, weather, conditions)
        else:
            only = self._rank < weeks
            trace = trace_of(case, weather, conditions, only=only)
        if trace.failed_steps:
            raise SimulationError("a step found no solution")
        inputs = {name: series[only] for name, series in conditions.items()}
        T, w = leaving_air(inputs, trace, weather.interval)
        flow, w_set = inputs["air_in_m_flow"], np.full_like(w, case["w_set"])
        return misses_duty(
            case,
            {"air_in_m_flow_kg_s": flow, "air_out_T_C": T - ZERO_CELSIUS, "air_out_w": w, "w_set": w_set},
        )
