"""The methods of `spatial-redfish prepare`. Each takes paths or DataFrames, and returns a DataFrame."""

from spatial_redfish.tables.preparation.cohorts import remove_cohorts
from spatial_redfish.tables.preparation.depth_split import split_by_depth
from spatial_redfish.tables.preparation.fin_rays import shares_from_rays
from spatial_redfish.tables.preparation.periods import selectivity_periods
from spatial_redfish.tables.preparation.strong_cohorts import fit_stock_recruit, strong_cohort_prior
from spatial_redfish.tables.preparation.survey_split import split_catch, split_lengths

__all__ = [
    "fit_stock_recruit",
    "remove_cohorts",
    "selectivity_periods",
    "shares_from_rays",
    "split_by_depth",
    "split_catch",
    "split_lengths",
    "strong_cohort_prior",
]
