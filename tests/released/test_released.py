"""Programs keep working and stored data keeps opening: today's code against the record of each release."""

import contextlib
import csv
import dataclasses
import importlib
import json
import re
import shutil
import sqlite3
import tomllib
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
import surface
from support.buildings import buildings as buildings

import ldfmu
from ldfmu.sweeps.store import opened_store

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/functions.json"))
# What docs/earlier_results.md says gives the figures of a release. A case's own values come first.
OLD_CONTROLS = {"ldcs": {"regeneration_timing": "with_air"}, "heat_pump": {"solution_T": 330}}
OLD_SETTINGS = {
    "dcf860c": {
        "contactor_tolerance": 0,
        "insulation_U": 0,
        "chiller_cop": 5,
        "heat_pump_cop": 3,
        "tower_power_share": 0.02,
        "yardstick_reheat": "heat_source",
        "yardstick_dry_dp": 200,
        "transfer_uncertainty": 1,
        "price_uncertainty": 0,
    },
    "e5b2ca6": {"transfer_uncertainty": 2},
}


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def each(names, slow=lambda name: False):
    """Run a test for each release, with each of the names that `names` finds in its record."""
    return pytest.mark.parametrize(
        ("release", "name"),
        [
            pytest.param(release, name, id=f"{release.name}-{name}", marks=[pytest.mark.slow] * slow(name))
            for release in RELEASES
            for name in names(release)
        ],
    )


def files(pattern):
    return lambda release: [path.name for path in sorted(release.glob(pattern))]


each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def as_released(release, system="ldcs"):
    return OLD_SETTINGS[release.name] | OLD_CONTROLS[system]


def with_sizes_of(release, name):
    """The keys that give a recorded year, with the sizes that its sized_case.toml held."""
    case, then = surface.YEARS[name][0], recorded(release, "years")[name]
    keys = {key.removeprefix("sizes."): value for key, value in then.items() if key.startswith("sizes.")}
    keys.setdefault("dehumidifier_sump_T_start", 305.15)
    keys |= {"humidity_reserve": 0.35} if "heat" in case else {}
    return {
        k: v for k, v in (keys | as_released(release, case.get("system", "ldcs"))).items() if k not in case
    }


def with_old_faults(result):
    """The result as the releases so far wrote it: with the wheel's share as the desiccant's, and kelvin."""
    hourly, summary = dict(result.hourly), dict(result.summary)
    for column, wheel in [
        ("water_removed_kg_s", "wheel_water_kg_s"),
        ("water_evaporated_kg_s", "wheel_water_kg_s"),
        ("Q_exhaust_W", "Q_wheel_W"),
    ]:
        hourly[column] = hourly[column] + hourly[wheel]
    hourly |= {name: hourly[name] + 273.15 for name in hourly.keys() & {"evaporating_T_C", "condensing_T_C"}}
    more = 1.0 + summary["wheel_water_kg"] / summary["water_removed_kg"]
    summary |= {
        key: summary[key] and summary[key] * more for key in ("water_removed_kg", "latent_kWh", "thermal_cop")
    }
    return dataclasses.replace(result, hourly=hourly, summary=summary)


def assert_as_recorded(result, then):
    """But for what was wrong: a payback on a missed duty, and reheat from a source that had none."""
    wrong = [] if result.summary["fit_for_duty"] else ["payback_years", "break_even_heat_price"]
    if "heat_available_W" in result.hourly and result.hourly["heat_available_W"].min() < 1e9:
        wrong += ["payback_years", "break_even_heat_price", "(sum|peak) of yardstick_(P_total|Q_bought)_W"]
        wrong += [
            "bought_reheat_.*",
            "yardstick_(.*cost.*|.*electricity.*|fuel_kWh|waste_heat_kWh|co2_kg|moisture.*)",
        ]
    wrong += (
        ["design_point.*"] if result.case["humidity_reserve"] == 0.35 else []
    )  # a storing sump had not settled
    kept = {name: value for name, value in then.items() if not re.fullmatch("|".join(wrong), name)}
    assert_same_figures(surface.figures(with_old_faults(result)), kept)


def assert_same_figures(now, then):
    # One hour shows where the search for a temperature stopped, within 1e-8 K. In a total that averages out.
    of_one_hour = {name: value for name, value in then.items() if "peak" in name or "capital_costs" in name}
    totals = {name: value for name, value in then.items() if name not in of_one_hour}
    for figures, rel in ((totals, 1e-9), (of_one_hour, 1e-8)):
        assert {name: now.get(name) for name in figures} == pytest.approx(figures, rel=rel, abs=1e-12)


def assert_kept_in_order(now, then):
    """New entries may come between."""
    for name, entries in then.items():
        assert [entry for entry in now[name] if entry in entries] == entries, name


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    return folder, surface.results(folder)


@pytest.fixture(scope="module")
def written_by_heat_pump(tmp_path_factory):
    folder = tmp_path_factory.mktemp("heat_pump")
    return folder, surface.heat_pump_results(folder)


