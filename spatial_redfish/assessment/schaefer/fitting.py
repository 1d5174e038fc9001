"""The Schaefer surplus production model, as in Cadigan's lecture: B' = B + r B (1 - B / K) - C, and I = q B."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from threadpoolctl import threadpool_limits

from spatial_redfish.assessment.catch_and_indices import FitData, read_data
from spatial_redfish.assessment.residual_tests import failed_tests, residual_tests
from spatial_redfish.assessment.result import Estimate, Fit, doubts
from spatial_redfish.assessment.schaefer import status as status
from spatial_redfish.assessment.schaefer.batch import Batch
from spatial_redfish.assessment.schaefer.kalman_filter import Filter
from spatial_redfish.assessment.schaefer.options import VERSIONS, Options
from spatial_redfish.errors import InputError
from spatial_redfish.numerics.derivatives import Z, jacobian, standard_errors
from spatial_redfish.numerics.least_squares import Optimum, Problem
from spatial_redfish.scenario.procedures import Risk
from spatial_redfish.tables.reading.table import TableLike

FEWEST_YEARS = 8
FEWEST_SPARE = 3
"""Observations beyond the number of parameters."""
LEAST_TURN = 0.1
"""A stock that never both falls and rises by this much, as a log, has made a one-way trip."""
KNIFE_EDGE = 300.0
"""If biomass changes this many times faster than K does, K is too sharp a parameter to move or to profile."""
MASSES = ("K", "MSY", "B_MSY")
LEVELS = {"B < 0.3 B_MSY (Blim)": 0.3, "B < 0.4 B_MSY": 0.4, "B < 0.5 B_MSY": 0.5, "B < 0.8 B_MSY": 0.8, "B < B_MSY": 1}


@threadpool_limits.wrap(1)
def fit(*, catch: TableLike, index: TableLike, **options: Any) -> Fit:
    """Fit to paths or DataFrames. `options` are the fields of Options."""
    chosen, data = Options.of(options), read_data(catch, index)
    data.require_observations(FEWEST_YEARS, "schaefer")
    model = Filter(chosen, data.catch.to_numpy(float), np.log(data.indices.to_numpy(float).T))
    if model.freedom < FEWEST_SPARE:
        raise InputError(f"{data.index_file}: too little data for so many parameters. Add years, or fix initial.")
    if chosen.version == VERSIONS[1] and (data.indices.count(axis=1) > 1).any():
        raise InputError(
            f"{data.index_file}: the process-error version takes the index as exact, so a year cannot have two. "
            "Keep one index, or use the version state-space."
        )
    first = Batch(chosen, model.catch[None], model.log_index[None]).fit()
    if chosen.version == VERSIONS[0] and np.isinf(first.cost[0]):
        raise InputError(
            f"{data.index_file}: no stock within the bounds outlasts these catches. "
            "Raise msy, initial or k_bounds, or widen r_bounds."
        )
    if chosen.version == VERSIONS[0] and first.edge[0, 2] > KNIFE_EDGE:
        model.edge, first.point[0, 1] = (int(first.edge[0, -1]), first.point[0, 1]), first.edge[0, 0]
    starts = [model.start(first.point[0], 0.3)]
    if chosen.version != VERSIONS[0]:
        middle = np.mean(chosen.bounds(model.catch.max(keepdims=True))[:, 0], axis=0)
        starts += [model.start(first.point[0], 2.0), model.start(middle, 1.0)]
    return min((_Solution.reach(model, start) for start in starts), key=lambda each: each.cost).report(data)


@dataclass
class _Solution:
    model: Filter
    best: Optimum
    sigma: float
    """Of the filter's residuals."""

    @classmethod
    def reach(cls, model: Filter, point: np.ndarray) -> "_Solution":
        """Priors weigh against the data by way of sigma, so it and the parameters are estimated in turn."""
        model, sigma = replace(model), math.inf
        for turn in range(30):
            found, previous = model.run(point[:, None]), sigma
            sigma = max(math.sqrt((found.residuals**2).sum() / model.freedom), 1e-6)
            if abs(sigma / previous - 1) < 1e-5:
                break
            model.variance = min(float(sigma / found.scale[0]) ** 2, 1.0) if turn else 0.0
            best = model.problem(sigma).minimise(point, tolerance=1e-9)
            point = best.point
        return cls(model, best, sigma)

    @property
    def cost(self) -> float:
        """The negative log likelihood, with the priors."""
        count, rest = len(self.model.year), self.model.problem(self.sigma).residuals(self.best.point[:, None])
        variance = self.sigma**2 * self.model.freedom / count
        return count / 2 * (math.log(2 * math.pi * variance) + 1) + float((rest[count:] ** 2).sum()) / 2

    def report(self, data: FitData) -> Fit:
        model, options, point = self.model, self.model.options, self.best.point
        found, problem = model.run(point[:, None], smooth=True), model.problem(self.sigma)
        total, covariance = self.sigma / float(found.scale[0]), problem.covariance(point)
        unseen = total * np.sqrt(found.path_variance[:, 0])  # what process error leaves unknown of the stock
        names = ["q"] if len(data.indices.columns) == 1 else [f"q_{name}" for name in data.indices]
        estimates, lowest = self._estimates(names, covariance, unseen[-1], data.unit)
        converged = self.best.converged and lowest and found.shortfall[0] < 1e-3
        moved = [*options.free, *names, *["error_ratio"] * model.mixed]
        bounds_hit = [name for name, hit in zip(moved, problem.on_bound(point), strict=True) if hit]
        warnings = doubts(estimates, converged=bool(converged), bounds_hit=bounds_hit)
        share = float(model.process_share(point[:, None])[0])
        estimates["sigma"] = Estimate(total * math.sqrt(1 - share))
        if share:
            estimates["process_sd"] = Estimate(total * math.sqrt(share))
        if process_sd := total * math.sqrt(share) or options.process_sd:
            estimates |= _stochastic(estimates, process_sd, data.unit, warnings)
        observed = np.exp(model.log_index[model.series, model.year])
        fitted = pd.DataFrame(
            {
                "series": data.indices.columns[model.series],
                "year": data.catch.index[model.year],
                "observed": observed,
                "fitted": observed / np.exp(found.errors[:, 0]),
                "residual": found.residuals[:, 0] / self.sigma,
            }
        ).sort_values(["series", "year"], ignore_index=True)
        tables = {"residual_tests": residual_tests(fitted)}
        warnings += _one_way_trip(found.path[:, 0]) + failed_tests(tables["residual_tests"])
        if model.edge:
            warnings.append(
                f"The fit is on a knife edge: 1% less K, and the catches to {data.catch.index[model.edge[0]]} would "
                "remove the stock. Its intervals trust the model too far. Compare the version state-space."
            )
        resampled = self._bootstrap(names, tables, warnings)
        stocks = self._normal_draws(covariance, unseen[-1]) if resampled is None else resampled
        if converged and not estimates["K"].open and "K" not in bounds_hit:
            tables = {"status": _status(stocks, data, "normal" if resampled is None else "bootstrap")} | tables
            limit = status.safe_catch(stocks[:, None], model.catch[None, -1:], Risk())
            estimates["safe_catch"] = Estimate(float(limit[0]), unit=data.unit)
        else:
            warnings.append("No probabilities of stock status and no safe catch are given: this fit cannot bear them.")
        return Fit(
            model="schaefer",
            version=options.version,
            estimates=estimates,
            converged=bool(converged),
            message=self.best.message if lowest else "A profile found a better optimum.",
            bounds_hit=bounds_hit,
            warnings=warnings,
            negative_log_likelihood=self.cost,
            parameters=len(point) + 1,
            data="indices as given",
            unit=data.unit,
            fitted=fitted,
            trajectory=self._trajectory(data, covariance, unseen),
            settings=_settings(options, problem),
            notes=data.notes,
            tables=tables,
        )

    @property
    def _quantile(self) -> float:
        return float(special.stdtrit(self.model.freedom, 0.975))

    def _state(self, points: np.ndarray) -> np.ndarray:
        """The logs of r, K and the last year's B / K."""
        return np.vstack([self.model.logs(points)[:2], self.model.run(points).path[-1]])

    def _estimates(
        self, names: list[str], covariance: np.ndarray, unseen: float, unit: str
    ) -> tuple[dict[str, Estimate], bool]:
        """And whether no profile met a better fit."""
        model, point = self.model, self.best.point
        labels = [*_quantities(np.zeros(3), 1.0), *names, *["initial"] * ("initial" in model.options.free)]

        def logs(points: np.ndarray) -> np.ndarray:
            state, initial = self._state(points), model.logs(points)[2]
            derived = _quantities(state, model.catch[-1]).values()
            return np.vstack([*derived, points[model.q] - state[1], initial])[: len(labels)]

        values, errors = logs(point[:, None])[:, 0], standard_errors(logs, point, covariance)
        ends, lowest = self._profiles(names) if model.options.intervals else ({}, True)
        found = {}
        for name, log, error in zip(labels, values, errors, strict=True):
            value, error = math.exp(log), math.hypot(error, unseen if "_over_" in name else 0)
            wald = log + self._quantile * error * np.array([-1, 1]) if error < 10 else np.full(2, np.nan)
            lower, upper = map(float, np.exp(ends.get(name, wald)))
            found[name] = Estimate(value, value * error, lower, upper, "profile" if name in ends else "Wald")
            if name == "MSY" and model.options.msy:
                found[name] = Estimate(model.options.msy)
            if name == "F_over_F_MSY" and not model.catch[-1]:
                found[name] = Estimate(0.0)
            if name in MASSES:
                found[name] = replace(found[name], unit=unit)
        return found, lowest

    def _profiles(self, names: list[str]) -> tuple[dict[str, np.ndarray], bool]:
        """The ends of the logs' intervals, by Student's t as in R's nls."""
        model, free = self.model, self.model.options.free
        scaled = model.problem(self.sigma, self._quantile / Z)

        def with_k(points: np.ndarray, sign: int) -> np.ndarray:
            moved = points.copy()
            moved[model.q] += sign * model.logs(points)[1]
            return moved

        problem = Problem(lambda points: scaled.residuals(with_k(points, 1)), scaled.lower.copy(), scaled.upper.copy())
        point = with_k(self.best.point[:, None], -1)[:, 0]
        problem.lower[model.q], problem.upper[model.q] = point[model.q] - 8, point[model.q] + 8
        best = Optimum(point, float((problem.residuals(point[:, None]) ** 2).sum() / 2), True, "")
        wanted = [(n, name) for n, name in enumerate([*free, *names]) if not (model.edge and name == "K")]
        found = {name: problem.profile(best, n, slack=0.002) for n, name in wanted}
        ends = {name: np.array(each[:2]) for name, each in found.items()}
        if msy := model.options.msy:
            ends["K"] = math.log(4 * msy) - ends["r"][::-1]
        ends |= {half: ends[name] - math.log(2) for half, name in (("B_MSY", "K"), ("F_MSY", "r")) if name in ends}
        return ends, all(each[2].cost > best.cost - 0.1 for each in found.values())

    def _bootstrap(self, names: list[str], tables: dict[str, pd.DataFrame], warnings: list[str]) -> np.ndarray | None:
        """Adds its table, and returns r, K and the last B / K, (3, refit)."""
        model, options, point = self.model, self.model.options, self.best.point
        if not (options.intervals and (count := options.bootstrap) and options.version == VERSIONS[0]):
            return None
        errors, random = model.run(point[:, None]).errors[:, 0], np.random.default_rng(options.seed)
        log_index = np.tile(model.log_index, (count, 1, 1))
        log_index[:, model.series, model.year] += random.choice(errors, (count, len(errors))) - errors
        shifts = random.standard_normal((count, len(options.prior_slopes)))
        batch = Batch(options, np.tile(model.catch, (count, 1)), log_index, shifts)
        fits = batch.fit(np.tile(model.dynamics(point[:, None]), (count, 1)))
        if (failed := count - fits.converged.sum()) > 0.02 * count:
            warnings.append(f"{failed} of {count} bootstrap refits did not converge, and were left out.")
        if failed > count / 2:
            return None
        points = np.vstack([fits.point[fits.converged].T, np.zeros((len(names), count - failed))])
        path = replace(model, edge=None).run(points).path
        state = np.vstack([options.logs(fits.point[fits.converged]).T[:2], path[-1]])
        logs = _quantities(state, model.catch[-1])
        q = np.nanmean(log_index[fits.converged] - path.T[:, None], axis=2).T - state[1]
        logs |= dict(zip(names, q, strict=True)) | ({"initial": path[0]} if "initial" in options.free else {})
        rows = [(name, *np.exp(np.quantile(values, [0.5, 0.025, 0.975]))) for name, values in logs.items()]
        tables["bootstrap"] = pd.DataFrame(rows, columns=["quantity", "median", "lower", "upper"])
        return np.exp(state)

    def _normal_draws(self, covariance: np.ndarray, unseen: float) -> np.ndarray:
        slopes = jacobian(self._state, self.best.point)
        variances, axes = np.linalg.eigh(slopes @ covariance @ slopes.T + np.diag([0, 0, unseen**2]))
        root = axes * np.sqrt(np.maximum(variances, 0))
        return status.draws(self._state(self.best.point[:, None]).T, root[None])[:, 0]

    def _trajectory(self, data: FitData, covariance: np.ndarray, unseen: np.ndarray) -> pd.DataFrame:
        def logs(points: np.ndarray) -> np.ndarray:
            return self.model.run(points, smooth=True).path + self.model.logs(points)[1]

        biomass = np.exp(logs(self.best.point[:, None])[:, 0])
        errors = np.hypot(standard_errors(logs, self.best.point, covariance), unseen)
        factor = np.exp(self._quantile * np.where(errors < 10, errors, np.nan))
        frame = pd.DataFrame({"year": data.catch.index, "biomass": biomass, "catch": self.model.catch})
        return frame.assign(
            biomass_lower=biomass / factor, biomass_upper=biomass * factor, harvest_rate=frame["catch"] / biomass
        )


