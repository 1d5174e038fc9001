"""The parameters of a fit, and their priors (McAllister et al. 2021, Tables D.7 and D.8)."""

from dataclasses import dataclass

import numpy as np

from spatial_redfish.conditioning.data import Data
from spatial_redfish.errors import InputError
from spatial_redfish.scenario import draws, paths
from spatial_redfish.scenario.conditioning import Estimate
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.traits import Varied

BOUND = 7.0
"""How far a parameter may move from the scenario's value, on the log or logit scale."""
STEEPNESS_PRIOR, CATCHABILITY_PRIOR = {"mean": 0.67, "sd": 0.17}, {"mean": 0.2, "sd": 1.0}


@dataclass(frozen=True)
class Parameter:
    """A shift of one or more settings, on their own scale."""

    name: str
    settings: list[str]
    years: slice | None
    """For strengths: which, counted from the first year."""
    prior: Estimate


class Parameters:
    """Vectors of shifts are (parameter, replicate), and zero is the scenario as written."""

    def __init__(self, scenario: Scenario, data: Data) -> None:
        table, estimates = scenario.model_dump(), scenario.conditioning.estimate or _defaults(scenario, data)
        self.each: list[Parameter] = []
        for name, estimate in estimates.items():
            found = _settings(table, estimate, f"{scenario.file}: conditioning.estimate.{name}")
            for group in [found] if estimate.shared and found else [[path] for path in found]:
                label = name if estimate.shared else group[0]
                self.each += [
                    Parameter(label + when, group, span, estimate) for when, span in _years(scenario, estimate, data)
                ]
        if not self.each:
            raise InputError(f"{scenario.file}: conditioning.estimate: it leaves nothing to fit. Name some settings.")
        self.start = {path: paths.get(table, tuple(path.split("."))) for p in self.each for path in p.settings}
        if scenario.history.fleets and any(path.startswith("fleets.") for path in self.start):
            raise InputError(f"{scenario.file}: history.fleets: no fleet can be estimated beside them. Remove them.")
        self._stocks = scenario.stocks
        self.names = [each.name for each in self.each]
        self._year_classes = max((each.years.stop for each in self.each if each.years), default=0)

    def __len__(self) -> int:
        return len(self.each)

    def shifts(self, x: np.ndarray) -> dict[str, np.ndarray]:
        found: dict[str, np.ndarray] = {}
        for each, shift in zip(self.each, x, strict=True):
            shape = shift.shape if each.years is None else (self._year_classes, len(shift))
            for path in each.settings:
                found.setdefault(path, np.zeros(shape))[each.years or slice(None)] += shift
        return found

    def stored_shifts(self, x: np.ndarray) -> dict[str, np.ndarray]:
        """The fitted scenario lists the year classes that this one does not, so theirs allow for sigma's correction."""
        found = self.shifts(x)
        for name, stock in self._stocks.items():
            if (path := f"stocks.{name}.recruitment.strengths") in found:
                found[path][len(stock.recruitment.strengths) :] += (stock.recruitment.sigma or 0) ** 2 / 2
        return found

    def values(self, x: np.ndarray) -> np.ndarray:
        """The value of each parameter's first setting; for strengths, the factor on the scenario's."""
        return np.array(
            [
                np.exp(shift) if each.years else self._value(each, shift)
                for each, shift in zip(self.each, x, strict=True)
            ]
        )

    def prior_residuals(self, x: np.ndarray) -> np.ndarray:
        """(row, replicate): half their sum of squares is minus the log prior density of the shifts, plus a constant."""
        rows = []
        for each, shift in zip(self.each, x, strict=True):
            if each.prior.mean is None:
                rows.append(shift / each.prior.sd)
                continue
            value, step = self._value(each, shift), 1e-4
            slope = (self._value(each, shift + step) - self._value(each, shift - step)) / (2 * step)
            steepest = max(float(self._value(each, np.array([BOUND + 1.0]))[0]), 1.0)
            rows += [(value - each.prior.mean) / each.prior.sd, np.sqrt(2 * np.log(steepest / slope))]
        return np.array(rows)

    def prior_sd(self) -> np.ndarray:
        """On the scale of the shifts, by quadrature."""
        grid, found = np.linspace(-BOUND, BOUND, 1401), []
        for n in range(len(self)):
            x = np.zeros((len(self), len(grid)))
            x[n] = grid
            weight = np.exp(-0.5 * ((squares := (self.prior_residuals(x) ** 2).sum(axis=0)) - squares.min()))
            found.append(np.sqrt(np.cov(grid, aweights=weight, ddof=0)))
        return np.array(found)

    def _value(self, each: Parameter, shift: np.ndarray) -> np.ndarray:
        return draws.shifted(each.settings[0], self.start[each.settings[0]], shift)


