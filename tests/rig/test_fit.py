import csv
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from fmpy import simulate_fmu
from scipy import optimize
from support.outlets import assert_physical, inlets

import ldfmu
from ldfmu.cli import main
from ldfmu.core import status
from ldfmu.correlations.regression import FORMS
from ldfmu.io.output import csv_text
from ldfmu.rig import form_fitting
from ldfmu.rig.fitting import fit
from ldfmu.rig.rating import rate

# Table 6 of Giampieri et al. (2022), with coefficients that keep Y between 0.3 and 0.95.
SLOPES = np.array([0.08, -0.12, 0.06, 0.1, -0.05, 0.07])
TRUTHS = {
    "linear": ([0.5, *SLOPES], lambda c, X: c[0] + X @ c[1:]),
    "inverse": ([1.5, *(2 * SLOPES)], lambda c, X: 1 / (c[0] + (1 / X) @ c[1:])),
    "root": ([0.6, *SLOPES], lambda c, X: (c[0] + np.sqrt(X) @ c[1:]) ** 2),
    "log_log": ([-0.5, *(2 * SLOPES)], lambda c, X: np.exp(c[0] + np.log(X) @ c[1:])),
    "power": ([0.6, *(2 * SLOPES)], lambda c, X: c[0] * np.prod(X ** c[1:], axis=1)),
    "logarithmic": ([0.6, *SLOPES], lambda c, X: c[0] + np.log(X) @ c[1:]),
    "quadratic": ([0.5, *SLOPES, *(-0.3 * SLOPES)], lambda c, X: c[0] + X @ c[1:7] + X**2 @ c[7:]),
}


def synthetic(form, rows, noise):
    random, (coefficients, truth) = np.random.default_rng(3), TRUTHS[form]
    X = random.uniform(0.5, 2.0, (rows, 6))
    return X, truth(np.array(coefficients), X) + random.normal(0.0, noise, rows), coefficients


@pytest.mark.parametrize("form", FORMS)
def test_known_coefficients_are_recovered_from_noisy_data(form):
    X, Y, coefficients = synthetic(form, 300, 0.003)
    found = form_fitting.fit_form(FORMS.index(form) + 1, X, Y)
    assert found.coefficients[: len(coefficients)] == pytest.approx(coefficients, abs=0.012)
    same = {"power": "log_log", "log_log": "power"}.get(form)
    assert FORMS[form_fitting.best_form(FORMS, X, Y, False).form - 1] in (form, same)


@pytest.mark.parametrize("form", FORMS)
def test_bisquare_shrugs_off_an_outlier(form):
    X, Y, _ = synthetic(form, 40, 0.003)
    spoilt, number = Y * np.where(np.arange(40) == 7, 0.4, 1.0), FORMS.index(form) + 1
    clean = form_fitting.fit_form(number, X, Y)(X)
    plain, robust = (
        np.abs(form_fitting.fit_form(number, X, spoilt, r)(X) - clean).max() for r in (False, True)
    )
    assert robust < 0.005 and plain > 10 * robust


