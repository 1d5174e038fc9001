"""Assessment from lengths, without ages, after Stefánsson and Sigurðsson 1997.

An age-structured stock is fitted to catches, indices and lengths by least squares. It needs 5 years of lengths and 5
with an index. Version 0 has one level of recruitment, 1 has poor and strong years, and 2 estimates each year class.
Versions 3 and 4 are 2 with 100 times the weight on the indices, or on the lengths. Each year's F takes its catch
exactly, up to F = 3. Biomass is fishable biomass, and all surveys share one selection and one timing.

The constants are the paper's, except the assumed `length_sd`, `initial_f` and `survey_time`. It leaves these open:

- Weights. The fit is repeated until the indices and the lengths add the same to the total, and no index is trusted
  beyond a CV of 10%. AIC rests on that balance, so it is a rough guide.
- Unseen year classes. Those before the first that the lengths show take R0, and later ones take the mean.
- Intervals. They come from a linearised jackknife over years, or from independent residuals where those are wider.

The `cumulative` objective understates strong year classes, because it credits their spread of lengths to their
neighbours. The paper's data are not at hand, so its Table 2 is not reproduced.
"""

from spatial_redfish.assessment.length_based.fitting import compare_versions, fit

__all__ = ["compare_versions", "fit"]
