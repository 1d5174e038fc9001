"""SURBA, the survey-based state-space model of Perreault and Hatefi 2025, with its four modifications."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from spatial_redfish.assessment.result import Estimate, Fit, doubts
from spatial_redfish.assessment.surba.data import Data, Options, read_data
from spatial_redfish.assessment.surba.parameters import (
    BY_SURVEY,
    INITIAL_VARIANCE,
    LENGTH_AT_BIRTH,
    SHARED,
    YEARLY_F,
    Parameter,
)
from spatial_redfish.checks import require_between
from spatial_redfish.errors import InputError, require_extra, suggest
from spatial_redfish.numerics.derivatives import Z, floored_covariance
from spatial_redfish.tables.reading.table import TableLike

if TYPE_CHECKING:
    from spatial_redfish.numerics.laplace import Laplace, Marginal

PUBLISHED, GIVEN = "published: Perreault and Hatefi 2025", "assumed: given by the user"
LARGE_PROCESS_SD = 0.2
RARELY_IDENTIFIED = {
    "fishery_age50": f"{PUBLISHED}, Table 1",
    "fishery_age_to_95": f"{PUBLISHED}, Table 1",
    "process_age_correlation": PUBLISHED,
    "process_year_correlation": PUBLISHED,
    "catch_sd": "assumed",
}
"""Held at their starts, from these sources, unless the user asks to estimate them."""


@dataclass(frozen=True)
class SurbaFit(Fit):
    """`fitted` holds each survey's total over its fitted lengths, and the landings."""

    at_length: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`series`, `year`, `length_cm`, `observed`, `fitted`, and the `residual` given the class below."""
    process_errors: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`year`, `age` and the `error` in log numbers. Empty without process error."""

    def to_dict(self) -> dict[str, Any]:
        more = {name: getattr(self, name).to_dict("records") for name in ("at_length", "process_errors")}
        return super().to_dict() | more


@dataclass(frozen=True)
class Plan:
    """What is estimated, and from where."""

    parameters: dict[str, Parameter]
    held: dict[str, tuple[float, str]]
    """Each value with its source, which is empty if this formulation lacks the parameter."""
    effects: np.ndarray

    def column(self, name: str) -> np.ndarray:
        return np.array([each.inward(getattr(each, name)) for each in self.parameters.values()])

    @property
    def free(self) -> np.ndarray:
        return np.array([name not in self.held for name in self.parameters])


def fit(
    *, lengths: TableLike, catch: TableLike | None = None, cvs: TableLike | None = None, **options: Any
) -> SurbaFit:
    """Fit to survey numbers at length, and to any landings and CVs at length. `options` are the fields of Options."""
    for name in options.keys() - Options.__dataclass_fields__:
        raise InputError(f"surba has no option '{name}'. {suggest(name, Options.__dataclass_fields__)}")
    chosen = Options(**options)
    data = read_data(lengths, catch, cvs, chosen)
    plan = make_plan(data, chosen)
    require_extra("jax", "autodiff", "surba")
    from spatial_redfish.assessment.surba import density
    from spatial_redfish.numerics import laplace

    with laplace.double_precision(), threadpool_limits(1):
        model = laplace.Laplace(density.TERMS, data.arrays, plan.effects)
        try:
            return _fit(model, plan, data, chosen, with_cvs=cvs is not None)
        except laplace.NoModeError:
            raise InputError(
                "surba found no numbers at age that explain these lengths. Check the data and any fixed values, "
                "narrow --length-range, or allow process error."
            ) from None


