"""The Manager agent: it sets limits from observations alone."""

from typing import TYPE_CHECKING, Any

import numpy as np

from spatial_redfish.errors import InputError, ProcedureError
from spatial_redfish.management.decision import Decision, Rule, checked
from spatial_redfish.management.observations import Observations
from spatial_redfish.simulation import closures
from spatial_redfish.simulation.agent import Agent
from spatial_redfish.simulation.survey import length_classes

if TYPE_CHECKING:
    from spatial_redfish.simulation.model import Model

OBSERVED = ("index", "large_index", "landings", "catch_limit")


def needs_lengths(procedure: Rule) -> bool:
    return bool(getattr(procedure, "needs_lengths", False))


class Manager(Agent):
    """It owns a procedure, the procedure's memory and the observed record."""

    def __init__(self, model: "Model", procedure: Rule) -> None:
        super().__init__(model)
        self.procedure = procedure
        self.memory: dict[Any, Any] = {}
        self.observed = {name: model.record[name] for name in OBSERVED}
        self.length_cm = length_classes(model.world).copy() if needs_lengths(procedure) else None
        if self.length_cm is not None:
            self.observed["lengths"] = model.record.keep_lengths(len(self.length_cm))
        self.decision: Decision | None = None
        """This year's; None during the history."""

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
        )

    def set_limits(self) -> None:
        if self.model.in_history:
            return
        seen = self.seen
        try:
            self.decision = checked(self.procedure(seen), seen, self.model.world.units)
            for closure, _ in self.decision.orders:
                closures.closed_shares(self.model.world, closure, "its closure")
        except InputError as error:
            raise ProcedureError(f"the procedure failed for {seen.year}: {error}") from error
        except (Exception, SystemExit) as error:
            message = f"the procedure failed for {seen.year}: it raised {type(error).__name__}: {error}"
            raise ProcedureError(message) from error
        self.model.record.set("catch_limit", (), self.decision.total)
        if self.decision.fit_failed is not None:
            self.model.record.set("fits", (), np.ones(1))
            self.model.record.set("failed_fits", (), np.asarray(self.decision.fit_failed))