def _settings(table: paths.Table, estimate: Estimate, where: str) -> list[str]:
    """Those that it names, less any that are at the end of their range or have no effect."""
    found = []
    for pattern in estimate.settings:
        if not (matches := [keys for keys in paths.expand(table, pattern) if paths.get(table, keys[:-1])]):
            raise InputError(f"{where}: '{pattern}' matches no setting. Check its spelling.")
        for keys in matches:
            if (scale := draws.scale_of(path := ".".join(keys))) is None:
                allowed = ", ".join(paths.with_trait(Scenario, Varied))
                raise InputError(f"{where}: '{path}' cannot be estimated. Choose from {allowed}.")
            value, beside = paths.get(table, keys), paths.get(table, keys[:-1])
            idle = beside.get("strength") == 0 and keys[-1] != "preference"
            idle |= keys[-1] == "density_exponent" and beside["at_biomass"] is None
            idle |= keys[-1] == "depth_spread" and beside["depth"] is None
            idle |= (beside.get("kind") == "pulses") != (keys[-1] == "pulse")
            idle |= keys[-1] == "unfished_recruits" and beside["unfished_ssb"] is not None
            if value is not None and not idle and np.isfinite(scale.forward(value)).all():
                found.append(path)
    return found


def _years(scenario: Scenario, estimate: Estimate, data: Data) -> list[tuple[str, slice | None]]:
    if estimate.year_classes is None:
        return [("", None)]
    origin = scenario.time.first_year
    first, last = max(estimate.year_classes[0], origin), min(estimate.year_classes[1], data.last_year - 1)
    spans = [(year, year) for year in range(first, last + 1)] if estimate.each_year else [(first, last)]
    return [(f" {a}" + f"-{b}" * (b > a), slice(a - origin, b - origin + 1)) for a, b in spans if a <= b]


def _defaults(scenario: Scenario, data: Data) -> dict[str, Estimate]:
    first = min(int(each.years.min()) for each in data.series)
    absolute = [each for each in data.indices if not each.relative]
    catchability = sorted(
        {
            f"surveys.{each.survey}.species.{species}.catchability"
            for each in absolute
            for species in each.species
            if species in scenario.surveys[each.survey].species
        }
    )
    size = ["stocks.*.recruitment.unfished_recruits", "stocks.*.recruitment.unfished_ssb"]
    strengths = ["stocks.*.recruitment.strengths"]
    found = {
        "size": Estimate(settings=size, sd=2.0),
        "steepness": Estimate(settings=["stocks.*.recruitment.steepness"], **STEEPNESS_PRIOR),  # type: ignore[arg-type]
        "year classes": Estimate(settings=strengths, year_classes=[first - 15, data.last_year]),
    }
    if catchability:
        found["catchability"] = Estimate(settings=catchability, **CATCHABILITY_PRIOR)  # type: ignore[arg-type]
    if any(stock.contraction for stock in scenario.stocks.values()):
        found["contraction"] = Estimate(settings=["stocks.*.contraction.strength"], mean=0.5, sd=10.0)
        found["basin"] = Estimate(
            settings=["stocks.*.contraction.core_capacity", "stocks.*.contraction.overflow_share"], sd=1.5
        )
    return found