def make_plan(data: Data, options: Options) -> Plan:
    """Start from a steady stock that gives the surveys' mean numbers, and the mean catch at a low F."""
    arrays, years = data.arrays, len(data.years)
    numbers = np.exp(arrays.log_observed) * arrays.seen
    totals = numbers.sum(axis=(1, 2)) / arrays.seen.any(axis=2).sum(axis=1)
    oldest = float(np.clip(0.8 * data.lengths[-1], 12, 80))
    length = oldest * -np.expm1(-SHARED["growth_rate"].start * arrays.ages)
    log_numbers = -np.cumsum(np.append(0, options.natural_mortality * oldest / length[:-1]))
    log_numbers += np.log(totals[0] / np.exp(log_numbers[length > oldest / 2]).sum())
    fishable = (np.exp(log_numbers) * arrays.weight[0] * length ** arrays.weight[1])[len(length) // 3 :].sum()
    landed = arrays.landed > 0
    q = YEARLY_F.start * fishable / np.exp(arrays.log_landings[landed].mean()) if landed.any() else 1.0
    starts = {"mean_recruitment": np.exp(log_numbers[0]), "oldest_length": oldest, "length50": oldest / 2}
    parameters = SHARED | {f"{name}_{survey}": each for name, each in BY_SURVEY.items() for survey in data.surveys}
    for survey, total in zip(data.surveys, totals, strict=True):
        starts |= {f"q_{survey}": q * total / totals[0], f"length50_{survey}": starts["length50"]}
    if options.fishing == "fixed":
        parameters |= {f"f_{year}": YEARLY_F for year in data.years}
    held = _held(data, options)
    usable = [name for name in parameters if held.get(name, (0, GIVEN))[1]]
    for name, value in (options.fixed or {}).items():
        if name not in usable:
            raise InputError(f"this formulation of surba has no parameter '{name}' to fix. {suggest(name, usable)}")
        require_between(name, value, parameters[name].least, parameters[name].most)
        held[name] = (float(value), GIVEN)
    if len(held) == len(parameters):
        raise InputError("every parameter of surba is fixed. Leave at least one to estimate.")
    starts |= {name: value for name, (value, _) in held.items()}
    parameters = {name: each._replace(start=starts.get(name, each.start)) for name, each in parameters.items()}
    if options.process == "none":
        return Plan(parameters, held, np.r_[log_numbers, np.full(years - 1, log_numbers[0]), np.zeros(years)][None])
    return Plan(parameters, held, np.tile(np.append(log_numbers, 0), (years, 1)))


def _held(data: Data, options: Options) -> dict[str, tuple[float, str]]:
    landings, random = data.arrays.landed.any(), options.fishing == "random"
    unused = {
        "recruitment_correlation": (0.0, options.recruitment != "ar1"),
        "recruitment_sd_ratio": (1.0, options.recruitment == "ar1"),
        "mean_f": (1.0, not random),
        "moratorium_f": (1.0, not (random and options.moratorium)),
        "f_sd": (1.0, not random),
        "catch_sd": (1.0, not landings),
        "process_sd": (1.0, options.process == "none"),
        "process_age_correlation": (0.0, "age" not in options.process),
        "process_year_correlation": (0.0, "year" not in options.process),
    }
    held = {name: (value, "") for name, (value, absent) in unused.items() if absent}
    if not random:
        held |= {f"f_{year}": (1.0, "") for year in data.years[data.catch == 0]}
    if not landings:
        held[f"q_{data.surveys[0]}"] = (1.0, PUBLISHED)
    usual = {name: (SHARED[name].start, source) for name, source in RARELY_IDENTIFIED.items()}
    if not landings and options.process != "none":
        usual["f_sd"] = (0.3, "assumed: without landings, changes in F cannot be told from process error")
    optional = [name for name in usual if name not in held]
    for name in options.estimate:
        if name not in optional:
            raise InputError(f"'{name}' is not held by default in this formulation. {suggest(name, optional)}")
    return held | {name: usual[name] for name in optional if name not in options.estimate}


def _fit(model: "Laplace", plan: Plan, data: Data, options: Options, *, with_cvs: bool) -> SurbaFit:
    from spatial_redfish.assessment.surba import density

    lower, upper = plan.column("least"), plan.column("most")
    scale = np.array([each.scale for each in plan.parameters.values()])
    best, converged, message = model.minimise(model.at(plan.column("start")), plan.free, lower, upper, scale)
    on_bound = plan.free & (np.minimum(best.parameters - lower, upper - best.parameters) < 5e-3)
    found = density.evaluate(density.outputs, best.effects, best.parameters, model.data)
    found = {name: np.asarray(values) for name, values in found.items()}
    errors, biomass_errors = np.full(len(scale), np.nan), np.full(len(data.years) + 1, np.nan)
    if options.intervals:
        errors[plan.free & ~on_bound], biomass_errors = _errors(model, best, plan.free & ~on_bound)
    estimates = {
        name: _estimate(each, best.parameters[n], errors[n])
        for n, (name, each) in enumerate(plan.parameters.items())
        if plan.free[n]
    }
    *biomass, ratio = map(
        _estimate, [YEARLY_F._replace(unit="")] * len(biomass_errors), found["log_biomass"], biomass_errors
    )
    estimates |= {"final_biomass": biomass[-1], "final_over_first_biomass": ratio}
    bounds_hit = [name for name, hit in zip(plan.parameters, on_bound, strict=True) if hit]
    at_length, landings = _at_length(data, found), data.arrays.landed.any()
    catch_sd = float(np.exp(best.parameters[list(SHARED).index("catch_sd")]))
    by_age = pd.DataFrame(found["process_errors"], data.years[1:], range(2, options.ages + 1))
    process_errors = by_age.rename_axis(index="year", columns="age").stack().rename("error").reset_index()
    return SurbaFit(
        model="surba",
        version=f"{options.recruitment} recruitment, process error: {options.process}",
        estimates=estimates,
        converged=converged,
        message=message,
        bounds_hit=bounds_hit,
        warnings=doubts(estimates, converged=converged, bounds_hit=bounds_hit) + _cautions(estimates, data, plan),
        negative_log_likelihood=best.value,
        parameters=int(plan.free.sum()),
        data=f"{len(at_length)} numbers at length" + (" and landings" if landings else ""),
        unit="kt" if landings else "kt, if q is as fixed",
        fitted=_totals(at_length, data, found["landings"], catch_sd),
        trajectory=pd.DataFrame(
            {
                "year": data.years,
                "biomass": [each.value for each in biomass],
                "biomass_lower": [each.lower for each in biomass],
                "biomass_upper": [each.upper for each in biomass],
                "catch": data.catch,
                "recruits": found["recruits"],
                "fishing_mortality": found["fishing"],
            }
        ),
        settings=_settings(plan, data, options) | ({"cvs": ("mean at length", GIVEN)} if with_cvs else {}),
        notes=data.notes,
        at_length=at_length,
        process_errors=process_errors[:0] if options.process == "none" else process_errors,
    )


def _errors(model: "Laplace", best: "Marginal", free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of the parameters, and of log biomass with the random effects' own uncertainty. A flat direction's are huge."""
    from spatial_redfish.assessment.surba import density

    covariance = floored_covariance(model.hessian(best, free).reshape(free.sum(), free.sum()), 1e-6)
    slopes = density.evaluate(density.biomass_slopes, best.effects, best.parameters, model.data)
    by_effect, direct = (np.asarray(each).reshape(len(each), -1) for each in slopes)
    total = (direct + by_effect @ best.response)[:, free]
    variance = (by_effect @ best.covariance * by_effect).sum(axis=1) + (total @ covariance * total).sum(axis=1)
    return np.sqrt(np.diag(covariance)), np.sqrt(variance)


def _estimate(parameter: Parameter, inner: float, error: float) -> Estimate:
    value = float(parameter.outward(inner))
    if np.isnan(error):
        return Estimate(value, unit=parameter.unit)
    lower, upper = parameter.outward(inner + np.array([-Z, Z]) * (error if error < 5 else np.nan)).tolist()
    se = error * (1 - value**2 if parameter.least < 0 else value)
    return Estimate(value, float(se), lower, upper, "Wald", parameter.unit)


def _at_length(data: Data, found: dict[str, np.ndarray]) -> pd.DataFrame:
    survey, year, length = where = np.nonzero(data.arrays.seen)
    return pd.DataFrame(
        {
            "series": np.array(data.surveys)[survey],
            "year": data.years[year],
            "length_cm": data.lengths[length],
            "observed": np.exp(data.arrays.log_observed[where]),
            "fitted": found["expected"][where],
            "residual": found["residuals"][where],
        }
    )


def _totals(at_length: pd.DataFrame, data: Data, landings: np.ndarray, catch_sd: float) -> pd.DataFrame:
    """A survey's residual is the sum of that year's over the root of their number."""
    years = at_length.groupby(["series", "year"], sort=False)
    totals = years[["observed", "fitted", "residual"]].sum()
    totals["residual"] /= np.sqrt(years.size())
    caught = pd.DataFrame({"series": "landings", "year": data.years, "observed": data.catch, "fitted": landings})
    caught = caught[data.catch > 0].assign(residual=lambda rows: np.log(rows["observed"] / rows["fitted"]) / catch_sd)
    return pd.concat([totals.reset_index(), caught], ignore_index=True)


def _cautions(estimates: dict[str, Estimate], data: Data, plan: Plan) -> list[str]:
    found = []
    if not data.arrays.landed.any():
        found.append("Without landings, biomass is relative to the first survey, and F rests on the assumed M.")
    if "process_sd" in estimates and (sd := estimates["process_sd"].value) > LARGE_PROCESS_SD:
        found.append(
            f"The process error is large (sd {sd:.2f} a year): year classes grow and shrink for reasons that the "
            "model lacks. Do not project from it."
        )
    return found


def _settings(plan: Plan, data: Data, options: Options) -> dict[str, tuple[Any, str]]:
    sources = dict.fromkeys(("ages", "natural_mortality"), PUBLISHED)
    sources |= dict.fromkeys(("weight_coefficient", "weight_exponent"), "published: McAllister et al. 2021")
    sources |= {"contamination": PUBLISHED} if options.recruitment == "contaminated" else {}
    sources |= {"moratorium": GIVEN} if options.moratorium else {}
    timings = zip(data.surveys, data.arrays.timing.tolist(), strict=True)
    return {
        **{name: each for name, each in plan.held.items() if each[1]},
        **{
            name: (value := getattr(options, name), source if value == getattr(Options, name) else GIVEN)
            for name, source in sources.items()
        },
        **{f"timing_{name}": (share, "assumed") for name, share in timings},
        "length_at_birth": (LENGTH_AT_BIRTH, PUBLISHED),
        "initial_variance": (INITIAL_VARIANCE, PUBLISHED),
    }
