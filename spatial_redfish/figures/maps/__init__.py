"""Maps of cells."""

from spatial_redfish.figures.maps.drawing import draw_map

__all__ = ["draw_map"]
