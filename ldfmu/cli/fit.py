"""Fit a model to a rig's measured runs, and write it as a case file."""

from argparse import ArgumentParser, Namespace

import ldfmu
from ldfmu.cli.rate import declare_rig
from ldfmu.cli.tables import as_mapping, case_with_options
from ldfmu.io.files import expand_wildcards
from ldfmu.io.printing import text_table
from ldfmu.tables.messages import columns_printed

_FORMS = {
    "form": ("Form", ""),
    "method": ("Method", ""),
    "mard_percent": ("MARD, %", ".1f"),
    "rel10_percent": ("Rel10, %", ".0f"),
    "rel20_percent": ("Rel20, %", ".0f"),
    "residual_deviation": ("S_res", ".4f"),
    "aicc": ("AICc", ".1f"),
    "akaike_weight_percent": ("Weight, %", ".1f"),
    "cross_validated_mard_percent": ("CV MARD, %", ".1f"),
}
_MODELS = {
    "model": ("Model", ""),
    "parameters": ("Parameters", ""),
    "moisture_mard_percent": ("Moisture MARD, %", ".1f"),
    "cross_validated_moisture_mard_percent": ("CV moisture, %", ".1f"),
    "cross_validated_enthalpy_mard_percent": ("CV enthalpy, %", ".1f"),
}


def declare(parser: ArgumentParser) -> None:
    parser.add_argument(
        "measured", metavar="MEASURED.csv", help="inlet states and measured outlets; CSV or .xlsx"
    )
    parser.add_argument("more", nargs="*", metavar="MORE.csv", help="further files, each a group to hold out")
    parser.add_argument(
        "--model",
        metavar="NAME",
        help="ntu, transfer_factor or fitted (default: the best in cross-validation)",
    )
    parser.add_argument("--form", metavar="NAME", help="use this regression form (default: the best by AICc)")
    parser.add_argument("--robust", action="store_true", help="fit the case's model by bisquare")
    declare_rig(parser)


@columns_printed()
def execute(arguments: Namespace) -> None:
    from ldfmu.rig.form_fitting import rows_needed

    names = (arguments.measured, *arguments.more)
    result = ldfmu.fit(
        [path for name in names for path in expand_wildcards(name)],
        case_with_options(arguments, "rig"),
        arguments.out,
        model=arguments.model,
        form=arguments.form,
        robust=arguments.robust,
        parameters=as_mapping("--set", arguments.set),
        where=as_mapping("--where", arguments.where),
    )
    for mode, rig in result.rigs.items():
        print(f"{rig}\n")
        for target in ("moisture", "enthalpy"):
            if rows := [row for row in result.forms if (row["mode"], row["effectiveness"]) == (mode, target)]:
                print(f"{target.capitalize()} effectiveness:\n\n{text_table(rows, _FORMS)}\n")
        if forms := result.refused[mode]:
            print(f"Too few rows for: {', '.join(f'{form} (needs {rows_needed(form)})' for form in forms)}\n")
        rows = [row for row in result.models if row["mode"] == mode]
        chosen = next(row["model"] for row in rows if row["chosen"])
        print(f"{text_table(rows, _MODELS)}\n\nThe case uses {chosen} for {mode}. CV is cross-validated.\n")
    print(f"Wrote {', '.join(map(str, result.files))}")
    if result.cautions:
        print("Do not use this fit: see the warning above, which fitted.toml repeats.")
    else:
        print("Give fitted.toml to `ldfmu run` or `ldfmu build`.")
