"""The one form of result that every assessment model returns."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

FORMAT = 1


@dataclass(frozen=True)
class Estimate:
    """A number with its standard error and 95% interval. NaN is an end, or an error, that the data do not give."""

    value: float
    se: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    method: str = ""
    """Of the interval, such as "profile" or "Wald". Empty if none was sought."""
    unit: str = ""

    @property
    def open(self) -> bool:
        """Whether an interval was sought, and the data leave an end of it open."""
        return bool(self.method) and not (math.isfinite(self.lower) and math.isfinite(self.upper))

    def interval_text(self) -> str:
        ends = (number_text(end) or "open" for end in (self.lower, self.upper))
        return " to ".join(ends) if self.method else ""


@dataclass(frozen=True)
class Fit:
    """One model fitted to one set of data."""

    model: str
    version: str
    estimates: dict[str, Estimate]
    converged: bool
    message: str
    """The optimiser's reason for stopping."""
    bounds_hit: list[str]
    warnings: list[str]
    """Reasons to doubt the estimates."""
    negative_log_likelihood: float
    """With any priors and penalties."""
    parameters: int
    """As counted by AIC."""
    data: str
    """What was fitted. AIC compares only fits that agree in this."""
    unit: str
    """Of catch and biomass."""
    fitted: pd.DataFrame
    """A row for each observation: `series`, `year`, `observed`, `fitted` and the standardised `residual`."""
    trajectory: pd.DataFrame
    """By `year`: `biomass`, `biomass_lower`, `biomass_upper`, `catch`, and whatever else the model follows."""
    settings: dict[str, tuple[Any, str]] = field(default_factory=dict)
    """What was not estimated, each with its source."""
    notes: list[str] = field(default_factory=list)
    """How the input was read."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Further short tables of the model's own, by name. They are printed, and shown in the report."""

    @property
    def aic(self) -> float:
        return 2 * self.negative_log_likelihood + 2 * self.parameters

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.model, self.version)))

    def __getitem__(self, name: str) -> float:
        return self.estimates[name].value

    def to_dict(self) -> dict[str, Any]:
        """The estimates as top-level numbers, and the rest under its own keys."""
        plain = ("model", "version", "unit", "data", "converged", "message", "bounds_hit", "warnings", "notes")
        return {
            **{name: each.value for name, each in self.estimates.items()},
            "format": FORMAT,
            **{name: getattr(self, name) for name in (*plain, "negative_log_likelihood", "parameters", "aic")},
            "estimates": {name: asdict(each) for name, each in self.estimates.items()},
            "settings": {name: {"value": value, "source": source} for name, (value, source) in self.settings.items()},
            "fitted": self.fitted.to_dict("records"),
            "trajectory": self.trajectory.to_dict("records"),
            **{name: table.to_dict("records") for name, table in self.tables.items()},
        }

    def table_rows(self) -> dict[str, list[list[str]]]:
        """Each further table as text, by its title, headings first."""
        return {
            name.replace("_", " ").capitalize(): [[str(each).replace("_", " ").capitalize() for each in table]]
            + [[number_text(x) if isinstance(x, float) else str(x) for x in row] for row in table.itertuples(False)]
            for name, table in self.tables.items()
        }

    def estimate_rows(self) -> list[list[str]]:
        """As text, headings first."""
        return [["Quantity", "Estimate", "Standard error", "95% interval", "Method"]] + [
            [
                f"{name} ({each.unit})" if each.unit else name,
                *map(number_text, (each.value, each.se)),
                each.interval_text(),
                each.method,
            ]
            for name, each in self.estimates.items()
        ]


@dataclass(frozen=True)
class Comparison:
    """Several versions of a model, by name."""

    fits: dict[str, Fit]
    skipped: dict[str, str]
    """Versions that these data do not allow, and why."""

    CAUTION = "AIC compares only versions fitted to the same data. A version with data of its own has no difference."

    def delta_aic(self) -> dict[str, float]:
        """From the best converged fit to the same data. NaN for a fit that has no rival, or did not converge."""
        found = {}
        for name, fit in self.fits.items():
            rivals = [each.aic for each in self.fits.values() if each.data == fit.data and each.converged]
            found[name] = fit.aic - min(rivals) if fit.converged and len(rivals) > 1 else math.nan
        return found

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "delta_aic": self.delta_aic(),
            "note": self.CAUTION,
            "skipped": self.skipped,
            "fits": {name: fit.to_dict() for name, fit in self.fits.items()},
        }

    def rows(self) -> list[list[str]]:
        """As text, headings first."""
        rows = [["Version", "Data", "Converged", "Warnings", "AIC difference"]]
        for (name, fit), delta in zip(self.fits.items(), self.delta_aic().values(), strict=True):
            difference = "not comparable" if math.isnan(delta) else f"{delta:.1f}"
            rows.append([name, fit.data, "yes" if fit.converged else "no", str(len(fit.warnings)), difference])
        return rows


def number_text(value: float) -> str:
    """Three figures, or a whole number. Empty if it is missing."""
    if not math.isfinite(value):
        return ""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


def doubts(estimates: dict[str, Estimate], *, converged: bool, bounds_hit: list[str]) -> list[str]:
    """The warnings that any model owes its user."""
    found = [] if converged else ["The fit did not converge. Do not use its estimates."]
    found += [f"{name} ended on a bound: the bound set its value, and the data did not." for name in bounds_hit]
    vague = [name for name, each in estimates.items() if each.open or each.upper > 100 * each.lower > 0]
    if vague:
        found.append(
            f"These data do not identify {', '.join(vague)}: the 95% interval is open, or spans over a hundredfold. "
            "Do not rely on the estimate."
        )
    return found
