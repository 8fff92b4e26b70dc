import csv
import re
import shlex
from pathlib import Path

import numpy as np
import psychrolib
import pytest

import ldfmu
from ldfmu.cli import main
from ldfmu.rig import rating
from ldfmu.rig.rating import rate

DOCS = Path(__file__).parents[2] / "docs"
CLEAN = {
    "air_in_T": (303.15, 305.15),
    "air_in_w": (0.018, 0.016),
    "air_in_m_flow": (1.0, 0.5),
    "sol_in_T": (298.15, 338.15),
    "sol_in_x": (0.35, 0.33),
    "sol_in_m_flow": (2.5, 1.5),
}


def table(tmp_path, without=(), **columns):
    columns = {name: cells for name, cells in CLEAN.items() if name not in without} | columns
    path = tmp_path / "points.csv"
    rows = [columns, *zip(*columns.values(), strict=True)]
    path.write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")
    return path


def expected():
    first, second = ({name: cells[row] for name, cells in CLEAN.items()} for row in (0, 1))
    return ldfmu.dehumidifier(**first), ldfmu.regenerator(**second)


def test_each_row_goes_to_the_contactor_of_its_mode(tmp_path):
    rated = rate(table(tmp_path)).table
    assert rated["mode"].tolist() == ["dehumidification", "regeneration"]
    assert rated["air_out_w"].tolist() == [outlets["air_out_w"] for outlets in expected()]
    changed = rate(table(tmp_path), case={"regenerator_height": 0.4}).table["air_out_w"]
    assert changed[0] == rated["air_out_w"][0] and changed[1] < rated["air_out_w"][1]


def humid(function):
    return [
        function(T - 273.15, w, 101325.0) for T, w in zip(CLEAN["air_in_T"], CLEAN["air_in_w"], strict=True)
    ]


@pytest.mark.parametrize(
    ("name", "heading", "cells"),
    [
        ("air_in_T", "T_air_in_C", lambda: (30, 32)),
        ("sol_in_T", "Solution inlet temperature [\N{DEGREE SIGN}F]", lambda: (77, 149)),
        ("air_in_w", "w_air (g/kg)", lambda: (18, 16)),
        ("air_in_w", "air_in_w (gr/lb)", lambda: (126, 112)),
        ("air_in_w", "RH_air_in_pct", lambda: 100 * np.array(humid(psychrolib.GetRelHumFromHumRatio))),
        ("sol_in_x", "X_sol (%)", lambda: (35, 33)),
        ("sol_in_x", "sol_in_x", lambda: ("35%", "33%")),
        ("sol_in_m_flow", "m_sol_kg_h", lambda: (9000, 5400)),
        (
            "air_in_m_flow",
            "V_air (m3/h)",
            lambda: np.multiply(humid(psychrolib.GetMoistAirVolume), (3600, 1800)),
        ),
        (
            "sol_in_m_flow",
            "V_sol (L/min)",
            lambda: (
                (15e4, 9e4)
                / ldfmu.solution_properties("LiCl", CLEAN["sol_in_T"], CLEAN["sol_in_x"])["density"]
            ),
        ),
        ("p", "p (kPa)", lambda: ("101.3250", "101.3250")),
    ],
)
def test_units_give_the_clean_result(tmp_path, name, heading, cells):
    rated = rate(table(tmp_path, [name], **{heading: cells()})).table
    assert rated["water_removed_kg_s"] == pytest.approx([o["water_removed"] for o in expected()], rel=5e-4)


