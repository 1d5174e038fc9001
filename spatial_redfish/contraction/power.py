"""How often the contraction tests reject, on simulated surveys with and without contraction."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatial_redfish.contraction.hypothesis_tests import Units, signs_of_contraction, spatial_tests
from spatial_redfish.contraction.run_surveys import RunSurveys, draw_tows, usual_tows
from spatial_redfish.contraction.spread import Catches
from spatial_redfish.geography.tow_design import Design
from spatial_redfish.studies.simulate import simulate
from spatial_redfish.tables.tows import stratified

FIRST_YEAR, YEARS, GAP_YEARS = 1990, 30, 6
DRIFT_SD, DRIFT_PERSISTENCE = 0.4, 0.8
"""Assumed: of each cell's log density, in shifts that have nothing to do with abundance."""
STRATA, PATTERN_SD = 56, 1.5
"""As many strata as the Unit 1 survey has, and an assumed spread of their log densities."""
Sample = tuple[Catches, Units | None]


@dataclass(frozen=True)
class Sea:
    """True densities for simulated surveys to sample."""

    density: np.ndarray
    """(replicate, year, cell), kg/km²."""
    area_km2: np.ndarray
    position: np.ndarray
    surveyed: np.ndarray
    """(cell): in Unit 1. The rest is Unit 2."""

    @classmethod
    def of(cls, scenario: str, replicates: int, *, years: int = YEARS, strength: float | None = None) -> "Sea":
        """The engine's resident stocks in summer, without the Grand Banks pulses."""
        stocks = ["mentella", "fasciatus"]
        changes = {f"stocks.{name}.contraction.strength": strength for name in stocks if strength is not None}
        run = simulate(scenario, replicates=replicates, overrides=changes | {"time.last_year": FIRST_YEAR + years - 1})
        surveys = RunSurveys(run)
        density = surveys.density(run.biomass.sel(stock=stocks, year=slice(FIRST_YEAR, None)))
        return cls(density, run.area_km2.values, surveys.position, surveys.cells)

    def shaped(self, pattern: np.ndarray) -> "Sea":
        """The same total biomass, with densities in proportion to `pattern`."""
        level = (self.density @ self.area_km2) / (pattern @ self.area_km2)
        return replace(self, density=pattern * level[..., None])

    def scaling(self) -> "Sea":
        """Every cell keeps its mean share: the null, exactly."""
        return self.shaped((self.density / (self.density @ self.area_km2)[..., None]).mean(axis=(0, 1)))

    def drifting(self, seed: int = 1) -> "Sea":
        """With persistent shifts between cells, and so between Units."""
        shift = np.random.default_rng(seed).normal(0, DRIFT_SD, self.density.shape)
        for year in range(1, shift.shape[1]):
            shift[:, year] = DRIFT_PERSISTENCE * shift[:, year - 1] + np.sqrt(1 - DRIFT_PERSISTENCE**2) * shift[:, year]
        return self.shaped(self.density * np.exp(shift))

    def basin(self, strength: float = 0.0) -> "Sea":
        """Unit 1 as many strata, whose contrast in log density goes as its biomass to the power of -`strength`."""
        generator, inside = np.random.default_rng(STRATA), self.surveyed
        area = np.full(STRATA, self.area_km2[inside].sum() / STRATA)
        biomass = self.density[..., inside] @ self.area_km2[inside]
        relative = biomass / np.exp(np.log(biomass).mean(axis=1, keepdims=True))
        pattern = np.exp(generator.normal(0, PATTERN_SD, STRATA) * relative[..., None] ** -strength)
        position = generator.uniform((-66, 47.5), (-58, 51), (STRATA, 2))
        return Sea(
            np.concatenate([pattern * (biomass / (pattern @ area))[..., None], self.density[..., ~inside]], axis=-1),
            np.concatenate([area, self.area_km2[~inside]]),
            np.concatenate([position, self.position[~inside]]),
            np.arange(STRATA + (~inside).sum()) < STRATA,
        )

    def surveys(self, *, years: int = YEARS, tows: int | None = None, other_every: int = 2) -> Iterator[Sample]:
        """For each replicate, yearly tows of Unit 1, and an index of Unit 2 from as many tows."""
        settings = usual_tows().model_copy(update={"count": tows} if tows else {})
        cells, when = np.arange(len(self.area_km2)), FIRST_YEAR + np.arange(years)
        own, other = (
            Design.over(settings, cells[each], cells, self.area_km2) for each in (self.surveyed, ~self.surveyed)
        )
        for n, density in enumerate(self.density[:, :years]):
            caught = draw_tows(own, density, n, "unit1")[1].ravel()
            year, stratum = np.repeat(when, len(own.stratum)), np.tile(own.stratum, years)
            catches = Catches(year, stratum, caught, own.area_km2, self.position[self.surveyed])
            caught = draw_tows(other, density[::other_every], n, "unit2")[1]
            index = stratified.biomass(caught, other.stratum, other.area_km2)
            yield catches, Units(when[::other_every], catches.biomass_kt[::other_every], index, np.zeros(len(index)))


def partly_covered(samples: Iterable[Sample]) -> Iterator[Sample]:
    """In six years running, half of the strata go unfished. Each sample draws its own years and strata."""
    for n, (catches, units) in enumerate(samples):
        generator, strata = np.random.default_rng(n), len(catches.area_km2)
        gap = generator.choice(catches.years[: -GAP_YEARS + 1]) + np.arange(GAP_YEARS)
        missed = np.isin(catches.year, gap) & np.isin(catches.stratum, generator.permutation(strata)[: strata // 2])
        catches = catches.only(~missed)
        catches = catches.only(np.isin(catches.year, catches.years[catches.comparable]))
        if units:
            both, own = np.isin(units.years, catches.years), catches.biomass_kt[np.isin(catches.years, units.years)]
            units = Units(units.years[both], own, units.other[both], units.series[both])
        yield catches, units


def engine_surveys(scenario: str, replicates: int) -> Iterator[Sample]:
    """A scenario as it is, with the engine's own tows and its Unit 2 survey from the first year."""
    changes = {"time.last_year": FIRST_YEAR + YEARS - 1, "surveys.unit2.first_year": FIRST_YEAR}
    run = simulate(f"{scenario}+tows", replicates=replicates, overrides=changes)
    surveys = RunSurveys(run.sel(year=slice(FIRST_YEAR, None)))
    for number in range(replicates):
        one = surveys.run.sel(replicate=number)
        yield surveys.catches(*surveys.tows(one, number)), surveys.units(one)


def rejection_rates(samples: Iterable[Sample]) -> pd.DataFrame:
    """By test, the share of samples that reject at 5%: `test`, and `naive` for ordinary regression.

    A test that cannot be made does not reject; `made` is the share in which it could. The row `verdict` is the
    share in which the tests together find contraction.
    """
    rows: list[tuple[str, bool, float, bool]] = []
    for n, (catches, units) in enumerate(samples):
        outcomes = spatial_tests(catches, units, seed=n)
        for name, each in outcomes.items():
            rows.append(
                (name, bool(each.trend and each.trend.p_value < 0.05), each.naive()[1] < 0.05, bool(each.trend))
            )
        rows.append(("verdict", bool(signs_of_contraction(outcomes)[0]), np.nan, True))
    frame = pd.DataFrame(rows, columns=["name", "test", "naive", "made"]).set_index("name").astype(float)
    return frame.groupby("name", sort=False).mean()
