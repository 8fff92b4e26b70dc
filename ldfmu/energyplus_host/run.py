"""The unit in a user's EnergyPlus building. See docs/energyplus.md."""

import dataclasses
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ldfmu.baselines.registry import BASELINES
from ldfmu.case.reading import Case, CaseLike, load_case
from ldfmu.case.settings import COLLECTOR, window_keys
from ldfmu.energyplus_host import design_days as days
from ldfmu.energyplus_host import insertion, planning, replacement, routes
from ldfmu.energyplus_host.bills import tariff_notes
from ldfmu.energyplus_host.humidistat import SCHEDULE, judged_limits, own_limits, parse_humidistat
from ldfmu.energyplus_host.intake import Source, open_model
from ldfmu.energyplus_host.job import CHANGES, Job, for_each_loop
from ldfmu.energyplus_host.model import Model
from ldfmu.energyplus_host.names import COOLING_SIDE, HOT_SIDE
from ldfmu.energyplus_host.objects import checked_schedule
from ldfmu.energyplus_host.periods import times_through
from ldfmu.energyplus_host.planning import Options, Plan, Points
from ldfmu.energyplus_host.plant import WaterLoop, find_water_loop
from ldfmu.energyplus_host.replacement import Dryer
from ldfmu.energyplus_host.survey import Survey, prepare_survey
from ldfmu.errors import InputError, SimulationError
from ldfmu.io.files import Location
from ldfmu.progress import announce_compiling, log
from ldfmu.properties import air
from ldfmu.study.air_way import cooler_of
from ldfmu.study.charging import is_planned
from ldfmu.study.transfer_range import fit_cautions
from ldfmu.weather import Weather, fixed_formats, read_weather, read_weather_text

ROUTES = ("api", "fmu")
_STANDARD_T = 293.15  # K, of the dry air in which EnergyPlus counts volume flows
_FAR_AWAY = 3.0  # degrees of latitude or longitude
_MOST_CHANGES_LOGGED = 5
# Keys of a case that the building decides, or that nothing here acts on.
_IGNORED = (
    *("air_in_T", "air_in_w", "outdoor_T", "outdoor_w", "p", "coil"),
    *("solar_area", "capital_solar", *COLLECTOR),
    *(*window_keys("schedule"), *window_keys("heat")),
)


