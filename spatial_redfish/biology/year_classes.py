"""Future year-class strengths: the two bootstraps of McAllister et al. 2021, Appendix D.

Strengths are multipliers with axes (year, stock, replicate). The caller supplies the randomness, so
that each replicate depends on its own draws alone.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from spatial_redfish.errors import InputError
from spatial_redfish.scenario.stocks import FutureRecruitment, Recruitment

WINDOW = 40
"""Years over which the spacing rules count."""
MOST_ATTEMPTS = 5000

Uniforms = Callable[[str, int, np.ndarray], np.ndarray]
"""(label, count, positions in the batch) -> uniform numbers (count, position); a new label, new numbers."""
Proposal = Callable[[int, np.ndarray, np.ndarray, Callable[[int], np.ndarray]], np.ndarray]
"""(first year, earlier strengths, positions, source of uniforms) -> strengths for at least WINDOW years."""


def from_blocks(
    past: np.ndarray, rules: FutureRecruitment, years: int, replicates: int, uniforms: Uniforms
) -> np.ndarray:
    """Join blocks of `past` (year, stock, replicate or 1), the same years for every stock."""
    size = rules.block_years
    count = -(-WINDOW // size)
    past = np.broadcast_to(past, (*past.shape[:2], replicates))
    strong = (past >= rules.strong).any(axis=1)
    strong_so_far = np.cumsum(np.lib.stride_tricks.sliding_window_view(strong, size, axis=0), axis=-1)

    def propose(start: int, _earlier: np.ndarray, which: np.ndarray, draw: Callable[[int], np.ndarray]) -> np.ndarray:
        chance = draw(count)
        firsts = (chance * len(strong_so_far)).astype(int)
        for block in range(count):
            if (dry := min(rules.drought_years - start - block * size, size)) > 0:
                allowed = np.cumsum(strong_so_far[:, which, dry - 1] == 0, axis=0)
                if not allowed[-1].all():
                    raise InputError("future_recruitment: every block holds a strong year class. Raise `strong`.")
                firsts[block] = (allowed <= chance[block] * allowed[-1]).sum(axis=0)
        source_years = (firsts[:, None] + np.arange(size)[:, None]).reshape(count * size, -1)
        return past[source_years, :, which].transpose(0, 2, 1)

    return _conditional(propose, rules, (years, past.shape[1], replicates), uniforms)


def parametric(
    stocks: dict[str, Recruitment], rules: FutureRecruitment, years: int, replicates: int, uniforms: Uniforms
) -> np.ndarray:
    """Lognormal strengths with lag-1 memory. In a drought they are drawn below the strong threshold."""
    names = list(stocks)
    order = sorted(range(len(names)), key=lambda n: stocks[names[n]].follows is not None)

    def propose(start: int, earlier: np.ndarray, which: np.ndarray, draw: Callable[[int], np.ndarray]) -> np.ndarray:
        chance = draw((WINDOW + 1) * len(names)).reshape(WINDOW + 1, len(names), -1).clip(1e-16)
        spread = np.array([[stock.deviate_sd] for stock in stocks.values()])
        deviates = np.empty(chance.shape)
        deviates[0] = np.log(earlier[-1]) if start else spread * ndtri(chance[0])
        for year in range(1, WINDOW + 1):
            for n in order:
                mean, sd = _next_deviate(stocks, names, n, deviates[year - 1], deviates[year])
                dry = start + year <= rules.drought_years and sd > 0
                weak = ndtr((np.log(rules.strong) - mean) / sd) if dry else 1.0
                deviates[year, n] = mean + sd * ndtri(chance[year, n] * weak)
        return np.exp(deviates[1:])

    return _conditional(propose, rules, (years, len(names), replicates), uniforms)


def _next_deviate(
    stocks: dict[str, Recruitment], names: Sequence[str], n: int, last: np.ndarray, now: np.ndarray
) -> tuple[np.ndarray, float]:
    """Mean and standard deviation of stock n's deviate, given last year's and this year's leaders'."""
    own = stocks[names[n]]
    mean, variance = own.autocorrelation * last[n], 1 - own.autocorrelation**2
    if own.follows is not None and (leader_sd := stocks[own.follows].deviate_sd) > 0:
        led = own.cross_correlation * own.deviate_sd / leader_sd * now[names.index(own.follows)]
        mean, variance = 0.5**0.5 * (mean + led), 0.5 * (variance + 1 - own.cross_correlation**2)
    return mean, own.deviate_sd * variance**0.5


def _conditional(
    propose: Proposal, rules: FutureRecruitment, shape: tuple[int, int, int], uniforms: Uniforms
) -> np.ndarray:
    """Draw 40 years at a time, and again for each replicate until they obey the spacing rules."""
    years, stocks, replicates = shape
    strengths = np.empty((-(-years // WINDOW) * WINDOW, stocks, replicates))
    for start in range(0, years, WINDOW):
        pending = np.arange(replicates)
        for attempt in range(MOST_ATTEMPTS):
            earlier = strengths[:start, :, pending]  # all of it, since an episode that is cut in two may count twice

            def draw(count: int, label: str = f"{start}/{attempt}", which: np.ndarray = pending) -> np.ndarray:
                return uniforms(label, count, which)

            drawn = propose(start, earlier, pending, draw)[:WINDOW]
            strengths[start : start + WINDOW, :, pending] = drawn
            if not rules.spacing_rules:
                break
            pending = pending[~well_spaced(np.concatenate([earlier, drawn]), rules)]
            if not len(pending):
                break
        else:
            raise InputError("future_recruitment: no future obeys the spacing rules. Loosen them.")
    return strengths[:years]


def well_spaced(strengths: np.ndarray, rules: FutureRecruitment) -> np.ndarray:
    """Whether each replicate obeys conditions 3 to 6 of the paper's first method."""
    strong = strengths >= rules.strong
    year = np.arange(len(strengths))[:, None]
    any_strong = strengths.max(axis=1) >= rules.strong
    opens = any_strong & (_years_since(any_strong) >= rules.shortest_gap)
    episode_start = np.maximum.accumulate(np.where(opens, year, 0), axis=0)
    too_long = (any_strong & (year - episode_start >= rules.longest_episode)).any(axis=0)
    exceptional = strengths.max(axis=1) >= rules.exceptional
    first_of_episode = exceptional & (_years_since(exceptional) > year - episode_start)
    return (
        ~too_long
        & (_most_in_a_window(strong) <= rules.most_strong).all(axis=0)
        & (_most_in_a_window(first_of_episode) <= rules.most_exceptional)
    )


def _years_since(events: np.ndarray) -> np.ndarray:
    """For each year, the time since the last event before it."""
    year, never = np.arange(len(events))[:, None], -(10**6)
    latest = np.maximum.accumulate(np.where(events, year, never), axis=0)
    return year - np.concatenate([np.full_like(latest[:1], never), latest[:-1]])


def _most_in_a_window(events: np.ndarray) -> np.ndarray:
    counts = np.cumsum(events, axis=0)
    counts[WINDOW:] -= counts[:-WINDOW].copy()
    return counts.max(axis=0)
