"""What the units that hold a desiccant have in common: its parameters, and the checks of what is given."""

from collections.abc import Callable, Iterable

from ldfmu.core.jit import Array, core
from ldfmu.properties.custom_data import desiccant_in
from ldfmu.variables import custom_desiccant, protocol
from ldfmu.variables import quantities as q
from ldfmu.variables.table import Layout, Table

Check = Callable[[Array, float, bool | None], int]  # (values, desiccant, all_models) -> 0 or an error code


def unit_layout(released: str, given: Table, outputs: Table) -> Layout:
    """Return the layout of a part's own unit, as `Layout.frozen` does, with the desiccant's parameters."""
    desiccant = {"desiccant": q.DESICCANT.in_group("Desiccant")} | custom_desiccant.PARAMETERS
    return Layout.frozen(f"desiccant {released} {custom_desiccant.RELEASED}", desiccant | given, outputs)


def checker(
    layout: Layout, concentrations: Iterable[str], airs: Iterable[str] = ()
) -> Callable[[Array, int, float], tuple[float, int]]:
    """Return the function with which a kernel begins. That returns the desiccant, and 0 or an error code.

    It checks the bounds and the step, these mass fractions against the desiccant's data, and the humidity of
    these air streams against saturation. It passes over those that the layout lacks.
    """
    bounds, number, custom = layout.bounds(), layout.index("desiccant"), layout.index("custom_format")
    fractions, pressure = layout.places(concentrations), int(layout.places(["p"])[0])
    streams = layout.places(f"{air}_{name}" for air in airs for name in ("T", "w")).reshape(-1, 2)

    @core
    def check(values: Array, action: int, duration: float) -> tuple[float, int]:
        desiccant = desiccant_in(values, number, custom)
        error = (
            protocol.check_bounds(values, bounds)
            or protocol.check_step(action, duration)
            or custom_desiccant.check_given(values, number, custom)
        )
        for index in fractions:
            error = error or protocol.check_concentration(values, desiccant, index)
        for row in range(len(streams)):
            if error == 0 and streams[row, 0] != 0:
                error = protocol.check_humidity(
                    values, streams[row, 1], values[streams[row, 0]], values[pressure]
                )
        return desiccant, error

    return check
