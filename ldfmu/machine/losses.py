"""The heat loss of a system's sumps and pipes, from their sizes. The shapes are assumptions."""

import math
from collections.abc import Iterable

from ldfmu.machine.specification import Specification
from ldfmu.properties import solution

_PIPE_LENGTH, _PIPE_VELOCITY, _INSULATION = 10.0, 1.0, 0.025  # m, m/s, m


def with_losses(machine: Specification, sumps: Iterable[str], U: float) -> Specification:
    """Fills in the conductances that are left open, for insulation that passes U [W/(m2 K)].

    A sump is a cube that holds its highest level, and each has one circuit of pipe.
    """
    density = solution.density(machine["desiccant"], 300.0, solution.limits(machine["desiccant"]).usual_x)
    for sump in sumps:
        if f"{sump}_sump_UA" in machine.unit.settable:
            volume = machine[f"{sump}_sump_mass"] * machine["most_fill"] / density
            bore = math.sqrt(machine[f"{sump}_sol_m_flow"] / density / _PIPE_VELOCITY * 4.0 / math.pi)
            machine = machine.with_size(f"{sump}_sump_UA", U * 6.0 * volume ** (2.0 / 3.0))
            pipe_area = math.pi * (bore + 2.0 * _INSULATION) * _PIPE_LENGTH
            machine = machine.with_size(f"{sump}_pipe_UA", U * pipe_area)
    return machine