@pytest.mark.parametrize(
    "release", [r for r in RELEASES if (r / "modules.json").exists()], ids=lambda r: r.name
)
def test_every_import_path_leads_to_the_one_module(release):
    for path in recorded(release, "modules"):
        module = importlib.import_module(f"ldfmu.{path}")
        if not hasattr(module, "__path__"):  # loaded twice, it would have a second registry, say
            parts = Path(module.__file__).relative_to(Path(ldfmu.__file__).parent).with_suffix("").parts
            assert module is importlib.import_module(".".join(("ldfmu", *parts))), path
    from ldfmu.annual.run import Result, run
    from ldfmu.hosts.energyplus.run import energyplus

    assert (run, energyplus) == (ldfmu.run, ldfmu.energyplus) and Result.to_dataframe


def test_the_version_is_later_than_that_of_every_release():
    def number(version):
        return tuple(map(int, version.split(".")))

    versions = [recorded(r, "version") for r in RELEASES if (r / "version.json").exists()]
    assert number(ldfmu.__version__) > max(map(number, versions))


@each_release
def test_every_call_of_a_function_still_binds(release):
    now = surface.functions()
    for name, arguments in recorded(release, "functions").items():
        positional = [argument for argument in arguments if argument[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[name][: len(positional)] == positional, name
        assert [argument for argument in arguments if argument not in now[name]] == [], name
        new = [argument for argument in now[name] if argument not in arguments]
        assert all("VAR_" in kind or "_empty" not in default for _, kind, default in new), name
    assert issubclass(ldfmu.InputError, ValueError) and issubclass(ldfmu.SimulationError, RuntimeError)


@each_release
def test_every_flag_keeps_its_default_and_choices(release):
    now = surface.commands()
    for command, flags in recorded(release, "commands").items():
        for flag, then in flags.items():
            today = now[command][flag]
            assert (today["default"], today["nargs"]) == (then["default"], then["nargs"]), (command, flag)
            assert set(today["choices"]) >= set(then["choices"]), (command, flag)


@each_release
def test_results_keep_their_files_keys_and_columns(release, written):
    now, then = written[1], recorded(release, "results")
    assert set(now["case keys"]) >= set(then.pop("case keys"))
    assert_kept_in_order(now, then)


@each(files("heat_pump_results.json"))
def test_the_heat_pump_unit_keeps_its_files_keys_and_columns(release, name, written_by_heat_pump):
    now, then = written_by_heat_pump[1], recorded(release, "heat_pump_results")
    assert set(now["case keys"]) >= set(then.pop("case keys"))
    assert_kept_in_order(now, then)


@each(files("optimum.json"), slow=lambda name: True)
def test_an_optimum_keeps_its_files_keys_and_columns(release, name, tmp_path):
    assert_kept_in_order(surface.optimum(tmp_path), recorded(release, "optimum"))


def built(name, written, written_by_heat_pump):
    return (written_by_heat_pump if name.startswith("HeatPump") else written)[0] / "build" / f"{name}.fmu"


@each(lambda release: recorded(release, "fmus"))
def test_fmu_variables_keep_their_declarations(release, name, written, written_by_heat_pump):
    now, then = (
        surface.fmu_variables(built(name, written, written_by_heat_pump)),
        recorded(release, "fmus")[name],
    )
    # The units are built for the default case, whose sizes each release may choose otherwise.
    sizes = {
        *ldfmu.load_case({}).system.sized_keys,
        *ldfmu.load_case({"system": "heat_pump"}).system.sized_keys,
    }
    sizes |= {
        key.partition("_")[2] for key in sizes if key.startswith(("dehumidifier", "regenerator", "exchanger"))
    }
    sizes |= {f"{side}_{part}_UA" for side in ("dehumidifier", "regenerator") for part in ("sump", "pipe")}
    for found in (now, then):
        found |= {key: re.sub(r" start=.*", "", found[key]) for key in sizes & found.keys()}
    now = {key: told.replace("=tunable", "=fixed") for key, told in now.items()}  # a host may do more with it
    assert {key: now.get(key) for key in then} == then


@pytest.mark.slow
@each_release
def test_a_building_keeps_its_keys_files_and_outputs(release, buildings, tmp_path):
    model = buildings.shortened("QuickServiceRestaurant", tmp_path / "model.idf")
    now, then = surface.building(tmp_path, model, buildings.miami), recorded(release, "building")
    # An IDF names this unit's variables. Their references follow the kernel's array, which grows.
    for found in (now, then):
        found["FMI 1.0"] = [
            (name, re.sub(r"valueReference=\d+", "", text)) for name, text in found["FMI 1.0"]
        ]
        found["summary of fmu"].sort()  # it now has the keys of the route api too, and in their order
    assert_kept_in_order(now, then)


@each(lambda release: recorded(release, "years"), slow=lambda name: name not in surface.KEPT.values())
def test_a_year_gives_the_recorded_totals(release, name):
    assert_as_recorded(surface.year(name, with_sizes_of(release, name)), recorded(release, "years")[name])


@each(files("*hours.npz"))
def test_a_year_gives_the_recorded_hours(release, name):
    year = surface.KEPT[name.removesuffix("hours.npz")]
    now = surface.hours(with_old_faults(surface.year(year, with_sizes_of(release, year))))
    for column, then in np.load(release / name).items():
        assert now[column] == pytest.approx(then, rel=1e-8, abs=1e-8 * np.abs(then).max()), column


def test_the_manual_gives_those_keys():
    page = (Path(__file__).parents[2] / "docs" / "earlier_results.md").read_text(encoding="utf-8")
    blocks = [tomllib.loads(block) for block in re.findall(r"(?s)```toml(.*?)```", page)]
    assert blocks == [*OLD_CONTROLS.values(), OLD_SETTINGS["e5b2ca6"], OLD_SETTINGS["dcf860c"]]


@each_release
def test_every_contactor_gives_the_recorded_outlet(release):
    now, then = surface.contactors(), recorded(release, "contactors")
    # The air's coefficient between plates has been mended since: see docs/earlier_results.md.
    mended = {
        name: then.pop(name) for name in list(then) if re.match(r"model=(film|membrane) .*air_out", name)
    }
    assert_same_figures(now, then)
    assert {name: now[name] for name in mended} == pytest.approx(mended, rel=0.01)


@each(files("*.toml"), slow=lambda name: "sized" not in name)
def test_a_stored_case_opens_whole_and_runs_as_it_did(release, name):
    then, case = recorded(release, "stored")[name], ldfmu.load_case(release / name)
    assert case.given == pytest.approx(then["given"], rel=1e-15, abs=0.0)
    figures = then["figures"]
    sizes = {key.removeprefix("sizes."): value for key, value in figures.items() if key.startswith("sizes.")}
    case = case.changed(sizes | as_released(release, case.system_name))
    assert_as_recorded(ldfmu.run(case, via="direct"), figures)


@each(files("*sweep.sqlite"), slow=lambda name: True)
def test_a_stored_sweep_opens_whole_and_keeps_its_rows(release, name, tmp_path):
    store = Path(shutil.copy(release / name, tmp_path / "sweep.sqlite"))
    with contextlib.closing(sqlite3.connect(store)) as database:
        keys = [key for (key,) in database.execute("SELECT key FROM results")]
    with (release / name).with_suffix(".csv").open(encoding="utf-8-sig", newline="") as file:
        written = list(csv.DictReader(file))
    system = name.removesuffix("sweep.sqlite").rstrip("_") or "ldcs"
    case = ldfmu.load_case(surface.SWEEP["case"] | {"system": system} | as_released(release, system))
    for row in written:
        sizes = {key: float(row[key]) for key in case.system.sized_keys if key in row}
        table = ldfmu.sweep(case.changed(sizes), {"w_set": [float(row["w_set"])]}, out=tmp_path, jobs=1)
        assert table["annual_cost"] == [pytest.approx(float(row["annual_cost"]), rel=1e-9)]
    with opened_store(store) as opened:
        rows = [opened[key] for key in keys]
    costs = sorted(float(row["annual_cost"]) for row in written)
    assert sorted(row["annual_cost"] for row in rows) == pytest.approx(costs, rel=1e-9)
    assert all(row.keys() - {"status_hours"} <= table.keys() for row in rows)


@each(files("*python_unit.zip"))
def test_a_built_python_unit_still_runs(release, name, written, written_by_heat_pump, tmp_path):
    unit = "HeatPumpLDCS" if name.startswith("heat_pump") else "LDCS"
    today, then = built(unit, written, written_by_heat_pump), tmp_path / f"{unit}.fmu"
    shutil.copy(release / name, then)
    with zipfile.ZipFile(today) as source, zipfile.ZipFile(then, "a") as target:
        for entry in source.namelist():
            if entry.startswith("binaries/"):
                target.writestr(entry, source.read(entry))
    # A parameter that the old unit lacks takes today's default, and the rest keep its own start values.
    defaults = ldfmu.load_case({"system": "heat_pump" if unit == "HeatPumpLDCS" else "ldcs"})
    own = {v.name: v.start for v in fmpy.read_model_description(then).modelVariables}
    starts = {
        v.name: float(own.get(v.name, defaults[v.name]))
        for v in fmpy.read_model_description(today).modelVariables
        if v.causality in ("parameter", "input") and v.type == "Real"
    }
    old, new = (
        fmpy.simulate_fmu(path, output=["M_water", "E_electric", "E_heat"], start_values=values)[-1].tolist()
        for path, values in ((then, {}), (today, starts))
    )
    assert old == pytest.approx(new, rel=1e-9) and old[1] > 100.0
