"""The delay-difference model."""

from spatial_redfish.assessment.delay_difference.fitting import compare_versions, fit

__all__ = ["compare_versions", "fit"]
