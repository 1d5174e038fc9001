"""The methods of `spatial-redfish prepare`. Each takes paths or DataFrames, and returns a DataFrame.

Each result lists what was assumed in `attrs["notes"]`.

They follow McAllister et al. 2021, with these limits. Removing cohorts also replaces resident fish of the same lengths.
The paper smoothed the species' shares with a quantile GAM, where we use a broken line. Its depth curve is from the
summer survey, and may not hold in winter. It prints neither each species' fin-ray frequencies nor the series behind
its prior for strong cohorts, so you supply those. It chose the number of periods by a criterion; here you choose.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
