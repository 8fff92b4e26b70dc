"""The baseline that overcools and reheats on an air-cooled chiller, with no tower and no water."""

from dataclasses import replace

from ldfmu.baselines.baseline import case_keys
from ldfmu.baselines.overcooling import Overcooling
from ldfmu.economics.plant import Duties
from ldfmu.units.shown import Units
from ldfmu.variables.table import Variable
from ldfmu.weather.records import Mask


class AirCooledOvercooling(Overcooling):
    name = "overcooling_air_cooled"
    title = "Overcooling, air-cooled chiller"
    words = "overcooling on an air-cooled chiller"
    noun = "the air-cooled overcooling plant"
    explanation = (
        "An air-cooled chiller cools the same air to the supply's dew point, and it is then reheated to the "
        "same supply state, hour by hour. The plant has no tower and uses no water."
    )
    parameters = case_keys(
        "The air-cooled chiller",
        {
            "capital_air_cooled_chiller": Variable(
                "/kW", "Assumed cost of an air-cooled chiller, by its cooling", 0.0, 1e12, 350.0
            )
        },
    )
    needs_tower = False

    def duties(self) -> Duties:
        # chiller_cop is that of a chiller with a tower, so it would flatter this one.
        return replace(super().duties(), air_cooled=True, chiller_cop=self.case["yardstick_cop"] or None)

    def doubts(self, units: Units) -> dict[str, Mask]:
        if not (cop := self.case["yardstick_cop"]):
            return super().doubts(units)
        cause = f"{self.noun} runs at yardstick_cop, {cop:g}, which must count its condenser's fans"
        return super().doubts(units) | {cause: self.columns["Q_cool_W"] > 0.0}