def energyplus(
    model: Location,
    weather: Location | None = None,
    air_loop: str | Iterable[str] | None = None,
    case: CaseLike = None,
    out: Location = "results-energyplus",
    *,
    route: str = "api",
    position: str | None = None,
    schedule: str | None = None,
    humidistat: float | str | None = None,
    hot_water_loop: str | None = None,
    cooling_water_loop: str | None = None,
    installation: Location | None = None,
    replace: str | Iterable[str] | None = None,
    design_days: str = "model",
    write_only: bool = False,
) -> dict[str, Any]:
    """Put units into a copy of an EnergyPlus model, and compare them with ordinary cooling or its own design.

    Parameters
    ----------
    model : path
        An IDF, IMF, epJSON or OSM file, for EnergyPlus 9.4 or later. It is only read.
    weather : path, optional
        An EPW file, in place of the case's.
    air_loop : str, or several, optional
        An air loop or a central DOAS for each unit, or "all". A model with only one needs no name.
    case : path, mapping, Case or None
        As for `load_case`. By default the unit is sized for the air that it gets, and dries it to 9 g/kg.
    out : path
        The folder for the copies and the results.
    route : {"api", "fmu"}
        Step the unit through EnergyPlus's API, or import it as an FMU. The second also leaves a folder that
        the stock executable runs with no Python.
    position : {"outdoor", "supply"}, optional
        In the outdoor-air stream, which is the default if there is one, or on the supply branch.
    schedule : str, optional
        A schedule of the model. The unit is off while it is 0.
    humidistat : float or "model", optional
        Dry only as far as it takes to hold the zones below this relative humidity [%], or below the model's
        own humidistats. The case's `w_set` is then the driest air.
    hot_water_loop, cooling_water_loop : str, optional
        Plant loops of the model that serve the units, in place of the case's sources.
    installation : path, optional
        The folder of an EnergyPlus to use in place of the one that is found.
    replace : str, or several, optional
        The model's desiccant wheel, dehumidifier or overcooling coil that the unit stands in for. The verdict
        is then against the model's own design.
    design_days : {"model", "weather"}
        Size the model's equipment for its own design days, or for those of the weather file.
    write_only : bool
        On the route "fmu", write the folder and neither run nor report.

    Returns
    -------
    dict
        As in summary.json; see docs/energyplus.md.

    Examples
    --------
    With a building and a weather file that come with the packaged engine:

    >>> from importlib.resources import files
    >>> data = files("pyenergyplus") / "data"
    >>> office = data / "model" / "RefBldgSmallOfficeNew2004_Chicago.idf"
    >>> miami = data / "weather" / "USA_FL_Miami.Intl.AP.722020_TMY3.epw"
    >>> summary = ldfmu.energyplus(office, miami, "PSZ-AC:1", route="fmu", write_only=True)
    >>> summary["position"], summary["models"]
    ('outdoor', ['in.idf'])
    """
    for name, value, choices in (
        ("route", route, ROUTES),
        ("position", position or "outdoor", insertion.POSITIONS),
        ("design_days", design_days, days.CHOICES),
    ):
        if value not in choices:
            raise InputError(f"{name} is {value!r}, but must be one of {', '.join(choices)}")
    if write_only and route != "fmu":
        raise InputError("--write-only goes with --route fmu, whose folder EnergyPlus can run alone")
    limit = parse_humidistat(humidistat)
    announce_compiling()
    case = load_case(case)
    _refuse_what_is_not_modelled(case, on_hot_water_loop=hot_water_loop is not None)
    source = open_model(Path(model), installation, route)
    original, notes = source.model(), list[str]()
    if source.engine.by_executable and route == "api":
        route = "fmu"
        notes.append("A Python plugin cannot run beside the callbacks of --route api, so the route is fmu.")
    insertion.check_can_take_units(original)
    weather = weather or case.weather or source.weather
    dryers = replacement.dryers_of(original)
    replaced = replacement.named_dryers(original, dryers, _listed(replace))
    wanted = _listed(air_loop) or [each.loop for each in replaced if each.loop]
    try:
        loops = planning.chosen_loops(original, wanted, position, notes)
    except planning.LoopNotNamed as error:
        raise InputError(f"{error}\n{_list_loops(source, weather, case)}") from None
    # With "all", a loop that cannot take a unit is passed over. One that is named is not.
    lenient = len(loops) > 1 and planning.ALL in (name.strip().casefold() for name in wanted)
    points = for_each_loop(
        loops, lambda name: _checked_points(original, name, position), notes, lenient=lenient
    )
    water_loops = _water_loops(original, case, hot_water_loop, cooling_water_loop)
    schedule = schedule and checked_schedule(original, schedule)
    options = Options(position, schedule, limit, water_loops, tuple(replaced))
    if weather is None:
        raise InputError("name a weather file with --weather")
    weather_text, year = _read_epw(Path(weather), case)
    changes = [*source.changes, *(f"The copy {change}." for change in original.use_weather())]
    if is_planned(case) and times_through(original) != 1:
        raise original.error(
            'a plan for the charging covers each date once; run one year, or give charging = "whenever"'
        )
    design_year = year if design_days == "weather" else None
    changes += [days.use_design_days(original, year)] if design_year else []
    job = Job(source, weather_text, Path(out), [*case.files, Path(weather)], changes, notes, design_year)
    platforms = routes.fmu_platforms() if route == "fmu" else []
    log.warning("Using EnergyPlus %d.%d in %s.", *source.engine.version(), source.engine.folder)
    _log_changes(job)

    survey = _survey(job, points.values(), year, dryers)
    case = _without_ignored(case, water_loops, notes)
    plans: list[Plan] = []

    def add_plan(name: str) -> None:
        plans.append(
            planning.plan_unit(len(plans) + 1, original, points[name], survey, case, year, options, notes)
        )

    for_each_loop(list(points), add_plan, notes, lenient=lenient)
    for dryer in set(replaced).difference(*(plan.replaced for plan in plans)):
        raise original.error(f"no unit serves the same air as {dryer}; name its air loop with --air-loop")
    own = [
        d
        for d in dryers
        if any(d.serves(p.point, p.zones) for p in plans) and replacement.does_dry(d, survey)
    ]
    notes += [
        *_dryer_notes([each for each in own if each not in replaced]),
        *_model_notes(original, plans, year),
    ]
    notes += [*tariff_notes(original), *fit_cautions(case)]
    if route == "fmu" and any(plan.limits for plan in plans):
        notes.append(
            "On the route fmu, the regenerator learns of the humidistat's set point two time steps late. "
            "So the unit may leave more humid hours than on the route api."
        )
    zones = list(dict.fromkeys(zone for plan in plans for zone in plan.zones))
    judged = judged_limits(original, zones, limit, dries=bool(own))
    buildings = routes.Buildings(job, plans, survey, year, judged, platforms)
    return routes.run_and_compare(buildings, write_only=write_only)


