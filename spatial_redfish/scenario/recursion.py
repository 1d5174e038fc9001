"""The recursion that gives a stock's log year-class strengths their stated spread and correlations."""

from typing import NamedTuple

from spatial_redfish.scenario.stocks import FutureRecruitment, Recruitment

HALF_EXPLAINED = 0.5**0.5
"""The correlation at which one series explains half of another's variance."""


class Step(NamedTuple):
    """A deviate is `lag` times last year's, plus `led` times its leader's, plus noise of this `sd`."""

    lag: float
    led: float
    sd: float
    correlation: float = 0.0
    """With the leader, as the series starts."""


def step_of(own: Recruitment, leader: Recruitment | None, rules: FutureRecruitment) -> Step:
    """A stock that remembers much more than its leader cannot follow it closely, and follows as closely as it can."""
    memory, spread = own.autocorrelation, own.deviate_sd
    if leader is None or not leader.deviate_sd:
        return Step(memory, 0.0, spread * (1 - memory**2) ** 0.5)
    asked, scale = HALF_EXPLAINED * own.cross_correlation, spread / leader.deviate_sd
    if rules.recursion == "published":
        variance = 0.5 * (2 - memory**2 - own.cross_correlation**2)
        return Step(HALF_EXPLAINED * memory, asked * scale, spread * variance**0.5)
    for percent in range(100, -1, -1):
        together = asked * percent / 100
        across = leader.autocorrelation * together  # of last year's deviate with the leader's of this year
        lag = (memory - across * together) / (1 - across**2)
        led = together - lag * across
        if (variance := 1 - lag * memory - led * together) >= 0:
            break
    return Step(lag, led * scale, spread * variance**0.5, together)
