"""Assessment without ages: models 0 to 4 of Stefánsson and Sigurðsson 1997."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit
from threadpoolctl import threadpool_limits

from spatial_redfish.assessment.length_based import dynamics as stock
from spatial_redfish.assessment.length_based.objective import LANDINGS_SD, MOST_RATIO, Objective, State
from spatial_redfish.assessment.length_based.options import CHOICES, Options, read
from spatial_redfish.assessment.result import Comparison, Estimate, Fit, doubts
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.numerics.derivatives import standard_errors
from spatial_redfish.numerics.least_squares import Optimum
from spatial_redfish.tables.reading.table import TableLike

VERSIONS = {
    "0": "one recruitment level",
    "1": "three recruitment levels",
    "2": "each year class",
    "3": "each year class, indices weighted heavily",
    "4": "each year class, lengths weighted heavily",
}
HEAVY = 100
STRONG = 1.5
"""A year class is strong above this multiple of the mean."""
METHOD = "jackknife"


class _NoStrongClassError(InputError):
    """Model 1 has nothing to give its third level to."""


@dataclass(frozen=True)
class LengthBasedFit(Fit):
    lengths: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`series`, `year`, `length_cm`, the `observed` and `fitted` shares, and the standardised `residual`."""

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"lengths": self.lengths.to_dict("records")}


@threadpool_limits.wrap(1)
def fit(
    *, catch: TableLike, index: TableLike, lengths: TableLike, version: str | int = "2", **options: Any
) -> LengthBasedFit:
    """Fit one of VERSIONS to paths or DataFrames. `options` are the fields of Options, and any of CONSTANTS."""
    if str(version) not in VERSIONS:
        raise InputError(f"length-based has no version '{version}'. {suggest(str(version), VERSIONS)}")
    return _Sequence(catch, index, lengths, Options.of(options)).fit(str(version))


@threadpool_limits.wrap(1)
def compare_versions(*, catch: TableLike, index: TableLike, lengths: TableLike, **options: Any) -> Comparison:
    """Fit models 0 to 4, as in the paper's Table 2."""
    sequence, skipped = _Sequence(catch, index, lengths, Options.of(options)), {}
    fits: dict[str, Fit] = {}
    for version in VERSIONS:
        try:
            fits[version] = sequence.fit(version)
        except _NoStrongClassError as error:
            skipped[version] = str(error)
    return Comparison(fits, skipped)


class _Sequence:
    """The models of one set of data. Models 1, 3 and 4 build on model 2."""

    def __init__(self, catch: TableLike, index: TableLike, lengths: TableLike, options: Options) -> None:
        self.options = options
        self.data, self.compositions = read(catch, index, lengths, options)

    def solve(self, number: int, strong: tuple[int, ...] = ()) -> tuple[Objective, Optimum, np.ndarray]:
        """From a stock that the catches deplete and from one that they hardly touch, since each can be a minimum."""
        model = Objective(self.data, self.compositions, self.options, number, strong)
        size = model.catch.sum() / model.catch.max()
        found = [model.balance(model.start(multiple * size)) for multiple in (1.0, 4.0)]
        return model, *min(found, key=lambda each: model.criterion(each[0].point))

    @cached_property
    def yearly(self) -> tuple[Objective, Optimum, np.ndarray]:
        return self.solve(2)

    def strong_years(self) -> tuple[int, ...]:
        years = self.data.catch.index
        for year in set(self.options.strong_years) - set(years):
            raise InputError(f"the strong year class {year} is outside the catch's years. Give {years[0]}–{years[-1]}.")
        if len(self.options.strong_years):
            return tuple(map(int, self.options.strong_years))
        model, best, _ = self.yearly
        strong = years[model.followed & (_strengths(model, model.state(best.point[:, None]))[0] > STRONG)]
        if strong.empty:
            raise _NoStrongClassError("no year class stands out. Name some with --strong-year (strong_years=).")
        return tuple(strong)

    def fit(self, version: str) -> LengthBasedFit:
        strong = self.strong_years() if version == "1" else ()
        model, best, weights = self.solve(int(version), strong) if version in "01" else self.yearly
        if version in "34":
            count, weights = len(model.indices), weights.copy()
            weights[slice(count) if version == "3" else slice(count, -1)] *= HEAVY
            weights[-1] *= HEAVY  # or the heavier term would buy its fit with catches not taken
            best = model.problem(weights).minimise(best.point)
        return _Report(model, best, weights).result(version, strong)


