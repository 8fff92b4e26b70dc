"""The solution pumps, with their pipes and controls."""

from ldfmu.parts.part import Costs, Hourly, Part, Prices, Sizes


def part(*sides: str) -> Part:
    """Return the pumps that feed these contactors, which are priced by their flow."""

    def costs(sizes: Sizes, hourly: Hourly, prices: Prices) -> Costs:
        return {"pumps": prices["capital_pumps"] * sum(sizes[f"{side}_sol_m_flow"] for side in sides)}

    return Part(costs, ("capital_pumps",))