def test_the_statistics_are_the_papers():
    X, Y, coefficients = synthetic("power", 18, 0.05)
    rows = {
        r["form"]: r
        for r in form_fitting.compare_forms(FORMS, X, Y, form_fitting.folds(X))
        if r["method"] == "least squares"
    }
    truth, power = TRUTHS["power"][1], rows["power"]
    best, _ = optimize.curve_fit(lambda X, *c: truth(np.array(c), X), X, Y, coefficients)
    assert [power[f"c{i}"] for i in range(7)] == pytest.approx(best, abs=1e-4)
    residuals = truth(best, X) - Y
    off = abs(residuals / Y)
    names = ("mard_percent", "rel10_percent", "rel20_percent", "residual_deviation", "aicc")
    by_hand = (
        100 * off.mean(),
        100 * np.mean(off < 0.1),
        100 * np.mean(off < 0.2),
        np.sqrt(sum(residuals**2) / 11),
    )
    by_hand += (18 * np.log(sum(residuals**2) / 18) + 14 + 2 * 7 * 8 / 10,)
    assert [power[name] for name in names] == pytest.approx(by_hand, rel=1e-4)
    assert sum(row["akaike_weight_percent"] for row in rows.values()) == pytest.approx(100.0)
    odds = power["akaike_weight_percent"] / rows["linear"]["akaike_weight_percent"]
    assert odds == pytest.approx(np.exp((rows["linear"]["aicc"] - power["aicc"]) / 2))
    # Leaving one row out of a linear fit has a closed form.
    A = np.column_stack([np.ones(18), X])
    hat = A @ np.linalg.pinv(A)
    left_out = (Y - hat @ Y) / (1 - np.diag(hat))
    assert rows["linear"]["cross_validated_mard_percent"] == pytest.approx(100 * abs(left_out / Y).mean())


def test_predictors_that_say_nothing_new_get_no_coefficient():
    X, Y, _ = synthetic("linear", 30, 0.003)
    X[:, 0], X[:, 5] = 1.3, 2.0 * X[:, 4]
    found = form_fitting.fit_form(1, X, Y)
    assert found.constants == 5 and found.coefficients[[1, 6]].tolist() == [0.0, 0.0]


def runs(tmp_path, rows, noise=0.0, spoil=None, spans=(), **truth):
    """A dehumidifier of known make, with a relative error in the changes that were measured."""
    random = np.random.default_rng(11)
    usual = {"air_in_T": (298, 308), "air_in_w": (0.014, 0.019), "air_in_m_flow": (0.7, 1.5)}
    usual |= {"sol_in_T": (290, 301), "sol_in_x": (0.3, 0.38), "sol_in_m_flow": (1.2, 3.5)}
    columns = {name: random.uniform(*span, rows) for name, span in (usual | dict(spans)).items()}
    outlets = ldfmu.dehumidifier(**columns, **truth)
    for name in ("T", "w"):
        change = outlets[f"air_out_{name}"] - columns[f"air_in_{name}"]
        columns[f"air_out_{name}"] = columns[f"air_in_{name}"] + change * random.normal(1.0, noise, rows)
    if spoil:
        spoil(columns)
    path = tmp_path / "runs.csv"
    path.write_text(csv_text(columns), encoding="utf-8")
    return path


def test_calibration_recovers_ntu_and_lewis_and_bisquare_shrugs_off_an_outlier(tmp_path):
    def spoil(columns):
        columns["air_out_w"][2] += 0.004

    truth = {"ntu": 1.4, "lewis": 0.7}
    clean = fit(runs(tmp_path, 9, 0.005, **truth)).case
    assert clean.chosen("dehumidifier_model") == "entu"
    plain, robust = (
        fit(runs(tmp_path, 9, 0.005, spoil, **truth), model="ntu", robust=r).case for r in (False, True)
    )
    for case in (clean, robust):
        assert {name: case[f"dehumidifier_{name}"] for name in truth} == pytest.approx(truth, rel=0.02)
    assert plain["dehumidifier_ntu"] < 0.92 * truth["ntu"]


def test_a_factor_is_recovered_for_a_cooled_rig(tmp_path):
    water = {"water_in_T": 290.0, "water_in_m_flow": 0.8}

    def with_water(columns):
        columns |= {name: np.full(10, value) for name, value in water.items()}

    path = runs(tmp_path, 10, 0.002, with_water, transfer_factor=0.6, lewis=1.3, **water)
    result = fit(path)
    assert [row["chosen"] for row in result.models] == [0, 1]
    found = [result.case[f"dehumidifier_{name}"] for name in ("transfer_factor", "lewis", "water_m_flow")]
    assert found == pytest.approx([0.6, 1.3, 0.8], rel=0.02)
    with pytest.raises(ldfmu.InputError, match="no internal water"):
        fit(path, model="fitted")


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    path = runs(folder, 40, 0.002, model="giampieri")
    return path, fit(path, out=folder, model="fitted")


