"""The methods of `spatial-redfish prepare`. Each takes paths or DataFrames, and returns a DataFrame.

They follow McAllister et al. 2021, with these limits. Removing cohorts also replaces resident fish of the same lengths.
The paper smoothed the species' shares with a quantile GAM, where we use a broken line. Its depth curve is from the
summer survey, and may not hold in winter. It prints neither each species' fin-ray frequencies nor the series behind
its prior for strong cohorts, so you supply those. It chose the number of periods by a criterion; here you choose.
"""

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
