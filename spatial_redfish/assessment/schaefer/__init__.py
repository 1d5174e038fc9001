"""The Schaefer surplus production model, after Cadigan's lecture.

Next year's biomass is B + r B (1 - B / K) - C. Each index is its own q times B, with a lognormal error whose sigma
all indices share. It needs 8 years with an index, and 3 values in each series. Process error has a mean of 1, and its
likelihood comes from an extended Kalman filter.

The intervals of r, K, q, B_MSY and F_MSY are profile intervals, and those of MSY and status are Wald intervals on the
log scale. Status and the safe catch are withheld if K is not identified. A fit warns of a one-way trip, in which the
stock never both falls and rises by 10%, and of a knife edge, where biomass changes over 300 times faster than K.

The lecture's stochastic MSY squares (1 - r / 4). We do not, which agrees with simulation to 0.05%.
"""

from spatial_redfish.assessment.schaefer.fitting import fit

__all__ = ["fit"]
