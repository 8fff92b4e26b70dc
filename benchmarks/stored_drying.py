"""The variants of the worked case of stored drying, for docs/examples.md. It needs the extra energyplus."""

from importlib import resources
from pathlib import Path

import ldfmu

CASE = ldfmu.load_case(Path(__file__).parents[1] / "examples" / "stored_drying.toml")
PHOENIX = next(Path(str(resources.files("pyenergyplus"))).glob("data/weather/*Phoenix*.epw"))


def summary_of(weather, **changes):
    return ldfmu.run(CASE.changed(changes | {"transfer_uncertainty": 1}), weather, via="direct").summary


def change(ours, theirs):
    return f"{100.0 * (ours / theirs - 1.0):+.0f} %"


for site, weather in (("Miami", None), ("Phoenix", PHOENIX)):
    own, plain = summary_of(weather), summary_of(weather, baseline_cooler="none")
    ours, theirs = (plain["bill"]["added"][name] for name in ("desiccant", "dx"))
    electricity = plain["yardstick_total_electricity_kWh"]
    print(f"{site}: {own['annual_cost']:,.0f} a year, against {own['yardstick_annual_cost']:,.0f} for DX")
    installed, cop = own["capital_costs"]["heat_source"], own["seasonal_heat_pump_cop"]
    print(f"  Heat pump: {installed:,.0f} installed, at a COP of {cop:.1f}")
    print(f"  On waste heat: {summary_of(weather, heat_source='waste_heat')['annual_cost']:,.0f} a year")
    print("  Against DX with no cooler:")
    print(f"    Electricity {change(plain['total_electricity_kWh'], electricity)}")
    peak = (bill["by_charge"]["time_of_use_demand"] for bill in (ours, theirs))
    print(f"    Demand in the peak hours {change(*peak)}")
    print(f"    Electricity bill {change(ours['total'], theirs['total'])}")
    print(
        f"    Electricity of DX with the cooler {change(own['yardstick_total_electricity_kWh'], electricity)}"
    )
