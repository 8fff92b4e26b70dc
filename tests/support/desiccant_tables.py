"""Tables of a desiccant's properties, as a user would bring them."""

import numpy as np

from ldfmu.io.output import csv_text
from ldfmu.properties import solution
from ldfmu.properties.solution import number_of

# From a weak solution to one that is saturated in a warm room.
SPANS = {"LiCl": (0.2, 0.46), "LiBr": (0.35, 0.62), "CaCl2": (0.25, 0.5), "MgCl2": (0.18, 0.36)}
SPANS["TEG"] = (0.7, 0.99)
PROPERTIES = ("vapour_pressure", "density", "specific_heat", "viscosity")


def columns_of(name, noise=0.01, seed=0, *, scattered=False, more=(), span=None):
    """30 rows of a built-in desiccant in SI units, with a relative error in each property."""
    random, number, span = np.random.default_rng(seed), number_of(name), span or SPANS[name]
    T, x = (axis.ravel() for axis in np.meshgrid(np.linspace(288.15, 353.15, 5), np.linspace(*span, 6)))
    if scattered:
        T, x = random.permutation(np.linspace(288.15, 353.15, 30)), np.linspace(*span, 30)
    columns = {"T": T, "x": x}
    for key in (*PROPERTIES, *more):
        states = zip(x, strict=True) if key == "crystallisation_temperature" else zip(T, x, strict=True)
        exact = np.array([getattr(solution, key)(number, *state) for state in states])
        columns[key] = exact * random.normal(1.0, noise, len(T))
    return columns


def written(folder, columns):
    path = folder / "desiccant.csv"
    path.write_text(csv_text(columns), encoding="utf-8")
    return path
