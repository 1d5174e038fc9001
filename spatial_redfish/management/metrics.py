"""Performance metrics. A metric scores each future, and its value is the mean or a quantile of those scores."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.errors import InputError
from spatial_redfish.management.outcome import Outcome

BIOMASS = "biomass"
SHARES = ("probability", "share", "share of years")
"""Units that are shown as percentages."""


@dataclass(frozen=True)
class Metric:
    """A metric of your own, for the `objectives` of `evaluate` and `tune`.

    Attributes:
        name: what tables call it.
        score: a function of an `Outcome` that returns (replicate), or (replicate, stock) if `by_stock`.
        label: what reports call it; its name by default.
        unit: any text. "biomass" stands for the scenario's own unit, and a "share" is shown as a percentage.
        stocks: those that it applies to; all by default.
        quantile: the metric is this quantile of the scores, in place of their mean.
        pass_at_least, pass_at_most: its pass mark, if a procedure must meet one.
        better: for ranks, if it has no pass mark; "higher" by default.
        suggested_mark: a pass mark that ranks.csv applies, but the verdict does not.
    """

    name: str
    score: Callable[[Outcome], ArrayLike] | None
    _: KW_ONLY
    label: str = ""
    unit: str = ""
    by_stock: bool = False
    stocks: Sequence[str] | None = None
    quantile: float | None = None
    pass_at_least: float | None = None
    pass_at_most: float | None = None
    better: Literal["higher", "lower"] | None = None
    suggested_mark: float | None = None

    def __post_init__(self) -> None:
        marks = [mark for mark in (self.pass_at_least, self.pass_at_most) if mark is not None]
        better = "lower" if self.pass_at_most is not None else "higher" if marks else self.better or "higher"
        for fault, cure in (
            (
                not isinstance(self.name, str) or not (self.score is None or callable(self.score)),
                "Give a name, and then a function.",
            ),
            (
                len(marks) > 1 or not all(isinstance(x, Real) and np.isfinite(x) for x in marks),
                "Give one pass mark, as a number.",
            ),
            (
                better not in ("higher", "lower") or self.better not in (None, better),
                'Give better as "higher" or "lower", like the pass mark.',
            ),
            (
                self.quantile is not None and not (isinstance(self.quantile, Real) and 0 <= self.quantile <= 1),
                "Give a quantile from 0 to 1.",
            ),
            (
                isinstance(self.stocks, str) or (self.stocks and not self.by_stock),
                "Give stocks as a list, with by_stock=True.",
            ),
        ):
            if fault:
                raise InputError(f"metric {self.name}: its arguments will not do. {cure}")
        vars(self).update(better=better, label=self.label or self.name, stocks=self.stocks and tuple(self.stocks))

    @property
    def mark(self) -> float | None:
        """A procedure is acceptable if it meets every one."""
        return self.pass_at_most if self.pass_at_least is None else self.pass_at_least

    @property
    def sign(self) -> int:
        """1 if more is better, and otherwise -1."""
        return 1 if self.better == "higher" else -1

    def meets(self, value: float, mark: float) -> bool:
        return bool(self.sign * value >= self.sign * mark)

    def room(self, value: Any, mark: Any) -> Any:
        """How far a value is on the good side of a mark: in points for a share, and otherwise relative to the mark."""
        return self.sign * (value - mark) / (1 if self.unit in SHARES else abs(self.mark or 1))

    def estimate(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Its value and Monte Carlo standard error, from scores with replicates last."""
        count = scores.shape[-1]
        if self.quantile is None:
            value = scores.mean(axis=-1)
            return value, scores.std(axis=-1, ddof=1) / np.sqrt(count) if count > 1 else value * np.nan
        reach = np.sqrt(max(self.quantile * (1 - self.quantile), 1 / count) / count)  # the standard error of its rank
        low, value, high = np.quantile(scores, np.clip(self.quantile + reach * np.array([-1, 0, 1]), 0, 1), axis=-1)
        return value, (high - low) / 2 if count > 1 else value * np.nan

    def text(self, value: float, digits: int = 0) -> str:
        """A value as it is shown, with as many more digits as it takes for a miss not to look like a pass."""
        if np.isnan(value):
            return "–"
        is_share = self.unit in SHARES
        digits = digits if is_share else max(1, 2 - int(np.floor(np.log10(abs(value) or 1))))
        if self.mark is not None and not self.meets(value, self.mark):
            while self.meets(round(value, digits + 2 * is_share), self.mark) and digits < 6:
                digits += 1
        return f"{value:.{digits}%}" if is_share else f"{value:,.{min(digits, 6)}f}"

    @property
    def mark_text(self) -> str:
        """The pass mark in words."""
        assert self.mark is not None
        number = f"{100 * self.mark:g}%" if self.unit in SHARES else f"{self.mark:,g}"
        return number if self.better == "higher" else f"at most {number}"

    def definition(self) -> dict[str, Any]:
        """All but its function, as results store it."""
        found = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "score"}
        numbers = {name: float(value) for name, value in found.items() if isinstance(value, np.number)}
        return found | numbers