def test_the_form_and_the_predictions_of_a_known_correlation_are_recovered(fitted, tmp_path):
    path, result = fitted
    assert result.case.chosen("dehumidifier_model") == "fitted"
    assert result.case.chosen("dehumidifier_fitted_w_form") == "logarithmic"
    found = [result.case[f"dehumidifier_fitted_w_c{i}"] for i in (2, 3, 4)]
    assert found == pytest.approx([6.48, -0.999, 0.37], rel=0.15)
    (own,) = rate(runs(tmp_path, 25, model="giampieri"), case=path.with_name("fitted.toml")).deviations
    assert own["moisture_mard_percent"] < 0.2 and own["enthalpy_mard_percent"] < 0.5


def parameters_of(case):
    keys = {key: key.removeprefix("dehumidifier_") for key in case.given if key.startswith("dehumidifier_")}
    return {name: case[key] for key, name in keys.items() if name != "sol_m_flow"}


def test_the_fitted_model_stays_physical_and_fades_into_the_calibrated_one(fitted):
    given = parameters_of(fitted[1].case)
    inputs = inlets("LiCl", np.random.default_rng(2).random((8, 400)))
    assert_physical("LiCl", inputs, ldfmu.dehumidifier(**given | inputs))
    flows = {"air_in_w": 0.017, "sol_in_T": 296.0, "sol_in_m_flow": np.geomspace(2.3, 40.0, 400)}
    found, plain = (ldfmu.dehumidifier(**given | flows | {"model": model}) for model in ("fitted", "entu"))
    assert found["status"][0] == 0 and found["status"][-1] & status.FALLBACK
    assert found["air_out_w"][0] != plain["air_out_w"][0] and found["air_out_w"][-1] == plain["air_out_w"][-1]
    assert abs(np.diff(found["eps_w"])).max() < 0.01


def test_the_written_case_runs_a_year_and_becomes_an_fmu(fitted, tmp_path):
    path = fitted[0].with_name("fitted.toml")
    summary = ldfmu.run(path, via="direct").summary
    assert summary["failed_steps"] == 0 and summary["water_removed_kg"] > 1e5
    assert max(summary[f"{name}_balance_error"] for name in ("water", "salt", "energy")) < 1e-6
    assert main(["build", str(path), "--out", str(tmp_path)]) == 0
    point = {"air_in_T": 303.0, "air_in_w": 0.017, "air_in_m_flow": 1.0}
    point |= {"sol_in_T": 296.0, "sol_in_x": 0.34, "sol_in_m_flow": 2.3}
    last = simulate_fmu(tmp_path / "Dehumidifier.fmu", stop_time=1, output_interval=1, start_values=point)[-1]
    assert last["status"] == 0
    assert last["eps_w"] == pytest.approx(ldfmu.dehumidifier(model="giampieri", **point)["eps_w"], rel=0.005)


def test_a_later_format_is_refused(fitted, tmp_path):
    text = fitted[0].with_name("fitted.toml").read_text(encoding="utf-8")
    (tmp_path / "later.toml").write_text(
        text.replace("fitted_format = 1", "fitted_format = 2"), encoding="utf-8"
    )
    with pytest.raises(ldfmu.InputError, match="dehumidifier_fitted_format is 2"):
        ldfmu.load_case(tmp_path / "later.toml")


