"""SURBA, the survey-based state-space model of Perreault and Hatefi 2025.

It needs 8 years and 8 length classes. Numbers at age and yearly F are random effects, which Laplace's approximation
integrates out, and intervals are Wald intervals. Without landings the first survey's q is 1, and biomass is relative.
In a procedure it gets the last 20 years and lengths of 8-40 cm, so that it compiles only once.

It departs from the paper, or fills its gaps, in these ways:

- The determinant uses the expected curvature. With the observed one the likelihood has false peaks.
- `catch_sd` is held unless freed, since otherwise the fit to the 3LN data ignores the landings.
- Recruitment deviates have a mean of zero, where the paper's first equation adds the mean twice.
- A zero has no logarithm, so it counts as missing. Where zeros are common, narrow the range of lengths.
- The sds of recruitment and process error are marginal, and `survey_sd` is conditional on the class below.
- Weights come from a length-weight curve, and not from each year's catch.
"""

from spatial_redfish.assessment.surba.fitting import fit

__all__ = ["fit"]
