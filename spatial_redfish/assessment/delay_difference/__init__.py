"""The delay-difference model of McAllister et al. 2021, Appendix G.

The stock starts unfished, and recruitment is Beverton-Holt with a deviate in every later year. It needs 10 years with
an index. Replaying the catches exactly makes a depleted stock unstable, so yearly harvest rates are fitted to them,
with an assumed log sd of 0.05. The default life history is the mean of the two redfish species.

In the version `proportional`, each index is q B. `under-reported` multiplies the catches of 1985-94. `exponent` raises
Unit 1's index to a power, and `contraction` lowers its q below half of B0. `summed` and `summed-imputed` add the two
Units. AIC is approximate, since the likelihood is penalised, and it compares only the first four, which share their
data. B0 and a version's own parameter have profile intervals; an end that the data do not give is called open.

Unlike the paper, it estimates sigma, has no prior on Unit 2's q, and gives the exponent version's q at B0.
"""

from spatial_redfish.assessment.delay_difference.fitting import compare_versions, fit

__all__ = ["compare_versions", "fit"]