def _strengths(model: Objective, state: State) -> np.ndarray:
    """(trial, year): year classes over the mean of those that the lengths follow."""
    recruits = state.numbers[:, :, 0]
    return recruits / recruits[:, model.followed].mean(axis=1, keepdims=True)


class _Report:
    """An optimum, turned into a result."""

    def __init__(self, model: Objective, best: Optimum, weights: np.ndarray) -> None:
        self.model, self.best, self.options = model, best, model.options
        self.state = model.state(best.point[:, None])
        self.terms = [each[0] for each in model.terms(self.state)]
        self.spreads = np.sqrt(model.variances(best.point))
        self.uncertainty = model.covariances(best.point, weights) if self.options.intervals else None

    def interval(self, quantity: Callable[[State], np.ndarray], *, logged: bool = True) -> np.ndarray:
        """Rows of values, standard errors, lower and upper ends, of a positive quantity (trial, element)."""

        def scaled(points: np.ndarray) -> np.ndarray:
            values = quantity(self.model.state(points)).T
            return np.log(values + 1e-300) if logged else values

        value = quantity(self.state)[0]
        if self.uncertainty is None:
            return np.vstack([value, np.full((3, len(value)), np.nan)])
        *covariances, years = self.uncertainty
        error = np.max([standard_errors(scaled, self.best.point, each) for each in covariances], axis=0)
        reach = stdtrit(years - 1, 0.975) * np.where(error < (5 if logged else np.inf), error, np.nan)
        if logged:
            return np.array([value, value * error, value * np.exp(-reach), value * np.exp(reach)])
        return np.array([value, error, np.maximum(value - reach, 0), value + reach])

    def quantities(self, state: State) -> dict[str, np.ndarray]:
        model, recruits = self.model, state.numbers[:, :, 0]
        found = {"R0": state.initial[:, 0], "R_mean": recruits[:, model.followed].mean(axis=1)}
        if "R_poor" in model.levels:
            poor, strong = recruits[:, model.design.argmax(axis=1)].T
            found |= {"R_poor": poor, "multiplier": strong / poor}
        found |= {"B0": state.unfished, "depletion": state.biomass[:, -1] / state.unfished}
        names = [f"q[{each.name}]" for each in model.indices] if len(model.indices) > 1 else ["q"]
        return found | dict(zip(names, state.q, strict=True)) | {name: state.values[name][:, 0] for name in model.free}

    def estimates(self) -> dict[str, Estimate]:
        unit, count = self.model.data.unit, len(self.model.indices)
        units = {name: each.unit for name, each in stock.CONSTANTS.items()} | {"B0": unit}
        units |= dict.fromkeys(("R0", "R_mean", "R_poor"), "millions" if unit == "kt" else "")
        rows = self.interval(lambda state: np.column_stack(list(self.quantities(state).values()))).T.tolist()
        method = METHOD if self.uncertainty else ""
        found = {
            name: Estimate(value, se, lower, upper, method, units.get(name, ""))
            for name, (value, se, lower, upper) in zip(self.quantities(self.state), rows, strict=True)
        }
        squares = [float(np.sum(each**2)) for each in self.terms]
        sums = {"sse_lengths": sum(squares[count:-1]), "sse_index": sum(squares[:count]), "sse_landings": squares[-1]}
        return found | {name: Estimate(round(value, 12)) for name, value in sums.items()}

    def trajectory(self) -> pd.DataFrame:
        model, state = self.model, self.state
        biomass = self.interval(lambda each: each.biomass)
        strength = self.interval(lambda each: _strengths(model, each), logged=False)
        strength[2:, ~model.seen] = np.nan
        return pd.DataFrame(
            {
                "year": model.years,
                "biomass": biomass[0],
                "biomass_lower": biomass[2],
                "biomass_upper": biomass[3],
                "catch": model.catch,
                "total_biomass": state.numbers[0] @ stock.weight(state.values, stock.length_at_age(state.values))[0],
                "fishing_mortality": state.fishing[0],
                "recruits": state.numbers[0, :, 0],
                "seen": model.seen,
                "strength": strength[0],
                "strength_lower": strength[2],
                "strength_upper": strength[3],
            }
        )

    def observations(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The indices and the lengths, each beside its fit."""
        observed = [each.rename_axis("year") for each in self.model.indices]
        observed += [
            each.shares.rename_axis(index="year", columns="length_cm").stack().rename(each.name)
            for each in self.model.compositions
        ]
        fitted, count = self.state.indices + self.state.shares, len(self.model.indices)
        frames = [
            each.rename("observed")
            .reset_index()
            .assign(series=each.name, fitted=fitted[n].ravel(), residual=self.terms[n] / self.spreads[n])
            for n, each in enumerate(observed)
        ]
        return pd.concat(frames[:count], ignore_index=True), pd.concat(frames[count:], ignore_index=True)

    def bounds_hit(self) -> list[str]:
        model, point = self.model, self.best.point
        hit = (point - model.lower < 5e-3) | (model.upper - point < 5e-3)
        first = 1 + len(model.free)
        levels = point[first:]
        hit[first:] = (levels < 1e-3 * levels.max(initial=0).clip(max=1)) | (levels > 0.99 * MOST_RATIO)
        capped = ["fishing_mortality"] if self.state.fishing.max() > 0.999 * stock.MOST_F else []
        return [name for name, on_bound in zip(model.names, hit, strict=True) if on_bound] + capped

    def warnings(self, estimates: dict[str, Estimate], bounds_hit: list[str], lengths: pd.DataFrame) -> list[str]:
        classes = [name for name in bounds_hit if name[2:].isdigit()]
        found = doubts(estimates, converged=self.best.converged, bounds_hit=[n for n in bounds_hit if n not in classes])
        if classes:
            found.append(
                f"The year classes of {', '.join(name[2:] for name in classes)} ended on a bound. Lengths tell "
                "neighbours apart poorly, so one at zero may have lost its fish to the next."
            )
        if estimates["sse_landings"].value > 1e-6:
            found.append("The fitted stock cannot yield every catch: sse_landings is above zero.")
        if not self.options.index_weight:
            found.append("Without an index, rely on the year classes' relative strengths, and not on the stock's size.")
        elif self.state.fishing.max() < self.options.values["natural_mortality"] / 5:
            found.append("The catches hardly touch the fitted stock, so they cannot set its size.")
        misplaced = (lengths["observed"] - lengths["fitted"]).abs().sum() / lengths["observed"].sum() / 2
        if misplaced > 0.25 and self.options.length_objective != "cumulative":
            found.append(
                f"The fit puts {misplaced:.0%} of the fish in the wrong length class. Check the growth, the "
                "selection and the recruitment model: wrong ones give spurious results."
            )
        return found

    def settings(self, strong: tuple[int, ...]) -> dict[str, tuple[Any, str]]:
        options, given = self.options, "assumed: given by the user"
        found: dict[str, tuple[Any, str]] = {
            name: (value, given if name in options.constants else stock.CONSTANTS[name].source)
            for name, value in options.values.items()
            if name not in self.model.free
        }
        found |= {name: (getattr(options, name), "assumed") for name in (*CHOICES, "max_length", "index_weight")}
        if strong:
            found["strong_years"] = (list(strong), given if len(options.strong_years) else "fitted: by model 2")
        return found | {"landings_sd": (LANDINGS_SD, "assumed")}

    def result(self, version: str, strong: tuple[int, ...]) -> LengthBasedFit:
        model, estimates, bounds_hit = self.model, self.estimates(), self.bounds_hit()
        (fitted, lengths), path = self.observations(), self.trajectory()
        classes = path[model.followed & (path["strength"] > STRONG)].filter(regex="year|strength")
        notes = [
            "Biomass is fishable biomass, and recruits are of age 0.",
            "AIC is a rough guide: it counts all the lengths as worth as many observations as the indices have.",
        ]
        if not self.options.constants.keys() & {"asymptotic_length", "growth_rate"}:
            notes.append("Growth starts from Icelandic S. marinus. Give your own stock's, or the results are spurious.")
        return LengthBasedFit(
            model="length-based",
            version=f"model {version}: {VERSIONS[version]}",
            estimates=estimates,
            converged=self.best.converged,
            message=self.best.message,
            bounds_hit=bounds_hit,
            warnings=self.warnings(estimates, bounds_hit, lengths),
            negative_log_likelihood=model.criterion(self.best.point),
            parameters=len(model.names) + 2 * len(model.indices) + len(model.compositions),
            data={"3": f"indices × {HEAVY}", "4": f"lengths × {HEAVY}"}.get(version, "balanced"),
            unit=model.data.unit,
            fitted=fitted,
            trajectory=path,
            settings=self.settings(strong),
            notes=model.data.notes + notes,
            tables={"strong_year_classes": classes} if len(classes) else {},
            lengths=lengths,
        )