@pytest.mark.parametrize(
    ("name", "heading", "cells", "message"),
    [
        ("sol_in_x", "sol_in_x", (0.35, 33), r"line 3, column 'sol_in_x': 33 has no clear unit.*\(%\)"),
        ("sol_in_x", "sol_in_x (%)", (0.35, 0.33), "look like fractions, but the heading says %"),
        ("sol_in_x", "sol_in_x (%)", (35, 0.33), "line 3.*0.33 must be from 1 to 100 %"),
        ("sol_in_x", "sol_in_x", (0.35, 0.95), "line 3.*beyond the property data of LiCl"),
        ("air_in_T", "air_in_T", (30, 32), "line 2.*30 has no clear unit.*degC, K, degF"),
        ("air_in_T", "air_in_T (C)", (303, 305), "must be from -73.15 to 126.85 degC"),
        ("air_in_w", "air_in_w", (18, 16), "18 has no clear unit"),
        ("air_in_w", "air_in_w (g/kg)", (0.018, 0.016), "look like fractions"),
        ("air_in_w", "air_in_w (g/kg)", (18, 65), "line 3.*more than the air can hold"),
        ("air_in_w", "air_in_RH", (60, 50), "line 1: 'air_in_RH' has no unit"),
        ("air_in_w", "air_in_RH (%)", (0.6, 0.5), "look like fractions"),
        ("air_in_m_flow", "m_air", (1, 2), "'m_air' has no unit"),
        ("air_in_m_flow", "air_in_m_flow", (1, -2), "line 3.*must be from 0"),
        ("air_in_m_flow", "air_in_m_flow", (1, ""), "line 3.*missing"),
        ("air_in_m_flow", "air_in_m_flow (slug/s)", (1, 1), "needs one of the units"),
        ("sol_in_T", "note", ("a", "b"), "no column 'sol_in_T'"),
        ("p", "p", (101.3, 101.3), "101.3 has no clear unit"),
        ("p", "water_in_T (C)", (15, 15), "no column 'water_in_m_flow'"),
        ("p", "air_out_RH (%)", (40, 50), "no column 'air_out_T'"),
    ],
)
def test_what_is_unclear_or_impossible_gets_a_message(tmp_path, name, heading, cells, message):
    with pytest.raises(ldfmu.InputError, match=f"points.csv.*{message}"):
        rate(table(tmp_path, [name], **{heading: cells}))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": "zang"}, "no model 'zang'; did you mean 'zhang'"),
        ({"models": "entu:wang"}, "no model 'entu:wang'"),
        ({"models": "film:zhang"}, "goes with entu or grid"),
        ({"models": "entu,"}, "no model ''"),
        ({"models": "dong"}, "dong cannot be chosen: as printed, it gives about 30 kg"),
        ({"models": "analogy"}, "analogy needs the parameter nusselt"),
        ({"models": "fitted"}, "needs a case from `ldfmu fit`"),
        ({"parameters": {"hight": 1}}, "did you mean 'height'"),
        ({"parameters": {"height": "-1"}}, "height is '-1', but must be"),
        ({"where": {"rig": "A"}}, "no column 'rig'"),
        ({"where": {"sol_in_x": "0.3"}}, "no row has sol_in_x = '0.3'; there are '0.35', '0.33'"),
    ],
)
def test_a_wrong_option_gets_a_message(tmp_path, options, message):
    with pytest.raises(ldfmu.InputError, match=message):
        rate(table(tmp_path), **options)


def test_limits(tmp_path, monkeypatch):
    path = table(tmp_path)
    header, row, _ = path.read_text(encoding="utf-8").split("\n")
    for rows, models, message in ((100_001, (), "limit of 100,000 rows"), (3, "all", "times models.*limit")):
        monkeypatch.setattr(rating, "MAX_RATINGS", 50)
        path.write_text("\n".join([header, *[row] * rows]), encoding="utf-8")
        with pytest.raises(ldfmu.InputError, match=message):
            rate(path, models)


def test_rows_that_are_not_selected_are_not_read(tmp_path):
    path = table(tmp_path, sol_in_x=("broken", 0.33), flag=("bad", ""))
    assert rate(path, where={"flag": ""}).table["run"].tolist() == ["3"]


def test_a_point_that_the_unit_refuses_is_named_by_its_line(tmp_path):
    path = table(tmp_path, flag=("bad", ""))
    with pytest.raises(ldfmu.InputError, match=r"points\.csv, line 3: nusselt is 0, which means not given"):
        rate(path, parameters={"mass_transfer": "analogy"}, where={"flag": ""})


def test_deviations_are_those_of_the_change_and_skip_blanks_and_fallbacks(tmp_path):
    dried, _ = expected()
    measured = {"air_out_w": (0.018 - (0.018 - dried["air_out_w"]) / 1.25, 0.05), "sol_out_T": ("", 320.0)}
    path = table(tmp_path, **measured, air_out_T=(dried["air_out_T"] + 2.0, "n/a"))
    first, _, _, wang_regenerating = rate(path, ["entu", "wang"]).deviations
    assert (first["moisture_mard_percent"], first["air_out_T_error_K"]) == pytest.approx((25.0, 2.0))
    assert first["sol_out_T_error_K"] is None
    assert (wang_regenerating["gave_way"], wang_regenerating["moisture_mard_percent"]) == (1, None)


