"""A run of the unchanged model's design days, to learn each insertion point's air, zones and coils."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.energyplus_host.database import Database, request_tables
from ldfmu.energyplus_host.insertion import Component, InsertionPoint, entry_of
from ldfmu.energyplus_host.model import Model, fold
from ldfmu.properties.water import ZERO_CELSIUS

COIL_REPORT = "CoilSizingDetails"
_FLOW, _HUMIDITY = "System Node Mass Flow Rate", "System Node Humidity Ratio"
_OUTDOOR_HUMIDITY = "Site Outdoor Air Humidity Ratio"
_MIN_DIFFERENCE = 0.001  # kg/kg between outdoor and exhaust air, from which recovery can be told
_UNKNOWN = -999.0  # in EnergyPlus's tables


class Coil(NamedTuple):
    """A cooling coil as it was sized. States are (T [K], w) at the peak, or NaN where none is given."""

    kind: str
    owner: bytes  # the folded name of its air loop or zone equipment
    autosized: bool
    capacity: float  # W
    entering: tuple[float, float]
    leaving: tuple[float, float]
    outdoor: tuple[float, float]
    returning: tuple[float, float]
    outdoor_share: float
    air_flow: float  # kg/s


def cooling_coils(database: Database) -> dict[bytes, Coil]:
    """Return the cooling coils of a run as they were sized, by folded name."""

    def coil(row: Mapping[str, str]) -> Coil:
        def number(column: str) -> float:
            value = float(row.get(column) or _UNKNOWN)
            return np.nan if value == _UNKNOWN else value

        def state(air: str) -> tuple[float, float]:
            T, w = (number(f"{air} {what} at Ideal Loads Peak") for what in ("Drybulb", "Humidity Ratio"))
            return T + ZERO_CELSIUS, w

        return Coil(
            kind=row["Coil Type"],
            owner=fold(row["HVAC Name"].encode(errors="surrogateescape")),
            autosized="Yes" in (row["Autosized Coil Capacity?"], row["Autosized Coil Water Flow?"]),
            capacity=number("Coil Final Gross Total Capacity"),
            entering=state("Coil Entering Air"),
            leaving=state("Coil Leaving Air"),
            outdoor=state("Outdoor Air"),
            returning=state("System Return Air"),
            outdoor_share=number("Outdoor Air Flow Percentage at Ideal Loads Peak") / 100.0,
            air_flow=number("Coil Air Mass Flow Rate at Ideal Loads Peak"),
        )

    rows = database.table(COIL_REPORT, "Coils")
    return {
        name: coil(row) for name, row in rows.items() if fold(row["Coil Type"]).startswith(b"COIL:COOLING")
    }


def prepare_survey(model: Model, points: Iterable[InsertionPoint]) -> None:
    model.run_only_design_days()
    request_tables(model, COIL_REPORT)
    points = list(points)
    model.report(
        _FLOW, [node for point in points for node in (point.inlet, point.relief) if node], "Timestep"
    )
    recovered = [
        node for point in points if point.recovery_exhaust for node in (point.inlet, point.recovery_exhaust)
    ]
    model.report(_HUMIDITY, recovered, "Timestep")
    model.report(_OUTDOOR_HUMIDITY, ["*"], "Timestep")
    # Free cooling takes far more outdoor air than ventilation does, and mostly when it is dry.
    for controller in model.all("Controller:OutdoorAir"):
        controller.economizer_control_type = "NoEconomizer"


class Survey:
    """The design days' results. The model counts volume flows in air of `density` [kg/m3]."""

    def __init__(self, model: Model, folder: Path, density: float) -> None:
        self._model, self._folder, self.density = model, folder, density
        with Database(folder) as database:
            self._flows, self._humidity, outdoors = (
                database.series(name, "Zone Timestep", weather_only=False)
                for name in (_FLOW, _HUMIDITY, _OUTDOOR_HUMIDITY)
            )
            self.coils = cooling_coils(database)
        self._outdoor_w = next(iter(outdoors.values()))
        connections = (folder / "eplusout.bnd").read_bytes().splitlines()
        rows = ([fold(cell) for cell in line.split(b",")] for line in connections if b"Zone Info," in line)
        self._served = {
            (row[-1], row[2]) for row in rows if row[0] in (b"COOLED ZONE INFO", b"HEATED ZONE INFO")
        }

    def series(self, variable: str, key: str) -> Array:
        """Return a variable at each time step of the design days, or a single 0 if it was not reported."""
        with Database(self._folder) as database:
            return database.series(variable, "Zone Timestep", weather_only=False).get(fold(key), np.zeros(1))

    def peak_flow(self, point: InsertionPoint) -> float:
        """Return the peak air flow [kg/s] at the point on the design days."""
        return float(self._flows[fold(point.inlet)].max())

    def peak_exhaust(self, point: InsertionPoint) -> float:
        """Return the peak flow [kg/s] of the air that leaves the loop on the design days."""
        return float(self._flows[fold(point.relief)].max()) if point.relief else 0.0

    def size_of(self, owner: Component, field: str) -> float:
        """Return a field's value as the model gives it, or as EnergyPlus has sized it, or else 0."""
        given = entry_of(self._model, owner).data.get(field.lower().replace(" ", "_"))
        if isinstance(given, int | float):
            return given
        with Database(self._folder) as database:
            return database.autosized(*owner, field)

    def design_flow(self, point: InsertionPoint) -> float:
        """Return the model's design flow [kg/s] at the point, or the peak if its controls ask for more."""
        volume = sum(self.size_of(owner, field) for owner, field in point.design_flows)
        return max(self.peak_flow(point), volume * self.density)

    def recovered_share(self, point: InsertionPoint) -> float | None:
        """Return how far recovery takes the humidity towards the exhaust's, or None if no day shows it."""
        if not point.recovery_exhaust:
            return 0.0
        flow, inlet = self._flows[fold(point.inlet)], self._humidity[fold(point.inlet)]
        difference = self._outdoor_w - self._humidity[fold(point.recovery_exhaust)]
        humid = (difference > _MIN_DIFFERENCE) & (flow > 0.5 * flow.max())
        if not humid.any():
            return None
        share = (flow * (self._outdoor_w - inlet))[humid].sum() / (flow * difference)[humid].sum()
        return round(float(np.clip(share, 0.0, 1.0)), 3)

    def zones(self, point: InsertionPoint) -> list[str]:
        served = {zone for loop, zone in self._served if loop in map(fold, point.served)}
        return [zone.name for zone in self._model.all("Zone") if fold(zone.name) in served]
