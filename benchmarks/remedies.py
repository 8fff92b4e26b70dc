"""Applies each remedy of seeded cases that miss their set point, as a user would. For docs/design.md.

python benchmarks/remedies.py [CASES [WEATHER ...]]

Each must meet the set point in 98 % of the hours; with 3 K less of a change in temperature, it must not.
"""

import logging
import random
import sys
import time
from collections import Counter
from typing import Any

import ldfmu
from ldfmu.economics.verdict import share_met
from ldfmu.study.run import run_through
from ldfmu.weather import Weather, read_weather

LESS = 3.0  # K


def drawn_case(rng: random.Random) -> dict[str, Any]:
    flow = rng.choice([0.3, 1.0, 4.0])
    case = {
        "air_in_m_flow": flow,
        "desiccant": rng.choice(["LiCl", "LiCl", "LiBr", "CaCl2", "TEG"]),
        "w_set": round(rng.uniform(0.003, 0.009), 4),
        "hot_water_T": 273.15 + rng.randint(45, 85),
        "cooling_water_T": 273.15 + rng.randint(20, 34),
        "cooling_source": rng.choice(["fixed", "fixed", "tower", "chiller"]),
    }
    extras = [
        {"heat_available": flow * rng.uniform(5e3, 30e3)},
        {"heat_start": 9, "heat_end": rng.randint(11, 15), "dehumidifier_sump_mass": 400.0 * flow},
        {"schedule_start": 7, "schedule_end": 19, "schedule_days": "weekdays"},
        {"dehumidifier_height": round(rng.uniform(0.4, 1.0), 1)},
        {"regenerator_air_m_flow": round(flow * rng.uniform(0.1, 0.3), 3)},
        {"return_air_share": 0.5},
    ]
    return case | {key: value for extra in extras if rng.random() < 0.2 for key, value in extra.items()}


def met(case: dict[str, Any], weather: Weather) -> float:
    result = run_through(ldfmu.load_case(case), weather, via="direct", progress=False, study=False)
    return share_met(result.summary)


def faults_of(
    case: dict[str, Any], remedy: dict[str, float], weather: Weather, tally: Counter[str]
) -> list[str]:
    tally["remedies"] += 1
    faults = [f"{remedy} misses"] * (met(case | remedy, weather) < 0.98)
    for key, back in {"hot_water_T": -LESS, "cooling_water_T": LESS}.items():
        if key in remedy:
            tally["temperatures"] += 1
            # No further back than the case's own value, unless the source changes too.
            own = case[key] if "cooling_source" not in remedy or back < 0.0 else remedy[key] + back
            less = (max if back < 0.0 else min)(remedy[key] + back, own)
            faults += [f"{remedy} is more than is needed"] * (
                met(case | remedy | {key: less}, weather) >= 0.98
            )
    return faults


def main(count: int, files: list[str]) -> bool:
    logging.disable(logging.WARNING)
    rng, climates = random.Random(14), [read_weather(None), *map(read_weather, files)]
    tally, times = Counter[str](), []
    while len(times) < count:
        case, weather = drawn_case(rng), rng.choice(climates)
        if met(case, weather) >= 0.98:
            continue
        began = time.process_time()
        summary = run_through(ldfmu.load_case(case), weather, via="direct", progress=False).summary
        times.append(time.process_time() - began)
        remedies = summary["unmet_remedies"]
        faults = [fault for remedy in remedies for fault in faults_of(case, remedy, weather, tally)]
        tally["faults"] += len(faults) + (not remedies)
        print(f"{weather.place[:9]} {times[-1]:.1f} s {case}\n   {remedies} {faults or ''}", flush=True)
    print(
        f"{count} cases: {dict(tally)}; median {sorted(times)[count // 2]:.1f} s, longest {max(times):.1f} s"
    )
    return tally["faults"] > 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 40, sys.argv[2:]))
