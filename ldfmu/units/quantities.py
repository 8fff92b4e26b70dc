"""Numbers that carry their unit, such as pint's. NumPy would drop the unit in silence."""

from typing import Any


def split_quantity(value: Any) -> tuple[Any, str] | None:
    """The number or array of a quantity and its unit as text, or None for any other value."""
    if hasattr(getattr(value, "dtype", None), "units"):  # a column of pint-pandas
        value = value.array.quantity
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return value.magnitude, f"{value.units:~C}".replace("**", "^").removeprefix("1")
    unit = getattr(value, "unit", None) or getattr(value, "units", None)  # astropy and unyt
    return (value.value, str(unit)) if unit is not None and hasattr(value, "value") else None
