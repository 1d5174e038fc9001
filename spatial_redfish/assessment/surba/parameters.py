"""SURBA's parameters: their starts and bounds, and the scale on which they are estimated."""

from typing import Any, NamedTuple

import numpy as np

LENGTH_AT_BIRTH = 0.58
"""cm. Published, as is the next: Perreault and Hatefi 2025, Appendix A."""
INITIAL_VARIANCE = 0.2


class Parameter(NamedTuple):
    """It is estimated as a logarithm, or as an inverse hyperbolic tangent if it can be negative."""

    start: float
    least: float
    most: float
    scale: float
    """A rough standard error on that scale, to guide the optimiser."""
    unit: str = ""

    def inward(self, value: Any) -> Any:
        return np.arctanh(value) if self.least < 0 else np.log(value)

    def outward(self, value: Any, library: Any = np) -> Any:
        return library.tanh(value) if self.least < 0 else library.exp(value)


SHARED = {
    "mean_recruitment": Parameter(1.0, 1e-12, 1e18, 0.2, "first survey's numbers"),
    "recruitment_sd": Parameter(0.8, 0.05, 5, 0.2),
    "recruitment_correlation": Parameter(0.0, -0.95, 0.95, 0.25),
    "recruitment_sd_ratio": Parameter(4.0, 1, 30, 0.5),
    "mean_f": Parameter(0.05, 1e-4, 2, 0.25, "per year"),
    "moratorium_f": Parameter(0.02, 1e-4, 2, 0.25, "per year"),
    "f_sd": Parameter(0.7, 0.02, 5, 0.2),
    "fishery_age50": Parameter(11.469, 2, 25, 0.1, "years"),
    "fishery_age_to_95": Parameter(0.078, 0.05, 15, 0.5, "years"),
    "catch_sd": Parameter(0.05, 0.02, 2, 0.4),
    "process_sd": Parameter(0.25, 0.01, 3, 0.08),
    "process_age_correlation": Parameter(0.5, -0.9, 0.99, 0.12),
    "process_year_correlation": Parameter(0.5, -0.9, 0.99, 0.12),
    "oldest_length": Parameter(36.0, 10, 90, 0.01, "cm"),
    "growth_rate": Parameter(0.11, 0.02, 0.6, 0.02, "per year"),
    "length_cv": Parameter(0.1, 0.03, 0.3, 0.03),
    "length_correlation": Parameter(0.6, 0.001, 0.99, 0.03),
}
"""The fishery's selectivity starts at Table 1's estimates."""
BY_SURVEY = {
    "q": Parameter(1.0, 1e-12, 1e12, 0.15),
    "length50": Parameter(17.0, 2, 45, 0.03, "cm"),
    "length_to_95": Parameter(6.0, 0.3, 40, 0.05, "cm"),
    "survey_sd": Parameter(0.5, 0.02, 10, 0.04),
}
YEARLY_F = Parameter(0.05, 1e-5, 3, 0.15, "per year")


def unpack(vector: Any, surveys: int, library: Any = np) -> dict[str, Any]:
    """Natural values by name. The vector holds SHARED, each of BY_SURVEY for every survey, and any yearly F."""
    found = {name: each.outward(vector[n], library) for n, (name, each) in enumerate(SHARED.items())}
    rest = library.exp(vector[len(SHARED) :])
    found |= {name: rest[n * surveys : (n + 1) * surveys] for n, name in enumerate(BY_SURVEY)}
    return found | {"yearly_f": rest[len(BY_SURVEY) * surveys :]}
