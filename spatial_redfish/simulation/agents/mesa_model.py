"""Mesa's model, with the differences between its versions smoothed over."""

from collections.abc import Iterator
from typing import Any, NoReturn

import mesa

from spatial_redfish.errors import InputError
from spatial_redfish.simulation.agents.guards import overrides


class _Kinds(dict[type, Any]):
    def __missing__(self, kind: type) -> Any:
        for agent in (agent for each, agents in self.items() if issubclass(each, kind) for agent in agents):
            return agent.model.agents.select(agent_type=kind)
        raise KeyError(kind)


class MesaModel(mesa.Model):
    """It keeps Mesa's register of agents but not its scheduling, which a copy could not take over."""

    def __init__(self, seed: int) -> None:
        super().__init__(rng=seed)
        for wrapped in ("step", "_user_step", "_default_schedule"):
            self.__dict__.pop(wrapped, None)
        self._agents_made, self._stepping = 0, dict[mesa.Agent, None]()

    def register_agent(self, agent: mesa.Agent) -> None:
        super().register_agent(agent)
        getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3's counters would keep every model alive
        agent.unique_id = self._agents_made = self._agents_made + 1
        if overrides(type(agent), mesa.Agent, "step"):
            self._stepping[agent] = None

    def deregister_agent(self, agent: mesa.Agent) -> None:
        super().deregister_agent(agent)
        self._stepping.pop(agent, None)

    @property
    def agents_by_type(self) -> dict[type, Any]:
        """Mesa goes by the exact class. Where a class has no agents of its own, this gives those of its subclasses."""
        return _Kinds(super().agents_by_type)

    def schedule_event(self, *_: Any, **__: Any) -> NoReturn:
        """Mesa's events would never fire."""
        raise InputError("Mesa's events do not run in this model. Use an agent's step, and run_until(year).")

    schedule_recurring = run_for = schedule_event

    def _agents_that_step(self) -> Iterator[mesa.Agent]:
        return (agent for agent in list(self._stepping) if agent in self._stepping)

    def _tick(self) -> None:
        """Mesa's DataCollector goes by these."""
        self.steps += 1
        self.time = float(self.steps)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_event_list"}
