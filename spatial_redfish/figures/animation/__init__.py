"""Maps through the seasons, as a GIF or an MP4."""

from spatial_redfish.figures.animation.film import animate

__all__ = ["animate"]
