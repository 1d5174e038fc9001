"""What the contraction tests found, as numbers, as a table and in plain words."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from spatial_redfish.assessment.result import Comparison
from spatial_redfish.contraction.hypothesis_tests import TESTS, Outcome, signs_of_contraction
from spatial_redfish.contraction.spread import Catches, area_95_by_tow
from spatial_redfish.contraction.trend import Trend

FORMAT = 1
WORTH_FINDING = 0.5
"""Assumed: a survey can tell if it would find this slope, which is a change of 41% for each doubling of the stock."""


class Stations(NamedTuple):
    """Where the tows were, for maps."""

    position: np.ndarray
    """(tow, 2): longitude and latitude, NaN if unknown."""
    cell: np.ndarray | None
    """(tow): in a run, the cell's name."""
    layers: dict[str, Any] | None


class Answer(NamedTuple):
    question: str
    answer: str
    reason: str


@dataclass(frozen=True, repr=False)
class Finding:
    """Printing it gives the verdict; `to_dict` gives every number."""

    title: str
    simulated: bool
    catches: Catches
    stations: Stations
    outcomes: dict[str, Outcome]
    exponent: Trend | None
    versions: Comparison | None
    notes: list[str]

    def __repr__(self) -> str:
        return "\n".join(
            f"{question} {answer.capitalize()}. {reason}" for question, answer, reason in self.verdict().values()
        )

    @property
    def heading(self) -> str:
        years = self.catches.years
        return f"{'Simulated data: ' * self.simulated}{self.title}, {years[0]}–{years[-1]}"

    def verdict(self) -> dict[str, Answer]:
        return {
            "contracting": Answer("Is this stock contracting?", *self._contracting()),
            "hyperdepleted": Answer("Is its index hyperdepleted?", *self._hyperdepleted()),
            "could_tell": Answer("Could this survey tell?", *self._could_tell()),
        }

    def to_dict(self) -> dict[str, Any]:
        """Slopes are per unit of log abundance, beyond what scaling gives. NaN marks a test that could not be made."""
        tests = {}
        for name, each in self.outcomes.items():
            naive = dict(zip(("naive_r2", "naive_p_value"), each.naive(), strict=True))
            series = {key: getattr(each, key).tolist() for key in ("years", "log_abundance", "observed", "expected")}
            tests[name] = {"unit": TESTS[name][1], **_numbers(each.trend), **naive, **series}
        by_tow = self.outcomes["area_95"].naive(area_95_by_tow(self.catches))
        tests["area_95"] |= {"naive_r2_by_tow": by_tow[0], "naive_p_value_by_tow": by_tow[1]}
        return {
            "format": FORMAT,
            "source": self.title,
            "simulated": self.simulated,
            "verdict": {name: each._asdict() for name, each in self.verdict().items()},
            "tests": tests,
            "index_exponent": _numbers(self.exponent, null=1.0),
            "delay_difference": self.versions.to_dict() if self.versions else None,
            "notes": self.notes,
        }

    def rows(self) -> list[list[str]]:
        """As text, headings first."""
        rows = [["Test", "Slope", "95% interval", "p", "Contraction gives", "Naive R²", "Naive p"]]
        for name, each in self.outcomes.items():
            (label, unit, sign), found, (r2, p) = TESTS[name], _numbers(each.trend), each.naive()
            tested = [f"{found['estimate']:+.3f}", f"{found['low']:+.3f} to {found['high']:+.3f}", _p(found["p_value"])]
            naive = [f"{r2:.2f}", _p(p)] if np.isfinite(r2) else ["", ""]
            untested = ["", "cannot be tested", ""]
            rows.append(
                [f"{label} ({unit})", *(tested if each.trend else untested), ("either", "+", "−")[sign], *naive]
            )
        return rows

    def all_notes(self) -> list[str]:
        """With the reasons to doubt each delay-difference fit."""
        if self.versions is None:
            return self.notes
        doubts = [f"Version {name}: {each}" for name, fit in self.versions.fits.items() for each in fit.warnings]
        return (
            self.notes + doubts + [f"Version {name} was skipped: {why}" for name, why in self.versions.skipped.items()]
        )

    def _trend(self, name: str) -> Trend | None:
        return self.outcomes[name].trend if name in self.outcomes else None

    def _contracting(self) -> tuple[str, str]:
        towards, away = ("; ".join(TESTS[name][0] for name in each) for each in signs_of_contraction(self.outcomes))
        if towards and away:
            return "mixed", f"These point to contraction: {towards}. These point the other way: {away}."
        if towards:
            where = " It is seen only between the Units, and not inside the surveyed one." * (
                towards == TESTS["unit_ratio"][0]
            )
            return "yes", f"Its range shrinks as it falls, by more than scaling explains ({towards}).{where}"
        if away:
            return "no", f"If anything, it is more concentrated when it is abundant ({away})."
        if not any(each.trend for each in self.outcomes.values()):
            return (
                "unknown",
                "No test could be made: they need several strata, and abundance that changes beyond noise.",
            )
        return "no evidence", "Allowing for the number of tests, none departs from density scaling everywhere."

    def _hyperdepleted(self) -> tuple[str, str]:
        if "unit_ratio" not in self.outcomes:
            return "unknown", "One survey cannot see fish leave its area. Give an index of the rest of the range."
        if self.exponent is None:
            return "unknown", "The two indices share too few years, or their sum changes too little beyond noise."
        found = _numbers(self.exponent, null=1.0)
        reason = (
            f"It goes as the two Units' summed index to the power {found['estimate']:.2f} (95% interval "
            f"{found['low']:.2f} to {found['high']:.2f}), where 1 is proportional."
        )
        return "yes" if found["low"] > 1 else "no" if found["high"] < 1 else "no evidence", reason

    def _could_tell(self) -> tuple[str, str]:
        able, reasons = [], []
        for name, what in (
            ("local", "the share in the poorer half of its area"),
            ("unit_ratio", "the ratio of the Units"),
        ):
            trend = self._trend(name)
            able.append(trend is not None and trend.detectable <= WORTH_FINDING)
            if trend:
                change = 2 ** min(trend.detectable, 10) - 1
                reasons.append(f"Four times in five it would find a change of {change:.0%} in {what}.")
            else:
                reasons.append(f"It cannot test {what}.")
        if self._trend("local") or self._trend("unit_ratio"):
            reasons.append(
                f"Changes are for each doubling of the stock; we ask for {2**WORTH_FINDING - 1:.0%} or less."
            )
        return "yes" if all(able) else "partly" if any(able) else "no", " ".join(reasons)


def _numbers(trend: Trend | None, null: float = 0.0) -> dict[str, float]:
    keys = ("estimate", "low", "high", "p_value", "detectable")
    if trend is None:
        return dict.fromkeys(keys, np.nan)
    middle, reach = null + trend.slope, trend.reach()
    return dict(
        zip(keys, (middle, middle - reach, middle + reach, trend.p_value, null + trend.detectable), strict=True)
    )


def _p(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}"