def _listed(names: str | Iterable[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def _refuse_what_is_not_modelled(case: Case, *, on_hot_water_loop: bool) -> None:
    """Raise InputError for a key that would change the answer, and that nothing here acts on."""
    recovers, wheel = case.has("exhaust_recovery"), case.rivals[0].has_wheel
    in_model = "put the heat recovery in the model"
    for refused, what, advice in (
        ("profiles" in case, "profiles", "the model's own schedules give the duty"),
        (case["building_electricity"], "building_electricity", "the model gives the building's own load"),
        (recovers and "precool_T" in case.given, "exhaust_recovery with precool_T", in_model),
        (recovers and cooler_of(case).spent, "exhaust_recovery with a dew-point cooler", in_model),
        (
            on_hot_water_loop and "heat_to_T" in case.given,
            "heat_to_T with --hot-water-loop",
            "put a heating coil on that loop in the model",
        ),
        *(
            (
                wheel and case.has(key),
                f"{key} with the baseline {case.rivals[0].name}",
                "EnergyPlus's wheel has no such part",
            )
            for key in ("regenerator_recovery", "regeneration_air")
        ),
    ):
        if refused:
            raise InputError(f"{case.source}: `ldfmu energyplus` does not take {what}; {advice}")
    for kind in case.rivals:
        if not kind.in_energyplus:
            able = ", ".join(name for name, other in BASELINES.items() if other.in_energyplus)
            raise InputError(
                f"{case.source}: `ldfmu energyplus` cannot model the baseline {kind.name}; it takes {able}"
            )


def _checked_points(model: Model, loop: str, position: str | None) -> Points:
    points = insertion.insertion_points(model, loop)
    insertion.choose_point(model, points, position)  # to refuse before the first run
    return points


def _water_loops(model: Model, case: Case, hot: str | None, cooling: str | None) -> tuple[WaterLoop, ...]:
    named = [(side, name) for side, name in ((HOT_SIDE, hot), (COOLING_SIDE, cooling)) if name is not None]
    for side, _ in named:
        if f"{side.port}_m_flow" not in case.variables:
            raise InputError(f"{case.source}: the system {case.system_name} takes no {side.label.lower()}")
    loops = tuple(find_water_loop(model, side, name) for side, name in named)
    if len({loop.name for loop in loops}) < len(loops):
        raise model.error(f"the loop {hot!r} cannot both heat and cool the unit")
    return loops


def _read_epw(path: Path, case: Case) -> tuple[str, Weather]:
    options = {"weather_encoding": case["weather_encoding"]}
    text = read_weather_text(path, options)
    if not fixed_formats.is_epw(text):
        raise InputError(f"{path}: EnergyPlus takes only EPW weather files, and this is not one")
    return text, read_weather(path, options)


def _survey(job: Job, points: Iterable[Points], year: Weather | None, dryers: Sequence[Dryer] = ()) -> Survey:
    model, folder = job.model(), job.out / "sizing"
    prepare_survey(model, (point for of_loop in points for point in of_loop.values()))
    replacement.request_set_points(model, dryers)
    zones = [zone.name for zone in model.all("Zone")]
    model.report(SCHEDULE, own_limits(model, zones).values(), "Timestep")
    job.write(model.files(folder), folder)
    job.source.engine.run(folder, f"the design days of {job.source.path}, before any unit was added")
    p = float(year.p.mean()) if year else air.STANDARD_PRESSURE
    return Survey(model, folder, 1.0 / air.specific_volume(_STANDARD_T, 0.0, p))


def _list_loops(source: Source, weather: Location | None, case: Case) -> str:
    """Return the air loops to choose from, with the outdoor air of each if the design days can be run."""
    model = source.model()
    names, flows = planning.offered_loops(model), {}
    with tempfile.TemporaryDirectory(prefix="ldfmu-", ignore_cleanup_errors=True) as folder:
        try:
            points = for_each_loop(
                names, lambda name: insertion.insertion_points(model, name), [], lenient=True
            )
            text, year = _read_epw(Path(weather), case) if weather else ("", None)
            survey = _survey(Job(source, text, Path(folder), [], [], []), points.values(), year)
            flows = {
                name: survey.design_flow(at["outdoor"]) if "outdoor" in at else 0.0
                for name, at in points.items()
            }
        except (InputError, SimulationError) as error:
            log.warning("The flows are not known. %s", str(error).partition("\n")[0])
    width = max(map(len, names))
    rows = [
        f"{name:<{width}}  {flows[name]:8.3f} kg/s of outdoor air" if name in flows else name
        for name in names
    ]
    return "\n  ".join(["Its air loops are:", *rows])


def _log_changes(job: Job) -> None:
    for change in job.changes[:_MOST_CHANGES_LOGGED]:
        log.warning("%s: %s", job.source.path.name, change)
    if (more := len(job.changes) - _MOST_CHANGES_LOGGED) > 0:
        log.warning("%s lists those changes to the copy, and %d more.", job.out / CHANGES, more)


def _without_ignored(case: Case, loops: Sequence[WaterLoop], notes: list[str]) -> Case:
    on_loops = [f"{loop.side.port}_T" for loop in loops if loop.design_T]
    on_loops += ["cooling_source", "tower_approach"] * any(loop.side is COOLING_SIDE for loop in loops)
    on_loops += ["heat_source"] * any(loop.side is HOT_SIDE for loop in loops)
    without = (*_IGNORED, *on_loops, *["coil_dp"] * ("precool_T" not in case.given))
    ignored = [name for name in without if name in case.given and case[name] != case.default(name)]
    # EnergyPlus reads the weather's text itself.
    ignored += [key for key in case.tables if key.startswith("weather_") and key != "weather_encoding"]
    if len(case.baselines) > 1:
        notes.append(f"A building is compared with the first of the baselines alone, {case.baselines[0]}.")
    if ignored:
        notes.append(f"In this building, these keys of the case have no effect: {', '.join(ignored)}.")
    return dataclasses.replace(case, given={k: v for k, v in case.given.items() if k not in without})


def _dryer_notes(dryers: Sequence[Dryer]) -> list[str]:
    return [
        f"The model already dries this air, with {dryer}, and that stays at work beside the unit. "
        f'To put the unit in its place, give --replace "{dryer.names[0]}".'
        for dryer in dryers
    ]


def _model_notes(model: Model, plans: Sequence[Plan], year: Weather) -> list[str]:
    notes = []
    for site in model.all("Site:Location") if model.all("SizingPeriod:DesignDay") else ():
        pairs = ((site.latitude, year.latitude), (site.longitude, year.longitude))
        if any(abs(own - there) > _FAR_AWAY for own, there in pairs if own is not None and there is not None):
            notes.append(
                f"The model's site is {site.name}, far from the weather's. If its design days are for that "
                "site too, its autosized equipment does not suit this weather; "
                "--design-days weather mends that."
            )
    if any(own_limits(model, plan.zones) and not plan.limits for plan in plans):
        notes.append(
            "The model has a humidistat, which the unit does not follow unless you give --humidistat model."
        )
    for loop in plans[0].options.water_loops:
        if loop.design_T is None:
            notes.append(
                f"{loop.name!r} has no Sizing:Plant, so the unit is sized for the case's {loop.side.port}_T."
            )
    return notes
