"""A contactor's parameters that choose a correlation and give it the constants that it lacks."""

from ldfmu.contactors.design import Design
from ldfmu.contactors.empirical import FITTED, catalogue_index
from ldfmu.core.jit import core
from ldfmu.correlations import catalogue, regression
from ldfmu.correlations.choices import MASS_TRANSFER, Correlations
from ldfmu.correlations.laws import BOTH_WAYS
from ldfmu.properties import solution
from ldfmu.variables.table import Variable, choice, fields_of

_LARGEST = 1e300  # the power form's constant can be vast when the predictors move together


def _optional(unit: str, description: str, most: float) -> Variable:
    return Variable(unit, description, 0.0, most, 0.0)


def _form(letter: str, what: str) -> dict[str, Variable]:
    return {
        f"fitted_{letter}_form": choice(f"Fitted form of {what} effectiveness", regression.FORMS, "linear")
    }


def _coefficients(letter: str, what: str) -> dict[str, Variable]:
    variable = Variable("1", f"Fitted coefficient of {what} effectiveness", -_LARGEST, _LARGEST, 0.0)
    return {f"fitted_{letter}_{name}": variable for name in regression.Coefficients._fields}


def _range_ends(end: str) -> dict[str, Variable]:
    return {
        f"fitted_{end}_{name}": _optional(
            "s" if name == "contact_time" else "1",
            f"The {end} {name.replace('_', ' ')} in the fitted runs",
            _LARGEST,
        )
        for name in regression.Predictors._fields
    }


FITTED_MODEL = fields_of(
    regression.Fitted,
    format={
        "fitted_format": Variable(
            "1",
            "Format of the fitted model; 0 means that there is none",
            0,
            regression.FORMAT,
            0,
            integer=True,
        )
    },
    mode={"fitted_mode": choice("What the fitted runs did", BOTH_WAYS, BOTH_WAYS[0])},
    moisture_form=_form("w", "moisture"),
    moisture=_coefficients("w", "moisture"),
    enthalpy_form=_form("h", "enthalpy"),
    enthalpy=_coefficients("h", "enthalpy"),
    lowest=_range_ends("lowest"),
    highest=_range_ends("highest"),
)

CORRELATIONS = fields_of(
    Correlations,
    mass_transfer=choice("The correlation that gives NTU from geometry", MASS_TRANSFER, "varela"),
    packing_size=_optional("m", "Nominal size of random packing; 0 means the equivalent diameter", 0.5),
    column_diameter=Variable(
        "m", "Length in the Reynolds number of Chung and of Elsarrag: that of their rig", 1e-3, 5.0, 0.152
    ),
    surface_tension=_optional("N/m", "Surface tension of the solution; 0 means from the property data", 0.15),
    critical_surface_tension=Variable(
        "N/m", "Critical surface tension of the packing; at first polyethylene's", 0.01, 0.2, 0.033
    ),
    nusselt=_optional(
        "1", "Nusselt number on the equivalent diameter, for the analogy; 0 means not given", 1e4
    ),
    analogy_exponent=Variable("1", "Exponent of the Lewis number in the analogy", -1.0, 1.0, 1 / 3),
    liu_c0=_optional("1", "Constant of liu_flows' enthalpy effectiveness; 0 means not given", 1e3),
    liu_c1=_optional("1", "Constant of liu_flows' moisture effectiveness; 0 means not given", 1e3),
    fitted=FITTED_MODEL,
)

_FORMAT, _SURFACE_TENSION, _NUSSELT, _LIU_C1 = (
    list(CORRELATIONS).index(name) for name in ("fitted_format", "surface_tension", "nusselt", "liu_c1")
)


@core
def lacking(desiccant: float, design: Design) -> int:
    """The index in CORRELATIONS of a parameter that the chosen model needs and was not given; else -1."""
    parameters = design.correlations
    if design.model == FITTED and parameters.fitted.format == 0.0:
        return _FORMAT
    of_transfer = int(parameters.mass_transfer) - 1 if design.ntu == 0.0 else 0
    for index in (of_transfer, catalogue_index(design.model) if design.model > FITTED else 0):
        traits = catalogue.traits_of(index)
        if (
            traits.uses_surface_tension
            and parameters.surface_tension == 0.0
            and not solution.has_surface_tension(desiccant)
        ):
            return _SURFACE_TENSION
        if traits.uses_nusselt and parameters.nusselt == 0.0:
            return _NUSSELT
        if traits.uses_liu_c1 and parameters.liu_c1 == 0.0:
            return _LIU_C1
    return -1
