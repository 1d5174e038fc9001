"""Finding the faults of a scenario, or of its pairing with a procedure, before anything long runs."""

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.management.procedures import Composed
from spatial_redfish.scenario.procedures import CONSTANTS
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation import closures
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.world import World
from spatial_redfish.studies.named_procedures import Named


def check_scenario(scenario: Scenario) -> World:
    """Lay every period's settings over the map, so that a wrong place is found now. Returns a world of one."""
    world = World(scenario, 0, [0])
    model = Model(world, lambda _: 0.0, detail="annual")
    for settings in {id(each): each for each in world.settings}.values():
        model.settings = settings
        _ = [stock.migration for stock in model.stocks.values()], [survey.cells for survey in model.surveys]
        _ = [fleet.search.nearness() for fleet in model.fleets if fleet.settings.port]
    for name, closure in scenario.closures.items():
        closures.closed_shares(world, closure, f"{scenario.file}: closures.{name}")
    return world


def check_pair(scenario: Scenario, procedure: Named) -> None:
    """A composed procedure must name the scenario's own surveys and species."""
    if not isinstance(procedure.rule, Composed) or procedure.rule.settings.rule == "constant":
        return
    settings, where = procedure.rule.settings, f"procedure {procedure.name}"
    for survey in (*settings.surveys, *(settings.unit_surveys or {}).values()):
        if survey not in scenario.surveys:
            raise InputError(f"{where}: {scenario.file} has no survey '{survey}'. {suggest(survey, scenario.surveys)}")
    if settings.assessment:
        from spatial_redfish.management import assessed

        try:
            assessed.check(settings, settings.assessment)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    for name in CONSTANTS:
        if isinstance(value := getattr(settings, name), dict) and set(value) != set(scenario.species):
            raise InputError(f"{where}: {name}: give a value for each of {', '.join(scenario.species)}, no other.")
