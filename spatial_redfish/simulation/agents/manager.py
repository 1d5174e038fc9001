"""The Manager agent: it sets limits from observations alone."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.errors import InputError, ProcedureError
from spatial_redfish.management.decision import Decision, Rule, checked
from spatial_redfish.management.observations import Observations
from spatial_redfish.management.procedures import Composed
from spatial_redfish.management.routine import Routine
from spatial_redfish.scenario import documents
from spatial_redfish.scenario.loading import resolve_procedure
from spatial_redfish.simulation.agents.agent import Agent
from spatial_redfish.simulation.agents.guards import forwarded
from spatial_redfish.simulation.agents.model_base import ModelBase
from spatial_redfish.simulation.observing.survey_data import length_classes
from spatial_redfish.simulation.setup import closures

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
    """It owns a procedure, the procedure's memory and the observed record. Override `decide`."""

    routine: Routine = forwarded("_routine", "Set its procedure.")
    decision: Decision | None = forwarded(
        "_decision", "Override decide, or set the manager's procedure.", "This year's; None during the history."
    )

    def __init__(self, model: ModelBase, procedure: Rule) -> None:
        super().__init__(model)
        self.procedure = procedure
        self._decision: Decision | None = None

    def decide(self, seen: Observations) -> Decision | ArrayLike:
        """This year's limit, or a `Decision`, from what has been seen. By default it asks the procedure."""
        return self.procedure(seen)

    @property
    def procedure(self) -> Rule:
        """A function of the observations. A new one is consulted from the next year that opens."""
        return self._procedure

    @procedure.setter
    def procedure(self, procedure: Rule) -> None:
        if isinstance(procedure, str | os.PathLike):
            procedure = Composed(resolve_procedure(documents.find("procedure", procedure)))
        procedure = getattr(procedure, "rule", None) or procedure  # as load_procedure returns it
        if not callable(procedure):
            raise InputError(f"{procedure!r} is not a procedure. Give a name, a TOML path or a function.")
        self._procedure, record = procedure, self.model.record
        self._routine = routine = Routine.of(procedure)
        surveys = self.model.settings.surveys if routine.surveys_read is None else routine.surveys_read
        reads = ["catch"] * routine.needs_catch + ["effort"] * routine.needs_effort
        self.model._samplers.ask("procedure", [*reads, *(("survey", name) for name in surveys)])
        self.memory: dict[Any, Any] = {}
        self.length_cm = length_classes(self.model.world).copy() if routine.needs_lengths else None
        record.keep_lengths(None if self.length_cm is None else len(self.length_cm))
        self._standing: Decision | None = None

    def remove(self) -> None:
        raise InputError('a model needs its manager. To stop the fishing, set its procedure to "no-fishing".')

    @property
    def seen(self) -> Observations:
        world, record = self.model.world, self.model.record
        observed = {name: record[recorded] for name, recorded in OBSERVED.items()}
        return Observations(
            year=self.model.year,
            first_year=world.time.first_year,
            first_projection_year=world.time.first_projection_year,
            species=world.species,
            surveys=list(world.scenario.surveys),
            series=observed if record.lengths is None else observed | {"lengths": record.lengths},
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
        if (model.now - model.world.time.history_years) % self.routine.interval == 0:
            self._standing = None
        is_fixed = model.year in self.routine.fixed_years  # its limit is for that year alone
        decision = self._decision = self._consult() if is_fixed or self._standing is None else self._standing
        self._standing = self._standing if is_fixed else decision
        record.set("catch_limit", (), decision.total)

    def _consult(self) -> Decision:
        seen, record = self.seen, self.model.record
        try:
            decision = checked(self.decide(seen), seen, self.model.world.units)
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