def test_fitting_again_leaves_nothing_of_the_earlier_fit(fitted, tmp_path):
    case = fit(runs(tmp_path, 4, ntu=1.0), fitted[1].case, model="ntu").case
    assert not [key for key in case.given if "fitted" in key]
    assert case["dehumidifier_ntu"] == pytest.approx(1.0, rel=1e-3)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (
            15,
            {"form": "quadratic"},
            "15 rows of dehumidification are too few for the quadratic form, which needs 16",
        ),
        (9, {"model": "fitted"}, "too few for any form, which needs 10"),
        (2, {}, "needs 3 usable, different rows of one mode; there are 2"),
        (9, {"form": "cubic"}, "'cubic' is not one of linear"),
        (9, {"form": "power", "model": "ntu"}, "a form goes with the model fitted"),
        (10_001, {}, "limit of 10,000 rows"),
    ],
)
def test_too_few_rows_and_wrong_options_are_refused(tmp_path, rows, options, message):
    with pytest.raises(ldfmu.InputError, match=message):
        fit(runs(tmp_path, rows), **options)


def test_runs_of_pure_noise_give_a_case_and_an_honest_error(tmp_path):
    def noise(columns):
        random = np.random.default_rng(1)
        columns["air_out_w"] = columns["air_in_w"] * random.uniform(0.1, 0.99, 17)
        columns["air_out_T"] += random.uniform(8.0, 14.0, 17)

    result = fit(runs(tmp_path, 17, 0.01, noise), form="power", robust=True)
    assert result.case.chosen("dehumidifier_fitted_w_form") == "power"
    assert all(row["cross_validated_moisture_mard_percent"] > 50.0 for row in result.models)


def test_repeats_of_a_point_count_once_and_are_held_out_together(tmp_path):
    def thrice(columns):
        columns |= {name: np.tile(column, 3) for name, column in columns.items()}

    once, repeated = (fit(runs(tmp_path, 5, 0.05, spoil)) for spoil in (None, thrice))
    assert repeated.refused["dehumidification"] == list(FORMS)
    key = "cross_validated_moisture_mard_percent"
    assert [row[key] for row in repeated.models] == pytest.approx([row[key] for row in once.models], rel=1e-3)


def test_whole_days_are_held_out_so_that_a_days_offset_counts_as_error(tmp_path, caplog):
    """Each day has its own temperatures and its own error of the hygrometer, which a regression can learn."""

    def by_day(columns):
        day = np.argsort(np.argsort(columns["sol_in_T"])) // 10
        dried = columns["air_in_w"] - columns["air_out_w"]
        columns["air_out_w"] = columns["air_in_w"] - dried * np.array([0.9, 1.06, 0.9])[day]
        columns["date"] = np.array([f"2024-07-0{1 + each}" for each in day])

    path, key = runs(tmp_path, 30, spoil=by_day, ntu=1.2), "cross_validated_moisture_mard_percent"
    by_days = fit(path, model="ntu")
    assert "whole days or groups, of which there are 3" in caplog.text
    # By hand: fit on two days, and rate the third.
    with path.open(encoding="utf-8-sig") as file:
        header, *lines = file.read().splitlines()
    errors = []
    for day in ("2024-07-01", "2024-07-02", "2024-07-03"):
        others = tmp_path / "others.csv"
        others.write_text("\n".join([header, *(line for line in lines if day not in line)]), encoding="utf-8")
        (found,) = rate(path, case=fit(others, model="ntu").case, where={"date": day}).deviations
        errors.append(found["moisture_mard_percent"])
    assert by_days.models[0][key] == pytest.approx(np.mean(errors), rel=1e-3)
    path.write_text("\n".join(line.rpartition(",")[0] for line in (header, *lines)), encoding="utf-8")
    by_rows = fit(path, model="ntu")
    assert [rows[0]["held_out"] for rows in (by_days.models, by_rows.models)] == ["groups", "rows"]
    for days, rows in ((by_days.models[2], by_rows.models[2]), (by_days.models[0], by_rows.models[0])):
        assert days[key] > 1.2 * rows[key]
    assert by_days.forms[0]["cross_validated_mard_percent"] > by_rows.forms[0]["cross_validated_mard_percent"]


