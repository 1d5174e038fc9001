"""Future year-class strengths: the two bootstraps of McAllister et al. 2021, Appendix D.

Strengths are multipliers with axes (year, stock, replicate). The caller supplies the randomness, so
that each replicate depends on its own draws alone.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from spatial_redfish.errors import InputError
from spatial_redfish.scenario.recursion import Step, step_of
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
    stocks: dict[str, Recruitment], rules: FutureRecruitment, listed: np.ndarray, known: int, uniforms: Uniforms
) -> np.ndarray:
    """Lognormal strengths with lag-1 memory, from year `known` on. In a drought they are drawn below the strong ones.

    `listed` has the deviates (year, stock, replicate) of every year, which are NaN where they are to be drawn.
    """
    names, (years, _, replicates) = list(stocks), listed.shape
    order = sorted(range(len(names)), key=lambda n: stocks[names[n]].follows is not None)
    steps = [step_of(each, stocks.get(each.follows or ""), rules) for each in stocks.values()]
    leaders = [names.index(stocks[name].follows or name) for name in names]
    ahead = np.concatenate([listed[known:], np.full((WINDOW, *listed.shape[1:]), np.nan)])

    def propose(start: int, earlier: np.ndarray, which: np.ndarray, draw: Callable[[int], np.ndarray]) -> np.ndarray:
        chance = draw((WINDOW + 1) * len(names)).reshape(WINDOW + 1, len(names), -1).clip(1e-16)
        deviates = np.zeros(chance.shape)
        deviates[0] = np.log(earlier[-1]) if start else _latest(stocks, steps, listed[:known, :, which], chance[0])
        for year in range(1, WINDOW + 1):
            for n in order:
                lag, led, sd, _ = steps[n]
                mean = lag * deviates[year - 1, n] + led * deviates[year, leaders[n]]
                dry = start + year <= rules.drought_years and sd > 0
                weak = ndtr((np.log(rules.strong) - mean) / sd) if dry else 1.0
                given = ahead[start + year - 1, n, which]
                deviates[year, n] = np.where(np.isnan(given), mean + sd * ndtri(chance[year, n] * weak), given)
        return np.exp(deviates[1:])

    return _conditional(propose, rules, (years - known, len(names), replicates), uniforms)


def _latest(stocks: dict[str, Recruitment], steps: Sequence[Step], past: np.ndarray, chance: np.ndarray) -> np.ndarray:
    """The deviates (stock, replicate) of the year before the first that is drawn, from the last that were listed."""
    noise, found = ndtri(chance), np.zeros(chance.shape)
    for n, (stock, step) in enumerate(zip(stocks.values(), steps, strict=True)):
        shared = step.correlation * noise[list(stocks).index(stock.follows)] if stock.follows else 0
        luck, memory = shared + (1 - step.correlation**2) ** 0.5 * noise[n], 0.0
        for year in np.flatnonzero(~np.isnan(past[:, n, 0]))[-1:]:
            memory = stock.autocorrelation ** (len(past) - 1 - year)
            found[n] = memory * past[year, n]
        found[n] += stock.deviate_sd * (1 - memory**2) ** 0.5 * luck
    return found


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
