"""The heat pump's cycle in CoolProp, and the coupled heat pump in TESPy."""

import contextlib
import itertools
import sys
from pathlib import Path

import numpy as np
from tespy import components as parts
from tespy.connections import Connection
from tespy.networks import Network

from ldfmu.parts.heat_pump import HEAT_PUMP
from ldfmu.properties import refrigerants

sys.path.append(str(Path(__file__).parents[1] / "scripts"))
from fit_refrigerants import ideal_cycle  # isort: skip

# The evaporator's and the condenser's inlets [degC], and the compressor's share of full speed.
POINTS = ((24.0, 33.0, 0.8), (18.0, 34.0, 0.6))
SALT, FLOW, UA = 0.24, 2.5, 8e3  # CoolProp's LiCl reaches 24 % and 40 degC


def largest_errors(name, count=40):
    """Of the COP and of the volumetric capacity, at the range's corners and at seeded points within it."""
    r, rng, number = refrigerants, np.random.default_rng(0), refrigerants.NAMES.index(name) + 1.0
    evaporating = np.append(
        rng.uniform(r.LOWEST_EVAPORATING_T, r.HIGHEST_EVAPORATING_T, count), [253.15, 303.15] * 2
    )
    lowest = np.maximum(evaporating + r.LEAST_LIFT, r.LOWEST_CONDENSING_T)
    condensing = lowest + np.append(rng.uniform(size=count), [0, 0, 1, 1]) * (r.HIGHEST_CONDENSING_T - lowest)
    errors = []
    for point in zip(evaporating, condensing, strict=True):
        with contextlib.suppress(ValueError):  # CoolProp finds no dew point of the blend at a few of them
            ours = r.ideal_cop(number, *point), r.volumetric_capacity(number, *point)
            errors.append(np.divide(ours, ideal_cycle(name, *point)) - 1.0)
    assert len(errors) >= count
    return np.abs(errors).max(axis=0)


def our_point(name, cold, hot, speed):
    """The cooling and the compressor's power [W]."""
    starts = {"refrigerant": refrigerants.NAMES.index(name) + 1, "speed_limit": speed}
    for side, T in (("evaporator", cold), ("condenser", hot)):
        starts |= {
            f"{side}_in_T": T + 273.15,
            f"{side}_in_x": SALT,
            f"{side}_in_m_flow": FLOW,
            f"{side}_UA": UA,
        }
    found = HEAT_PUMP.values_by_name(HEAT_PUMP.evaluate_once(starts))
    return found["Q_evaporator"], found["P_compressor"]


def tespy_point(name, cold, hot, speed, zoned=False):
    """The same from the same displacement, efficiency and conductances, with TESPy's own LiCl.

    The conductances are those of its Condenser and of an evaporator, which a subcooler and a superheater
    follow. With `zoned`, each is instead shared among zones of vapour, two phases and liquid.
    """
    default = {variable.name: variable.start for variable in HEAT_PUMP.settable.values()}
    compressor, valve, closer = (
        parts.Compressor("compressor"),
        parts.Valve("valve"),
        parts.CycleCloser("closer"),
    )
    if zoned:
        low, high = ([parts.MovingBoundaryHeatExchanger(label)] for label in ("evaporator", "condenser"))
    else:
        low = [parts.HeatExchanger("evaporator"), parts.HeatExchanger("superheater")]
        high = [parts.Condenser("condenser"), parts.HeatExchanger("subcooler")]
    cycle = _line(
        (closer, 1),
        *((part, 2) for part in low),
        (compressor, 1),
        *((part, 1) for part in high),
        (valve, 1),
        (closer, 1),
    )
    cooled = _line((parts.Source("weak"), 1), *((part, 1) for part in low[::-1]), (parts.Sink("cooled"), 1))
    heated = _line(
        (parts.Source("strong"), 1), *((part, 2) for part in high[::-1]), (parts.Sink("heated"), 1)
    )
    network, suction, liquid = Network(iterinfo=False), cycle[len(low)], cycle[-2]
    network.add_conns(*cycle, *cooled, *heated)
    for stream, T in ((cooled[0], cold), (heated[0], hot)):
        stream.set_attr(fluid={f"INCOMP::MLI[{SALT}]|mass": 1}, T=T + 273.15, p=2e5, m=FLOW)
    for exchanger in (*low, *high):
        exchanger.set_attr(pr1=1, pr2=1)
    if not zoned:
        cycle[1].set_attr(x=1)
    compressor.set_attr(eta_s=default["compressor_efficiency"])
    displacement = speed * default["compressor_capacity"] / ideal_cycle(name, 283.15, 318.15)[1]
    # It converges from fixed saturation temperatures, which are then set free.
    suction.set_attr(fluid={name: 1}, td_dew=refrigerants.SUPERHEAT, v=displacement, T_dew=cold + 265.15)
    liquid.set_attr(td_bubble=refrigerants.SUBCOOLING, T_bubble=hot + 284.15)
    network.solve("design")
    suction.set_attr(T_dew=None)
    liquid.set_attr(T_bubble=None)
    for exchanger in (low[0], high[0]):
        exchanger.set_attr(UA=UA)
    network.solve("design")
    network.assert_convergence()
    return -sum(part.Q.val for part in low), compressor.P.val


def _line(*stops):
    """Connections through each (component, number of its side) in turn."""
    return [Connection(a, f"out{i}", b, f"in{j}") for (a, i), (b, j) in itertools.pairwise(stops)]
