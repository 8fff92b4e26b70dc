"""A run through EnergyPlus's API: it charges the units, registers their callbacks and records the tally."""

import ctypes
import json
import traceback
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ldfmu.core.addresses import Callback, c_address, callback_address, kernel_address
from ldfmu.core.status import MEANINGS
from ldfmu.energyplus_host import callbacks
from ldfmu.energyplus_host.names import AIR, FLOWS, JOB, RECORD, Names
from ldfmu.hosts.back_end import KernelBackEnd
from ldfmu.machine.interface import UNMET
from ldfmu.systems.registry import system_named
from ldfmu.units.definitions import HOUR, KWH

_TRICKLE = 0.01  # of the design flow: EnergyPlus may leave a little in a loop that is off
_WEATHER_RUN = 3  # of kind_of_sim

Hook = Callable[[Any], None]  # of EnergyPlus's state


class _Coupling:
    """This does the work in Python for one unit, none of it in a time step. `job` is its entry in JOB."""

    def __init__(self, api: Any, job: Mapping[str, Any]) -> None:
        self._api, self._job, self._names = api, job, Names(job["number"], prefix=job["prefix"])
        self._model = model = system_named(job["system"]).unit
        self._charged = KernelBackEnd(model, job["starts"]).save()
        self._unit = unit = callbacks.new_unit(model.size, len(job["boundary"]), len(job["readings"]))
        unit.values = unit.begun = self._charged
        unit.kernel = kernel_address(model.kernel_for(self._charged))
        for field, name in callbacks.API.items():
            unit[field] = c_address(getattr(api.exchange.api, name))
        unit.at_inlet, unit.at_boundary = model.references(callbacks.INLET), model.references(job["boundary"])
        unit.at_totals, unit.at_readings = (
            model.references(callbacks.TOTALS),
            model.references(job["readings"]),
        )
        unit.at_status = model.by_name["status"].reference
        unit.trickle, unit.driest, unit.slack = _TRICKLE * job["air_flow"], job["driest"], UNMET

    def register(self, state: Any, guarded: Callable[[Hook], Hook]) -> None:
        runtime = self._api.runtime

        def compiled(callback: Any) -> Any:
            """Return a pointer to a compiled callback, which the runtime's methods would wrap in Python."""
            return ctypes.cast(callback_address(callback, self._unit), runtime.py_state_callback_type)

        self._unit.find_handles = c_address(Callback(guarded(self._find_handles)))
        runtime.callback_begin_new_environment(state, guarded(self._begin_environment))
        runtime.callback_after_new_environment_warmup_complete(state, guarded(self._end_warm_up))
        if self._job["at_intake"]:
            runtime.api.callbackBeginTimeStepBeforePredictor(state, compiled(callbacks.forecast_intake))
            end_step = callbacks.end_step_at_intake
        else:
            program = f"{self._names.erl}Model".encode()
            runtime.api.callbackUserDefinedComponentModel(state, compiled(callbacks.simulate_coil), program)
            end_step = callbacks.end_step_in_stream
        runtime.api.callbackEndOfSystemTimeStepBeforeHVACReporting(state, compiled(end_step))

    def _find_handles(self, state: Any) -> None:
        exchange, unit, coil = self._api.exchange, self._unit, self._names.coil

        def checked(handles: list[int]) -> list[int]:
            if min(handles) < 0:
                raise RuntimeError(f"EnergyPlus does not offer the variables of {coil}")
            return handles

        def erl(*names: str) -> list[int]:
            return checked([exchange.get_ems_global_handle(state, self._names.erl + name) for name in names])

        unit.of_boundary = erl(*self._job["boundary"])
        unit.of_flows, unit.of_readings = erl(*FLOWS), erl(*self._job["readings"])
        unit.of_max_flow, unit.of_w_set, unit.of_working = erl("MostFlow", "w_set", "Working")
        unit.of_fresh, unit.of_inlet_w, unit.of_node_flow = erl("Fresh", "InW", "NodeFlow")
        (unit.of_air_factor,) = erl("AirFactor")
        if self._job["at_intake"]:
            unit.of_inlet, unit.of_outlet[:2] = erl("InT", "InW", "LastFlow"), erl("OutT", "OutW")
        else:
            inlets = [f"Inlet {what} for Air Connection 1" for what in AIR.values()]
            controls = ("Outlet Temperature", "Outlet Humidity Ratio", "Mass Flow Rate")
            unit.of_inlet = checked([exchange.get_internal_variable_handle(state, it, coil) for it in inlets])
            unit.of_outlet = checked(
                [exchange.get_actuator_handle(state, "Air Connection 1", it, coil) for it in controls]
            )
        unit.has_handles = True

    def _begin_environment(self, _state: Any) -> None:
        self._unit.live = self._unit.called = False

    def _end_warm_up(self, state: Any) -> None:
        """Give the unit a fresh charge, and switch it on if a run period follows."""
        self._unit.live = self._api.exchange.kind_of_sim(state) == _WEATHER_RUN
        self._unit.values = self._unit.begun = self._charged

    def record(self) -> dict[str, Any]:
        def hours(seconds: float) -> float:
            return round(float(seconds) / HOUR, 6)

        unit = self._unit
        by_bit = {str(bit): hours(unit.seconds_by_bit[bit.bit_length() - 1]) for bit in MEANINGS}
        failure = self._model.error(int(unit.first_failure), unit.failed) if unit.failures else None
        return {
            "hours": hours(unit.seconds),
            "unmet_hours": hours(unit.unmet_seconds),
            "failed_steps": int(unit.failures),
            "status_hours": {bit: time for bit, time in by_bit.items() if time},
            "first_failure": failure and str(failure),
            "air_kg": float(unit.air),
            "humid_air_kg": float(unit.humid_air),
            "air_enthalpy_kWh": float(unit.air_enthalpy) / KWH,
        }


def run_coupled(api: Any, state: Any, arguments: Sequence[str]) -> int:
    """Run EnergyPlus with the units that JOB describes, and write RECORD. Both are in the working folder."""
    faults: list[BaseException] = []

    def guarded(callback: Hook) -> Hook:
        """Make an exception in `callback` stop the run, where ctypes would print it and carry on."""

        def call(state: Any) -> None:
            try:
                callback(state)
            except BaseException as fault:
                if not faults:
                    faults.append(fault)
                    traceback.print_exc()
                    api.runtime.issue_severe(state, f"ldfmu: {fault!r}")
                    api.runtime.stop_simulation(state)

        return call

    units = [_Coupling(api, job) for job in json.loads(Path(JOB).read_text(encoding="utf-8"))]
    for unit in units:
        unit.register(state, guarded)
    code = api.runtime.run_energyplus(state, arguments)
    Path(RECORD).write_text(json.dumps([unit.record() for unit in units]), encoding="utf-8")
    return 1 if faults else code
