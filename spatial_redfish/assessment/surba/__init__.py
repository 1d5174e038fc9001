"""SURBA, a survey-based state-space model."""

from spatial_redfish.assessment.surba.fitting import fit

__all__ = ["fit"]