def _quantities(state: np.ndarray, last_catch: float) -> dict[str, np.ndarray]:
    """Logs, from those of r, K and the last year's B / K."""
    (r, k, share), two = state, math.log(2)
    return {
        "r": r,
        "K": k,
        "MSY": r + k - 2 * two,
        "B_MSY": k - two,
        "F_MSY": r - two,
        "B_over_B_MSY": share + two,
        "F_over_F_MSY": math.log(max(last_catch, 1e-300)) - share - k - r + two,
    }


def _status(stocks: np.ndarray, data: FitData, method: str) -> pd.DataFrame:
    r, k, share = stocks
    events = {name: 2 * share < level for name, level in LEVELS.items()}
    events["F > F_MSY (Flim)"] = data.catch.iloc[-1] > r / 2 * share * k
    rows = [(name, int(data.catch.index[-1]), float(happens.mean()), method) for name, happens in events.items()]
    return pd.DataFrame(rows, columns=["event", "year", "probability", "method"])


def _stochastic(estimates: dict[str, Estimate], sd: float, unit: str, warnings: list[str]) -> dict[str, Estimate]:
    r, k, variance = estimates["r"].value, estimates["K"].value, math.expm1(min(sd, 5) ** 2)
    if variance > r / 4:
        warnings.append("The process error is too large beside r for the formula of the stochastic MSY to hold.")
        return {}
    found = zip(("MSY", "B_MSY", "F_MSY"), status.stochastic_msy(r, k, variance), strict=True)
    return {f"stochastic_{name}": Estimate(value, unit=unit if name in MASSES else "") for name, value in found}


def _one_way_trip(path: np.ndarray) -> list[str]:
    fall, rise = (np.maximum.accumulate(path) - path).max(), (path - np.minimum.accumulate(path)).max()
    if min(fall, rise) >= LEAST_TURN:
        return []
    return [
        "This is a one-way trip: the fitted stock never both falls and rises by 10%. Such data cannot tell a large, "
        "slow stock from a small, productive one. Add years with a turn, or a prior on r."
    ]


def _settings(options: Options, problem: Problem) -> dict[str, tuple[Any, str]]:
    found: dict[str, tuple[Any, str]] = {
        f"bounds on {name}": (f"{math.exp(low):.4g} to {math.exp(high):.4g}", "assumed")
        for name, low, high in zip(options.free, problem.lower, problem.upper, strict=False)
    }
    if options.initial != "estimate":
        found["initial"] = (float(options.initial), "assumed: B0 / K")
    given = [name for name in ("msy", "priors", "process_sd") if getattr(options, name)]
    found |= {name: (getattr(options, name), "assumed: given by the user") for name in given}
    return found | {"risk": (Risk().model_dump(), "published: the 3LN plan, in Cadigan's lecture; years is assumed")}
