"""A model showing itself. It imports the figures only when asked to."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from spatial_redfish.simulation.agents.model_base import ModelBase

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Drawing(ModelBase):
    def draw(
        self, values: ArrayLike | None = None, *, label: str = "", replicate: int = 0, ax: "Axes | None" = None
    ) -> "Axes":
        """Map the density of fish as it stands, or any `values` (cell, replicate), for one replicate of the batch."""
        from spatial_redfish.figures.maps.model_state import draw_state

        return draw_state(self, values, label, replicate, ax)

    def _repr_html_(self) -> str:
        from spatial_redfish.figures.maps.model_state import as_html

        return as_html(self)

    def __repr__(self) -> str:
        when = "its end" if self._clock.has_ended else f"{self.year}, {self.seasons[self.season]}"
        return f"<{type(self).__name__} {self.world.central.name} at {when}; replicates: {self.replicates}>"
