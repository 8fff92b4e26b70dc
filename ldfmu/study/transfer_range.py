"""How far each contactor's transfer coefficient may be off, and on what evidence. See docs/design.md."""

from typing import Literal, NamedTuple

from ldfmu.case.reading import Case
from ldfmu.case.settings import one_point_keys
from ldfmu.correlations.laws import DRYING, REGENERATING
from ldfmu.correlations.measured import LOW_END, NEEDED

FACTOR = "_transfer_factor"
_PACKED_BEDS = ("entu", "grid")


class TransferRange(NamedTuple):
    """One contactor's entry in `transfer_ranges` of summary.json."""

    factors: list[float]  # the lowest and the highest, on the coefficient that the case assumes
    basis: Literal["measured", "assumed", "fitted", "one_point", "given"]
    rigs: int  # how many measured rigs are behind it
    reason: str  # in whole sentences


def transfer_ranges(case: Case) -> dict[str, TransferRange]:
    """Return the range of each contactor that the case's machine has, as far as its factor can be set."""
    ranges = {}
    for key, variable in case.variables.items():
        if key.endswith(FACTOR):
            found = _range_of(case, key.removesuffix(FACTOR))
            low, high = found.factors
            within = [max(low, variable.minimum / case[key]), min(high, variable.maximum / case[key])]
            ranges[key.removesuffix(FACTOR)] = found._replace(factors=within)
    return ranges


def fit_cautions(case: Case) -> list[str]:
    """Return what the fit of each contactor cannot tell."""
    found = []
    for name in (key.removesuffix(FACTOR) for key in case.variables if key.endswith(FACTOR)):
        regression = case.chosen(f"{name}_model") == "fitted"
        if regression or case.has(f"{name}_ntu"):
            found.append(
                f"The {name} has a {'regression' if regression else 'constant ntu'}, which holds only at the "
                "size and the flows that it was found for. It cannot tell what another size would do. For "
                "that, use a transfer factor in its place, which `ldfmu fit --model transfer_factor` finds."
            )
        if factors := _of_one_point(case, name):
            low, high = factors
            more = " or more" if high >= case.variables[one_point_keys(name)[1]].maximum else ""
            found.append(
                f"The {name} is fitted to one point, which leaves its transfer coefficient between {low:.2g} "
                f"and {high:.2g}{more} times the fitted one. One point shows neither the trend with the "
                "flows, nor the other contactor, nor its own error."
            )
    return found


def _of_one_point(case: Case, name: str) -> list[float] | None:
    keys = one_point_keys(name)
    return [case[key] for key in keys] if case.given.keys() & keys else None


def _range_of(case: Case, name: str) -> TransferRange:
    spread = case["transfer_uncertainty"]
    either_way = [1.0 / spread, spread]
    if "transfer_uncertainty" in case.given:
        return TransferRange(either_way, "given", 0, "The case gives this range.")
    if factors := _of_one_point(case, name):
        reason = "It is fitted to one point, and this is what that point leaves open."
        return TransferRange(factors, "one_point", 0, reason)
    model = case.chosen(f"{name}_model")
    if model == "fitted" or case.has(f"{name}{FACTOR}") or case.has(f"{name}_ntu"):
        reason = "Its coefficient is fitted or given, and this range round it is assumed."
        return TransferRange(either_way, "fitted", 0, reason)
    for key in ("model", "packing", "mass_transfer"):
        choice = case.chosen(f"{name}_{key}")
        if (key == "model" or case.has(f"{name}_{key}")) and choice not in _PACKED_BEDS:
            reason = f'No measured rig gives a range for {key} = "{choice}", so this one is assumed.'
            return TransferRange(either_way, "assumed", 0, reason)
    return _measured_range(case, name)


def _measured_range(case: Case, name: str) -> TransferRange:
    """Return the range of a packed bed on the default correlation. The rigs do not tell the flows apart."""
    mode = REGENERATING if "regenerator" in name else DRYING
    needed, limit = NEEDED[mode], case.variables[f"{name}{FACTOR}"].maximum
    flow, rigs = case.chosen(f"{name}_flow"), len(needed.flows)
    deep, shallow = (
        f"{low:g} to {high:g}" if high <= limit else f"{low:g} to over {limit:g}"
        for low, high in (needed.if_deep, needed.if_shallow)
    )
    alike = f"{needed.flows.count(flow) or 'none'} in {flow}-flow"
    if case.has(f"{name}_water_m_flow"):
        alike += ", and none with internal water"
    reason = (
        f"In {mode}, the packings of {rigs} measured rig{'s' * (rigs > 1)} ({alike}) need {deep} times the "
        f"default coefficient, or {shallow} on the other reading of one rig's depth."
    )
    return TransferRange([LOW_END, max(needed.if_deep[1], needed.if_shallow[1])], "measured", rigs, reason)
