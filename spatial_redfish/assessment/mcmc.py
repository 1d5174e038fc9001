"""An earlier name of `numerics.mcmc`, kept for the scripts that use it."""

from spatial_redfish.numerics.mcmc import diagnostics, sample

__all__ = ["diagnostics", "sample"]