def test_a_regression_that_unseen_days_cannot_test_is_not_chosen(tmp_path, caplog):
    path = runs(tmp_path, 14, spoil=lambda c: c.update(day=np.arange(14) // 7), model="giampieri")
    (*_, regression) = fit(path).models
    assert (regression["chosen"], regression["cross_validated_moisture_mard_percent"]) == (0, None)
    assert "too few to try the regression" in caplog.text
    assert fit(path, out=tmp_path / "out", model="fitted").case.chosen("dehumidifier_model") == "fitted"


@pytest.mark.slow
@pytest.mark.parametrize(("sol_in_T", "serves"), [((288, 294), False), ((298, 310), True)])
def test_the_regression_is_chosen_only_if_it_holds_through_the_year(tmp_path, caplog, sol_in_T, serves):
    """The case's cooling water is at 302 K."""
    spans = {
        "sol_in_T": sol_in_T,
        "air_in_T": (298, 308),
        "air_in_w": (0.011, 0.02),
        "sol_in_x": (0.35, 0.42),
    }
    result = fit(runs(tmp_path, 24, 0.002, spans=spans, model="giampieri"))
    errors = {row["model"]: row["cross_validated_moisture_mard_percent"] for row in result.models}
    assert min(errors, key=errors.get) == "fitted"
    assert (result.case.chosen("dehumidifier_model") == "fitted") == serves
    assert ("give --model fitted" in caplog.text) != serves
    assert ldfmu.run(result.case, via="direct").summary["status_hours"].get("128", 0) < 8760 / 2


def test_rows_that_cannot_be_fitted_are_named_and_left_out(tmp_path, caplog):
    def spoil(columns):
        del columns["air_out_T"]
        columns["air_out_w"][0], columns["air_out_w"][1] = np.nan, 0.02
        columns["sol_in_m_flow"][2], columns["sol_in_T"][3] = 0.0, 340.0

    result = fit(runs(tmp_path, 9, spoil=spoil, ntu=1.2), model="ntu")
    assert re.findall(r"line (\d): left out", caplog.text) == ["2", "4", "3", "5"]
    assert "5 points" in result.rigs["dehumidification"] and "0 of regeneration" in caplog.text
    assert (result.case["dehumidifier_ntu"], result.case["dehumidifier_lewis"]) == pytest.approx(
        (1.2, 1.0), 1e-3
    )
    with pytest.raises(ldfmu.InputError, match="no column 'air_out_w' or 'air_out_RH'"):
        fit(runs(tmp_path, 5, spoil=lambda columns: columns.pop("air_out_w")))


def test_the_command_predicts_packing_b_400_as_the_validation_page_says(reference, tmp_path, capsys):
    page = (Path(__file__).parents[2] / "docs" / "validation.md").read_text(encoding="utf-8")
    options = re.search(r"ldfmu fit crossflow2016_licl.csv ([^`]*)", page)[1].split()
    assert (
        main(["fit", str(reference / "data" / "crossflow2016_licl.csv"), *options, "--out", str(tmp_path)])
        == 0
    )
    assert "Too few rows for: quadratic (needs 16)" in capsys.readouterr().out
    with (tmp_path / "models.csv").open(encoding="utf-8") as file:
        rows = {(row["mode"], row["model"]): row for row in csv.DictReader(file)}
    for mode in ("dehumidification", "regeneration"):
        stated = re.search(rf"^\| Cross-flow, B \| {mode} .* (\S+) \|$", page, re.MULTILINE)[1]
        found = rows[mode, "transfer_factor"]["cross_validated_moisture_mard_percent"]
        assert float(found) == pytest.approx(float(stated), abs=0.06)
    assert [model for (_, model), row in rows.items() if row["chosen"] == "1"] == ["transfer_factor", "ntu"]


def test_runs_that_contradict_the_rest_are_named_and_their_fit_is_not_recommended(tmp_path, capsys, caplog):
    def spoil(columns):
        columns["air_out_w"][[1, 6]] = columns["air_in_w"][[1, 6]] - 0.001

    command = ["fit", str(runs(tmp_path, 9, 0.01, spoil, ntu=2.0)), "--out", str(tmp_path)]
    assert main(command) == 0
    said = capsys.readouterr().out
    assert "Do not use this fit" in said and "Give fitted.toml" not in said
    assert re.search(r"runs\.csv, line 3, 8: far from .* give --robust", caplog.text)
    assert (tmp_path / "fitted.toml").read_text(encoding="utf-8").startswith("# Do not use this fit.")
    assert (
        main([*command, "--robust", "--model", "ntu"]) == 0 and "Give fitted.toml" in capsys.readouterr().out
    )
    assert ldfmu.load_case(tmp_path / "fitted.toml")["dehumidifier_ntu"] == pytest.approx(2.0, rel=0.03)


def test_scatter_is_no_cause_for_a_caution_until_the_fit_predicts_nothing(tmp_path):
    def noise(columns):
        columns["air_out_w"] = columns["air_in_w"] - np.linspace(0.001, 0.009, 8)

    assert fit(runs(tmp_path, 8, 0.08, ntu=2.0)).cautions == []
    [caution] = fit(runs(tmp_path, 8, spoil=noise, ntu=2.0)).cautions
    assert "misses the moisture transferred by" in caution and "line 2" in caution


def test_each_of_several_files_is_a_group_to_hold_out(tmp_path, capsys, caplog):
    def by_day(columns):
        columns["air_out_w"][4] = np.nan
        columns["day"] = np.arange(9) // 3

    merged = runs(tmp_path, 9, 0.05, by_day, ntu=1.2)
    header, *rows = (line.split(",")[:-1] for line in merged.read_text(encoding="utf-8").splitlines())
    days = [tmp_path / f"day{number}.xlsx" for number in range(3)]
    for number, path in enumerate(days):
        book = openpyxl.Workbook()
        for row in (header, *rows[3 * number : 3 * number + 3]):
            book.active.append(row[::-1] if number else row)
        book.save(path)
    assert fit(days).models == fit(merged).models
    assert "day1.xlsx, sheet 'Sheet', line 3: left out" in caplog.text
    for names in (map(str, days), [str(tmp_path / "day*.xlsx")]):
        assert main(["fit", *names, "--out", str(tmp_path)]) == 0 and "8 points" in capsys.readouterr().out
    with pytest.raises(ldfmu.InputError, match="given twice"):
        fit([*days, days[0]])
    with pytest.raises(ldfmu.InputError, match=r"only one of .* has values of air_out_T"):
        fit([days[0], runs(tmp_path, 4, spoil=lambda columns: columns.pop("air_out_T"))])


def test_a_measured_run_beyond_equilibrium_is_named(reference, caplog):
    """The last of ZHAW's runs has an effectiveness of 1.03."""
    column = {"desiccant": "MgCl2", "length": 0.443, "width": 0.443, "height": 1.5}
    fit = ldfmu.fit(reference / "data" / "mgcl2_zhaw_dehumidifier.csv", parameters=column, model="ntu")
    [warning] = [message for message in caplog.messages if "passes equilibrium" in message]
    assert "line 21" in warning and "the default specific_area" in fit.rigs["dehumidification"]


@pytest.mark.parametrize("model", [None, "transfer_factor"])
def test_a_chosen_fit_that_does_not_scale_is_pointed_out(reference, caplog, model):
    rig = {"flow": "cross", "length": 0.75, "width": 0.75, "height": 1.75}
    fit = ldfmu.fit(reference / "data" / "chen2016_licl_dehumidifier.csv", parameters=rig, model=model)
    assert fit.case.has("dehumidifier_ntu") == ("only at this rig's size" in caplog.text) == (model is None)
