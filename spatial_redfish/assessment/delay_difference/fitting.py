"""The delay-difference model of McAllister et al. 2021, Appendix G, in all its versions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from spatial_redfish.assessment.catch_and_indices import FEWEST_IN_SERIES, FitData, read_data
from spatial_redfish.assessment.delay_difference import likelihood
from spatial_redfish.assessment.delay_difference.dynamics import LifeHistory, kill_ratios
from spatial_redfish.assessment.delay_difference.likelihood import Likelihood
from spatial_redfish.assessment.result import Comparison, Estimate, Fit, doubts
from spatial_redfish.checks import require_between
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.numerics.derivatives import Z, standard_errors
from spatial_redfish.numerics.least_squares import Optimum
from spatial_redfish.tables.reading.columns import plain
from spatial_redfish.tables.reading.table import TableLike

VERSIONS = ("proportional", "under-reported", "exponent", "contraction", "summed", "summed-imputed")
FEWEST_YEARS = 10
SUM = "sum"


class _UnsuitedError(InputError):
    """These data do not allow one version, though they may allow others."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `fit` and `compare_versions`."""

    unit1: str | None = None
    """The index that may bend. By default the one named Unit 1, or else the first."""
    unit2: str | None = None
    """The index that the summed versions add to it. By default the one named Unit 2, or else the only other."""
    species: str = "both"
    """Whose life history in the base case gives the next three their defaults."""
    natural_mortality: float | None = None
    growth_rate: float | None = None
    maturity_age: int | None = None
    discards: bool = False
    """Whether to raise the catch by the base case's ratios of killed to landed."""
    recruitment_sd: float = 1.0
    index_sd: float | None = None
    """Of every log index. By default each one's is estimated."""
    q_priors: Mapping[str, tuple[float, float]] | None = None
    """By index: the median and the log standard deviation of a lognormal prior on its catchability."""
    under_reported_years: tuple[int, int] = (1985, 1994)
    threshold: float = 0.5
    """The share of B0 below which the range contracts."""
    profile: bool = True
    """Whether B0 and the version's own parameter get profile intervals. Wald intervals are quicker."""

    def __post_init__(self) -> None:
        require_between("recruitment_sd", self.recruitment_sd, 0.01, 3)
        require_between("threshold", self.threshold, 0.05, 1)
        if self.index_sd is not None:
            require_between("index_sd", self.index_sd, 0.01, 3)
        for name, (median, sd) in (self.q_priors or {}).items():
            require_between(f"the median of the prior on q of '{name}'", median, 1e-12, 1e12)
            require_between(f"the sd of the prior on q of '{name}'", sd, 0.01, 10)


def fit(*, catch: TableLike, index: TableLike, version: str = "proportional", **options: Any) -> Fit:
    """Fit one of VERSIONS to paths or DataFrames. `options` are the fields of Options."""
    return _fit(read_data(catch, index), version, _options(options))


def compare_versions(
    *, catch: TableLike, index: TableLike, versions: Sequence[str] = VERSIONS, **options: Any
) -> Comparison:
    """Fit each version that the data allow. `options` are the fields of Options."""
    data, chosen, fits, skipped = read_data(catch, index), _options(options), {}, {}
    for version in versions:
        try:
            fits[version] = _fit(data, version, chosen)
        except _UnsuitedError as error:
            skipped[version] = str(error)
    return Comparison(fits, skipped)


def _options(given: dict[str, Any]) -> Options:
    for name in given:
        if name not in Options.__dataclass_fields__:
            raise InputError(f"delay-difference has no option '{name}'. {suggest(name, Options.__dataclass_fields__)}")
    return Options(**given)


