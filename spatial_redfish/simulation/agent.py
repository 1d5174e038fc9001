"""What the four kinds of agent share."""

from typing import TYPE_CHECKING

import mesa

if TYPE_CHECKING:
    from spatial_redfish.simulation.model import Model


class Agent(mesa.Agent):
    """A Mesa agent that lets a finished model be freed."""

    model: "Model"

    def __init__(self, model: "Model") -> None:
        super().__init__(model)
        # Mesa 3.3 numbers agents in a class-wide table, which would keep every model alive.
        getattr(mesa.Agent, "_ids", {}).pop(model, None)
        self.unique_id = next(model.agent_numbers)
