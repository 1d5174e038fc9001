from .cohorts import remove_cohorts as remove_cohorts
from .depth_split import split_by_depth as split_by_depth
from .fin_rays import shares_from_rays as shares_from_rays
from .periods import selectivity_periods as selectivity_periods
from .strong_cohorts import fit_stock_recruit as fit_stock_recruit
from .strong_cohorts import strong_cohort_prior as strong_cohort_prior
from .survey_split import split_catch as split_catch
from .survey_split import split_lengths as split_lengths