def test_internal_water_and_other_models_reach_the_unit(tmp_path):
    path = table(tmp_path, **{"T_water_in_C": (15, 70), "m_water (kg/s)": (1, 0)})
    first = {name: cells[0] for name, cells in CLEAN.items()} | {"water_in_T": 288.15, "water_in_m_flow": 1}
    direct = ldfmu.dehumidifier(model="grid", mass_transfer="zhang", **first)
    assert rate(path, "grid:zhang").table["Q_water_W"].tolist() == [direct["Q_water"], 0.0]
    assert direct["Q_water"] < -1e3


def test_a_named_correlation_is_not_overridden_by_the_cases_ntu(tmp_path):
    rated = rate(table(tmp_path), "entu,zhang", parameters={"ntu": 0.5}).table
    assert rated["ntu_used"][0] == 0.5 and rated["ntu_used"][1] > 2.0


def test_the_command_writes_its_files_and_keeps_text_as_text(tmp_path, capsys):
    path = table(tmp_path, run=("=1+1", "b"), air_out_w=(0.008, 0.05))
    assert (
        main(
            ["rate", str(path), "--model", "Varela,giampieri", "--set", "height=3 ft", "--out", str(tmp_path)]
        )
        == 0
    )
    assert "0.8 x 0.8 x 0.9144 m" in capsys.readouterr().out
    with (tmp_path / "rated.csv").open(encoding="utf-8") as file:
        assert [row["run"] for row in csv.DictReader(file)] == ["'=1+1", "'=1+1", "b", "b"]
    assert (tmp_path / "parity.png").read_bytes().startswith(b"\x89PNG")
    assert main(["rate", str(path.replace(tmp_path / "rated.csv")), "--out", str(tmp_path)]) == 2
    assert "would replace this input" in capsys.readouterr().err


def test_the_page_of_correlations_is_current(capsys):
    assert main(["models", "--all"]) == 0
    assert (
        (DOCS / "correlations.md").read_text(encoding="utf-8").endswith(f"-->\n\n{capsys.readouterr().out}")
    )


def test_models_lists_every_choice_and_explains_one(capsys):
    assert main(["models"]) == main(["models", "Dong"]) == 0
    listed = capsys.readouterr().out
    assert all(f"`{name}`" in listed for name in (*rating.MODELS, *rating.MASS_TRANSFER))
    assert "**Withheld:**" in listed and "t_w" in listed
    assert main(["models", "gau"]) == 2 and "did you mean 'gao'" in capsys.readouterr().err


def test_a_flow_by_volume_is_suggested_as_one_and_never_taken_as_a_mass_flow(tmp_path):
    volumes = np.multiply(humid(psychrolib.GetMoistAirVolume), (3600, 1800))
    path = table(tmp_path, ["air_in_m_flow"], **{"Blower (m3/h)": volumes})
    flag = re.escape('--column "air_in_V_flow (m3/h)=Blower (m3/h)"')
    for columns in ({}, {"air_in_m_flow (kg/s)": "#6"}, {"air_in_m_flow": "#6"}):
        with pytest.raises(ldfmu.InputError, match=flag):
            rate(path, columns=columns)
        rated = rate(path, columns=columns | {"air_in_V_flow (m3/h)": "Blower (m3/h)"}).table
        assert rated["air_in_m_flow_kg_s"] == pytest.approx(CLEAN["air_in_m_flow"], rel=5e-4)


@pytest.mark.parametrize("heading", ["Blower (kg/min)", "Blower_kg_min", "Blower (t/h)", "Blower_m3_h"])
def test_a_map_that_contradicts_the_heading_is_refused(tmp_path, heading):
    path = table(tmp_path, ["air_in_m_flow"], **{heading: (3.6, 1.8)})
    with pytest.raises(ldfmu.InputError, match=r"the map says kg/s, but|cannot be air_in_m_flow"):
        rate(path, columns={"air_in_m_flow (kg/s)": heading})