@threadpool_limits.wrap(1)  # on matrices this small, threads only get in each other's way
def _fit(data: FitData, version: str, options: Options) -> Fit:
    if version not in VERSIONS:
        raise InputError(f"delay-difference has no version '{version}'. {suggest(version, VERSIONS)}")
    data.require_observations(FEWEST_YEARS, "delay-difference")
    notes = list(data.notes)
    model = _likelihood(data, version, options, notes)
    best, sigma = model.maximise(options.index_sd)
    profiled = [n for n in range(model.q.start) if model.names[n] != "steepness" and options.profile]
    for retries in (2, 1, 0):
        problem, negative_log_likelihood = model.problem(sigma), model.negative_log(best, sigma)
        if version in ("exponent", "contraction") and not problem.on_bound(best.point)[:3].any():
            problem = problem.integrated(best, 2)
            best = problem.minimise(best.point)
        profiles = {n: problem.profile(best, n) for n in profiled}
        better = [found for _, _, found in profiles.values() if found.cost < best.cost - 0.1]
        if not (better and retries):
            break
        best, sigma = model.climb(min(better, key=lambda each: each.cost).point, sigma, bool(options.index_sd))
    covariance = problem.covariance(best.point)
    estimates = _estimates(model, best, covariance, {n: found[:2] for n, found in profiles.items()}, data.unit)
    estimates |= {name: Estimate(float(each)) for name, each in zip(model.by_series("sigma"), sigma, strict=True)}
    on_bound, converged = problem.on_bound(best.point), best.converged and not better
    bounds_hit = [name for name, hit in zip(model.names, on_bound, strict=False) if hit]
    bounds_hit += ["harvest_rate"] if on_bound[model.deviates.stop :].any() else []
    if not options.index_sd:
        bounds_hit += [name for name in model.by_series("sigma") if estimates[name].value <= likelihood.LEAST_SIGMA]
    fitted = np.exp(model.state(best.point[:, None]).log_index[:, 0])
    return Fit(
        model="delay-difference",
        version=version,
        estimates=estimates,
        converged=converged,
        message="A profile found a better optimum." if better else best.message,
        bounds_hit=bounds_hit,
        warnings=doubts(estimates, converged=converged, bounds_hit=bounds_hit) + _cautions(model, data, estimates),
        negative_log_likelihood=negative_log_likelihood,
        parameters=model.deviates.stop + (0 if options.index_sd else len(sigma)),
        data=f"{version} index" if version.startswith("summed") else "indices as given",
        unit=data.unit,
        fitted=pd.DataFrame(
            {
                "series": np.array(model.labels)[model.series],
                "year": data.catch.index[model.year],
                "observed": model.observed,
                "fitted": fitted,
                "residual": np.log(model.observed / fitted) / sigma[model.series],
            }
        ),
        trajectory=_trajectory(model, best, covariance, data),
        settings=_settings(model, options),
        notes=notes,
    )


def _likelihood(data: FitData, version: str, options: Options, notes: list[str]) -> Likelihood:
    years, indices = data.catch.index.to_numpy(), data.indices
    unit1 = _series(data, options.unit1, "unit1") or next(iter(indices))
    unit2 = _series(data, options.unit2, "unit2")
    priors = {_series(data, name, "") or name: prior for name, prior in (options.q_priors or {}).items()}
    if version.startswith("summed"):
        indices = _summed(data, unit1, unit2, version == "summed-imputed", notes)
    first, last = options.under_reported_years
    misreported, surveyed = (years >= first) & (years <= last), indices.dropna(how="all").index
    if version == "under-reported" and not data.catch[misreported & (years < surveyed[-1])].any():
        raise _UnsuitedError(
            f"nothing was caught in {first}–{last} before the last survey, so no multiplier can be estimated. "
            "Choose other years with --under-reported-years (under_reported_years=)."
        )
    return Likelihood(
        version=version,
        life=LifeHistory.of(options.species, options.natural_mortality, options.growth_rate, options.maturity_age),
        catch=data.catch.to_numpy() * (kill_ratios(years) if options.discards else 1.0),
        indices=indices,
        unit1=unit1,
        misreported=misreported,
        threshold=options.threshold,
        recruitment_sd=options.recruitment_sd,
        q_priors={name: prior for name, prior in priors.items() if name in indices},
    )


def _series(data: FitData, given: str | None, usual: str) -> str | None:
    """The index that the user named, or else one with the usual name."""
    for name in data.indices:
        bare, wanted = (plain(each).replace("_", "") for each in (name, given or usual))
        if bare == wanted or (not given and wanted in bare):
            return name
    if given:
        raise InputError(f"{data.index_file}: there is no index '{given}'. {suggest(given, data.indices)}")
    return None


def _summed(data: FitData, unit1: str, unit2: str | None, impute: bool, notes: list[str]) -> pd.DataFrame:
    """The sum where both Units have a value, Unit 1 in its other years, and any further index as it is."""
    file, others = data.index_file, [name for name in data.indices if name != unit1]
    unit2 = unit2 or (others[0] if len(others) == 1 else None)
    if unit2 is None or unit2 not in others:
        raise _UnsuitedError(f"{file}: a sum needs a second index. Add one, or name it with --unit2 (unit2=).")
    if not (data.in_kt[unit1] and data.in_kt[unit2]):
        raise _UnsuitedError(
            f"{file}: a sum needs the units of '{unit1}' and '{unit2}'. End each heading in _t or _kt."
        )
    if SUM in data.indices:
        raise _UnsuitedError(f"{file}: the summed versions make their own index '{SUM}'. Rename or delete yours.")
    first, second = data.indices[unit1], data.indices[unit2]
    if (first + second).count() < FEWEST_IN_SERIES:
        raise _UnsuitedError(f"{file}: '{unit1}' and '{unit2}' share under {FEWEST_IN_SERIES} years. Add years.")
    if impute:
        early = first.notna() & (second.index < second.first_valid_index())
        if not early.any():
            raise _UnsuitedError(f"{file}: '{unit1}' starts no earlier than '{unit2}'. Use the version summed.")
        notes.append(f"'{unit2}' is imputed at its mean, {second.mean():.4g} kt, in {early.sum()} early years.")
        second = second.mask(early, second.mean())
    indices = data.indices.drop(columns=unit2).assign(**{unit1: first.where(second.isna()), SUM: first + second})
    if alone := (second.notna() & first.isna()).sum():
        notes.append(f"Years of '{unit2}' left out because '{unit1}' has no value: {alone}.")
    if (left := indices[unit1].count()) < FEWEST_IN_SERIES:
        notes += [f"Years of '{unit1}' left out, as too few for an index of their own: {left}."] if left else []
        return indices.drop(columns=unit1)
    return indices


