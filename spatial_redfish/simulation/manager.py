"""The Manager agent: it sets limits from observations alone."""

from typing import TYPE_CHECKING, Any

import numpy as np

from spatial_redfish.errors import InputError, ProcedureError
from spatial_redfish.management.decision import Decision, Rule, checked
from spatial_redfish.management.observations import Observations
from spatial_redfish.management.routine import Routine
from spatial_redfish.simulation import closures
from spatial_redfish.simulation.agent import Agent
from spatial_redfish.simulation.survey import length_classes

if TYPE_CHECKING:
    from spatial_redfish.simulation.model import Model

OBSERVED = {
    "index": "index",
    "large_index": "large_index",
    "landings": "reported_landings",
    "catch_by_fleet": "reported_catch",
    "effort": "reported_effort",
    "catch_limit": "catch_limit",
}
"""The series that a procedure sees, and their names in the record."""


class Manager(Agent):
    """It owns a procedure, the procedure's memory and the observed record."""

    def __init__(self, model: "Model", procedure: Rule) -> None:
        super().__init__(model)
        self.procedure, self.routine = procedure, Routine.of(procedure)
        model.record.keeps_effort |= self.routine.needs_effort
        self.memory: dict[Any, Any] = {}
        self.observed = {name: model.record[recorded] for name, recorded in OBSERVED.items()}
        self.length_cm = length_classes(model.world).copy() if self.routine.needs_lengths else None
        if self.length_cm is not None:
            self.observed["lengths"] = model.record.keep_lengths(len(self.length_cm))
        self.decision: Decision | None = None
        """This year's; None during the history."""
        self._standing: Decision | None = None

    @property
    def seen(self) -> Observations:
        world = self.model.world
        return Observations(
            year=self.model.year,
            first_year=world.time.first_year,
            first_projection_year=world.time.first_projection_year,
            species=world.species,
            surveys=list(world.scenario.surveys),
            series=self.observed,
            memory=self.memory,
            length_cm=self.length_cm,
            fleets=list(world.scenario.fleets),
            data_lag=self.routine.data_lag,
            biomass_unit=world.scenario.biomass_unit,
            streams=world.streams,
        )

    def set_limits(self) -> None:
        """Consult the procedure if that is due. Otherwise its last decision holds."""
        model, record = self.model, self.model.record
        if model.in_history:
            return
        if self._standing is None or (model.now - model.world.time.history_years) % self.routine.interval == 0:
            decision = self._standing = self._consult()
        else:
            decision = self._consult() if model.year in self.routine.fixed_years else self._standing
        self.decision = decision
        record.set("catch_limit", (), decision.total)

    def _consult(self) -> Decision:
        seen, record = self.seen, self.model.record
        try:
            decision = checked(self.procedure(seen), seen, self.model.world.units)
            for closure, _ in decision.orders:
                closures.closed_shares(self.model.world, closure, "its closure")
        except InputError as error:
            raise ProcedureError(f"the procedure failed for {seen.year}: {error}") from error
        except (Exception, SystemExit) as error:
            message = f"the procedure failed for {seen.year}: it raised {type(error).__name__}: {error}"
            raise ProcedureError(message) from error
        if decision.fit_failed is not None:
            record.set("fits", (), np.ones(1))
            record.set("failed_fits", (), np.asarray(decision.fit_failed))
        return decision
