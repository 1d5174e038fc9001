"""Fahrig and Atkinson's four tentative conclusions, as claims that an interval can support or contradict."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

LARGE = 0.1
"""The paper does not say what a large effect is. Here it is one of 10%."""
SMALL, POSITIVE, LARGE_FALL = (-LARGE, LARGE), (0.0, np.inf), (-np.inf, -LARGE)


@dataclass(frozen=True)
class Claim:
    name: str
    text: str
    effect: np.ndarray
    """By replicate: values whose mean is the effect, and whose spread gives its standard error."""
    claimed: tuple[float, float]
    """The open range in which the effect must lie."""

    @property
    def interval(self) -> tuple[float, float]:
        """95%, by Student's t."""
        half = stats.t.ppf(0.975, len(self.effect) - 1) * self.effect.std(ddof=1) / np.sqrt(len(self.effect))
        return self.effect.mean() - half, self.effect.mean() + half

    @property
    def verdict(self) -> str:
        (low, high), (least, most) = self.interval, self.claimed
        if least < low and high < most:
            return "supported"
        return "contradicted" if high < least or low > most else "not supported"


def relative(top: pd.Series, bottom: pd.Series) -> np.ndarray:
    """The ratio of two means less 1, linearised so that each pair of replicates gives one value."""
    ratio = top.mean() / bottom.mean()
    return np.asarray(ratio - 1 + (top - ratio * bottom) / bottom.mean())


def claims(runs: pd.DataFrame) -> Iterator[Claim]:
    """The comparisons that the authors cite, and for conclusions 1 and 2 the same at 60%."""
    runs = runs.assign(total=runs["mentella"] + runs["fasciatus"])

    def change(column: str, code: str, base: str) -> np.ndarray:
        return relative(runs.loc[code, column], runs.loc[base, column])

    def harm(code: str, base: str) -> np.ndarray:
        """The size of the change in the species that changes more."""
        effect = max((change(name, code, base) for name in ("mentella", "fasciatus")), key=lambda x: abs(x.mean()))
        return np.sign(effect.mean()) * effect

    for name, summer, winter in (("1a", "1321", "2321"), ("1b", "1322", "2322")):
        text = f"Season changes abundance little ({summer} over {winter})"
        yield Claim(name, text, change("total", summer, winter), SMALL)
    yield Claim("1c", "Summer fishing leaves more fish (1321 over 2321)", change("total", "1321", "2321"), POSITIVE)
    for name, upper, lower, whole in (("2a", "3121", "3221", "3321"), ("2b", "1122", "1222", "1322")):
        text = f"Upper Gulf only changes a species more than lower only ({upper}, {lower} against {whole})"
        yield Claim(name, text, harm(upper, whole) - harm(lower, whole), POSITIVE)
    upper_only = runs.loc["3121"]
    excess = upper_only["mentella_catch"] / upper_only["catch"] - upper_only["mentella"] / upper_only["total"]
    yield Claim("2c", "S. mentella's share of the catch exceeds that of the fish (3121)", excess.to_numpy(), POSITIVE)
    yield Claim("3a", "Asynchrony gives more fish (3311 over 3321)", change("total", "3311", "3321"), POSITIVE)
    yield Claim("3b", "Asynchrony gives more catch (3311 over 3321)", change("catch", "3311", "3321"), POSITIVE)
    yield Claim("3c", "Synchrony raises the catch's CV (3321 over 3311)", change("catch_cv", "3321", "3311"), POSITIVE)
    risk = runs.loc["3322", "extinct"] - runs.loc["3321", "extinct"]
    yield Claim("4a", "Heavy fishing raises the chance of extinction (3322 less 3321)", risk.to_numpy(), POSITIVE)
    yield Claim(
        "4b", "Heavy fishing lowers abundance much (3322 over 3321)", change("total", "3322", "3321"), LARGE_FALL
    )
