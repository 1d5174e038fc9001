"""An earlier name of `spatial_redfish.assessment_data`, kept for the scripts that use it."""

from spatial_redfish.results.assessment_data import AssessmentData as Sampled
from spatial_redfish.results.assessment_data import assessment_data as sample

__all__ = ["Sampled", "sample"]
