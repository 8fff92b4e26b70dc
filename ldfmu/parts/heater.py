"""The electric heater that makes up heat for regeneration."""

from ldfmu.parts.part import Costs, Hourly, Part, Prices, Sizes


def installed_costs(prices: Prices, rating: float) -> Costs:
    """Return the installed cost of a heater with this rating [kW], if there is one."""
    return {"make_up_heater": prices["capital_boiler"] * rating} if rating else {}


def _costs(sizes: Sizes, hourly: Hourly, prices: Prices) -> Costs:
    return installed_costs(prices, sizes["make_up_capacity"] / 1e3)


PART = Part(_costs, ("capital_boiler",), {"P_make_up_W": "E_make_up"}, ("P_make_up_W",))
