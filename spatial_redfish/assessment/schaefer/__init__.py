"""The Schaefer surplus production model."""

from spatial_redfish.assessment.schaefer.fitting import fit

__all__ = ["fit"]
