"""Copies of a model, and freeing one that is done with."""

from copy import copy, deepcopy
from typing import Any, Self

from spatial_redfish.errors import InputError
from spatial_redfish.management.decision import Rule
from spatial_redfish.simulation.agents.model_base import ModelBase
from spatial_redfish.simulation.state.series import Detail


class Copying(ModelBase):
    def branch(self, procedure: Rule | None = None, *, detail: Detail | None = None) -> Self:
        """A copy, with all of its agents, that goes its own way from here: under another procedure, if one is given."""
        record = self.record.copy(detail or self.record.detail)
        memo: dict[int, Any] = {id(self.record): record, id(self.random): copy(self.random)}
        if procedure is not None:
            memo |= {id(self.manager.procedure): None, id(self.manager.memory): {}}
        try:
            twin = deepcopy(self, memo)
        except TypeError as error:
            raise InputError(
                f"{type(self).__name__}: its state cannot be copied for each procedure ({error}). Keep open files, "
                "generators and the like out of the model and its agents."
            ) from error
        record.clock = twin._clock
        if procedure is not None:
            twin.manager.procedure = procedure
        return twin

    def __copy__(self) -> Self:
        return self.branch()

    def discard(self) -> None:
        """Free its arrays now. Models and agents refer to each other, so they would wait for the collector."""
        for part in (*self._populations, *self.stocks.values(), *self.fleets, *self.surveys, self._ledger, self.record):
            vars(part).clear()