def _estimates(
    model: Likelihood, best: Optimum, covariance: np.ndarray, profiles: dict[int, tuple[float, float]], unit: str
) -> dict[str, Estimate]:
    def logs(points: np.ndarray) -> np.ndarray:
        return np.vstack([points[: len(model.names)], np.log(model.state(points).depletion[-1])])

    found, errors = {}, standard_errors(logs, best.point, covariance)
    for n, (name, log) in enumerate(zip([*model.names, "depletion"], logs(best.point[:, None])[:, 0], strict=True)):
        value, ends = float(np.exp(log)), log + np.array([-Z, Z]) * errors[n]
        if name == "steepness":
            ends = np.clip(ends, model.lower[n], model.upper[n])
        elif n < model.q.start:
            ends[(ends < model.lower[n]) | (ends > model.upper[n])] = np.nan
        lower, upper = map(float, np.exp(profiles.get(n, ends if errors[n] < 10 else [np.nan, np.nan])))
        method = "profile" if n in profiles else "Wald"
        found[name] = Estimate(value, value * float(errors[n]), lower, upper, method, unit if name == "B0" else "")
    return found


def _trajectory(model: Likelihood, best: Optimum, covariance: np.ndarray, data: FitData) -> pd.DataFrame:
    state = model.state(best.point[:, None])
    errors = standard_errors(lambda points: np.log(model.state(points).biomass), best.point, covariance)
    biomass, spread = state.biomass[:, 0], np.exp(Z * np.where(errors < 10, errors, np.nan))
    return pd.DataFrame(
        {
            "year": data.catch.index,
            "biomass": biomass,
            "biomass_lower": biomass / spread,
            "biomass_upper": biomass * spread,
            "catch": data.catch.to_numpy(),
            "killed": biomass * state.harvest_rate[:, 0],
            "harvest_rate": state.harvest_rate[:, 0],
            "recruit_biomass": state.recruits[:, 0],
            "recruitment_deviate": state.deviates[:, 0],
        }
    )


def _cautions(model: Likelihood, data: FitData, estimates: dict[str, Estimate]) -> list[str]:
    found = []
    if model.version in ("exponent", "contraction") and len(model.labels) == 1:
        found.append("With one index, a bend in it is hard to tell from a change in the stock. Add a second index.")
    if model.version == "summed-imputed":
        found.append("Imputing assumes that Unit 2 was stable before its survey began. These data cannot test that.")
    for label, name in zip(model.labels, model.by_series("q"), strict=True):
        if data.unit == "kt" and data.in_kt.get(label, True) and estimates[name].value > 1:
            found.append(f"{name} is above 1: the survey finds more fish than the model holds.")
    return found


def _settings(model: Likelihood, options: Options) -> dict[str, tuple[Any, str]]:
    published, usual = "published: McAllister et al. 2021", Options()

    def marked(name: str, value: Any) -> tuple[Any, str]:
        return value, published if getattr(options, name) == getattr(usual, name) else "assumed: given by the user"

    found = {"species": (options.species, "assumed: whose life history is used; 'both' takes the mean")}
    found |= {
        name: marked(name, getattr(model.life, name)) for name in ("natural_mortality", "growth_rate", "maturity_age")
    }
    own = {"under-reported": ["under_reported_years"], "contraction": ["threshold"]}.get(model.version, [])
    own += [name for name in ("index_sd", "q_priors") if getattr(options, name)]
    settings: dict[str, tuple[Any, str]] = {
        **found,
        **{name: marked(name, getattr(options, name)) for name in ("recruitment_sd", *own)},
        "steepness_prior": (likelihood.STEEPNESS_PRIOR, published),
        "catch_sd": (likelihood.CATCH_SD, "assumed"),
        "discards": (options.discards, published if options.discards else "assumed: the catch is all that was killed"),
    }
    if model.version in ("exponent", "contraction"):
        settings["unit1"] = (model.unit1, "assumed: the index that may bend")
    return settings
