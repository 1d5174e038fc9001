"""Finding the faults of a scenario, or of its pairing with a procedure, before anything long runs."""

from spatial_redfish.errors import InputError, suggest, warn
from spatial_redfish.management.procedures import Composed
from spatial_redfish.management.routine import NoFishing
from spatial_redfish.scenario import idle
from spatial_redfish.scenario.procedures import CONSTANTS, Procedure
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.setup import closures
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.studies.named_procedures import Named


def check_scenario(scenario: Scenario) -> World:
    """Lay every period's settings over the map, so that a wrong place is found now. Returns a world of one."""
    world = World(scenario, 0, [0])
    model = Model(world, NoFishing(), detail="annual")
    for now, settings in {id(each): (now, each) for now, each in enumerate(world.settings)}.values():
        model._clock.turn_to(now, 0)
        _ = [stock.migration for stock in model.stocks.values()], [survey.cells for survey in model.surveys]
        _ = [world.cells.select(x.places, 0, f"{scenario.file}: fleets.{n}.places") for n, x in settings.fleets.items()]
        _ = [fleet.search.nearness() for fleet in model.fleets if fleet.settings.port]
    for name, closure in scenario.closures.items():
        closures.closed_shares(world, closure, f"{scenario.file}: closures.{name}")
    for key in scenario.history.landings or {}:
        if (unit := scenario.scope_of(key).unit) not in (None, *world.units):
            raise InputError(f"{scenario.file}: history.landings.{key}: there is no Unit {unit}. See geography.units.")
    if (stored := world.conditioned) and stored.is_fitted and stored.error_centre == "mean":
        for name in (name for name, survey in scenario.surveys.items() if survey.error_centre is None):
            warn(f'{scenario.file}: surveys.{name}: it is simulated lower than fitted. Add error_centre = "median".')
    for message in idle.in_scenario(scenario):
        warn(f"{scenario.file}: {message}")
    return world


def check_model(model: type[Model] | None) -> type[Model]:
    """The class to run."""
    if model is not None and not (isinstance(model, type) and issubclass(model, Model)):
        raise InputError(f"model: {model!r} will not do. Give a subclass of sr.Model, and not an instance of it.")
    for name in ("cohort_class", "fleet_class", "survey_class", "manager_class"):
        own, base = getattr(model or Model, name), getattr(Model, name)
        if not (isinstance(own, type) and issubclass(own, base)):
            raise InputError(f"model: its {name} is {own!r}. Give a subclass of sr.{base.__name__}.")
    return model or Model


def check_pair(scenario: Scenario, procedure: Named) -> None:
    """A composed procedure must name the scenario's own surveys, species and fleets."""
    if not isinstance(procedure.rule, Composed):
        return
    settings, where = procedure.rule.settings, f"procedure {procedure.name}"
    try:
        _check_names(scenario, settings)
        if settings.assessment:
            from spatial_redfish.management import assessed

            assessed.check(settings, settings.assessment)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    years = scenario.time.first_projection_year, scenario.time.last_year
    for message in (*idle.in_procedure(settings), *idle.in_projection(settings, *years)):
        warn(f"{where}: {message}")


def _check_names(scenario: Scenario, settings: Procedure) -> None:
    for name in ("fleet_shares", "effort"):
        if isinstance(given := getattr(settings, name), dict):
            for fleet in given.keys() - scenario.fleets:
                raise InputError(f"{name}: {scenario.file} has no fleet '{fleet}'. {suggest(fleet, scenario.fleets)}")
        is_partial = name == "effort" and settings.rule != "effort" and isinstance(given, dict)
        if (
            given is not None
            and not is_partial
            and len(given if isinstance(given, dict) else [given]) < len(scenario.fleets)
        ):
            raise InputError(f"{name}: give a table with a value for each of {', '.join(scenario.fleets)}.")
    reads_index = settings.rule not in ("constant", "effort", "recent-catch")
    surveys = settings.surveys_among(list(scenario.surveys)) if reads_index else []
    for survey in (*surveys, *(settings.unit_surveys or {}).values()):
        if survey not in scenario.surveys:
            raise InputError(f"{scenario.file} has no survey '{survey}'. {suggest(survey, scenario.surveys)}")
    for name in CONSTANTS if reads_index else ():
        if isinstance(value := getattr(settings, name), dict) and set(value) != set(scenario.species):
            raise InputError(f"{name}: give a value for each of {', '.join(scenario.species)}, no other.")