def test_one_message_has_every_flag_with_units_that_fit_the_values(tmp_path, capsys):
    headings = ("T_a_in", "x_a_in", "m_a_in", "T_ds_in", "xi_ds_in", "m_ds_in")
    path = table(tmp_path, CLEAN, **dict(zip(headings, CLEAN.values(), strict=True)), x_a_o_exp=(0.008, 0.05))
    command = ["rate", str(path), "--out", str(tmp_path / "out")]
    assert main(command) == 2
    flags = shlex.split(capsys.readouterr().err.partition("If each is right, add:")[2])
    assert flags[1::2] == [
        *("sol_in_T (K)=T_ds_in", "sol_in_x (fraction)=xi_ds_in"),
        *("sol_in_m_flow (kg/s)=m_ds_in", "air_in_m_flow (kg/s)=m_a_in"),
    ]
    assert main([*command, *flags]) == 0 and "air_out_w from 'x_a_o_exp'" in capsys.readouterr().out


@pytest.mark.parametrize(
    "columns",
    [
        {"air_in_w": ("", ""), "air_in_RH (fraction)": humid(psychrolib.GetRelHumFromHumRatio)},
        {"air_in_w": (0.018, "#DIV/0!"), "air_in_RH (fraction)": humid(psychrolib.GetRelHumFromHumRatio)},
        {"air_in_T": ("", ""), "T_air (C)": (30, 32)},
        {"p (kPa)": ("", ""), "water_in_T (C)": ("", ""), "air_out_RH": ("", "")},
        {"p (Pa)": (101325, "M"), "air_out_w": (0.008, "#DIV/0!")},
    ],
)
def test_blanks_and_error_cells_refuse_nothing_that_the_table_can_do_without(tmp_path, columns):
    rated = rate(table(tmp_path, **columns)).table
    assert rated["water_removed_kg_s"] == pytest.approx([o["water_removed"] for o in expected()], rel=5e-4)


def test_a_mapped_measure_is_used_before_a_known_one_and_an_idle_map_is_named(tmp_path, caplog):
    path = table(tmp_path, probe=(50, 40))
    by_hand = [psychrolib.GetHumRatioFromRelHum(T, RH, 101325.0) for T, RH in ((30, 0.5), (32, 0.4))]
    assert rate(path, columns={"air_in_RH (%)": "probe"}).table["air_in_w"] == pytest.approx(
        by_hand, rel=5e-4
    )
    rate(path, columns={"air_in_RH (%)": "probe", "air_in_w": "#2"}, sheet="July")
    assert (
        "map of air_in_RH to 'probe' has no effect" in caplog.text and "'July' has no effect" in caplog.text
    )


@pytest.mark.parametrize("model", ["finned_coil", "resolved_membrane"])
def test_a_cooled_contactor_is_rated_and_fitted_as_itself(tmp_path, model):
    size = {"rows": 3} if model == "finned_coil" else {"length": 0.3}
    built = size | {"model": model, "flow": "cross", "width": 0.9, "height": 0.9}
    inlets = {name: np.full(4, cells[0]) for name, cells in CLEAN.items()}
    inlets |= {"sol_in_x": np.array([0.32, 0.34, 0.36, 0.38]), "sol_in_m_flow": np.full(4, 0.4)}
    inlets |= {"water_in_m_flow": np.full(4, 2.0), "water_in_T": np.full(4, 300.0)}
    measured = ldfmu.dehumidifier(**built, **inlets, transfer_factor=0.7)["air_out_w"]
    points = table(tmp_path, **inlets, air_out_w=measured)
    rated = rate(points, parameters=built | {"transfer_factor": 0.7})
    assert rated.table["air_out_w"] == pytest.approx(measured, rel=1e-12)
    assert ("3 rows of 0.9 x 0.9 m" in rated.rigs["dehumidification"]) == (model == "finned_coil")
    for where in (None, {"sol_in_x": "0.36"}):  # all the runs, and one point
        case = ldfmu.fit(points, parameters=built, where=where).case
        assert case.chosen("dehumidifier_model") == model
        assert case["dehumidifier_transfer_factor"] == pytest.approx(0.7, rel=1e-3)
        assert not case.given.keys() & case.unused.keys()


def test_a_warning_among_several_models_names_those_that_it_is_about(reference, caplog):
    runs = reference / "data" / "mgcl2_zhaw_dehumidifier.csv"
    ldfmu.rate(runs, models=["varela", "onda"], parameters={"desiccant": "MgCl2", "surface_tension": 0.09})
    [warning] = [message for message in caplog.messages if "another desiccant" in message]
    assert warning.endswith("(with varela).")
