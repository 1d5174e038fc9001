"""Assessment from lengths, without ages."""

from spatial_redfish.assessment.length_based.fitting import compare_versions, fit

__all__ = ["compare_versions", "fit"]
