"""Management procedures composed from parts (McAllister et al. 2021, Equation 1 and Table D.5)."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.management import indices, limits, relative_rules
from spatial_redfish.management.decision import Decision
from spatial_redfish.management.limits import Working
from spatial_redfish.management.observations import Observations
from spatial_redfish.scenario.procedures import RELATIVE, Procedure
from spatial_redfish.scenario.timetable import Timetable


@dataclass(frozen=True)
class Composed:
    """The procedure that a table of settings describes. Call it with Observations."""

    settings: Procedure
    _key: object = field(default_factory=object, init=False, repr=False, compare=False)
    """Its place in the memory, which several procedures may share. Unlike an identity, it survives a copy."""
    needs_effort = False

    @property
    def interval(self) -> int:
        return self.settings.interval

    @property
    def data_lag(self) -> int:
        return self.settings.data_lag

    @property
    def fixed_years(self) -> list[int]:
        return [int(year) for year in self.settings.fixed]

    @property
    def surveys_read(self) -> frozenset[str] | None:
        settings = self.settings
        if settings.rule in ("constant", "effort") and not (settings.assessment or settings.unit_surveys):
            return frozenset()
        return frozenset([*settings.surveys, *(settings.unit_surveys or {}).values()]) if settings.surveys else None

    @property
    def needs_catch(self) -> bool:
        return self.settings.assessment is not None or self.settings.rule in RELATIVE

    @property
    def needs_lengths(self) -> bool:
        return self.settings.assessment is not None and self.settings.assessment.model in ("length-based", "surba")

    def __call__(self, seen: Observations) -> Decision:
        decision, assessor = self._decide(seen), seen.memory.get(("assessor", self._key))
        return replace(decision, fit_failed=assessor.failed) if assessor and assessor.year == seen.year else decision

    def _decide(self, seen: Observations) -> Decision:
        times = self._times(seen)
        if (fixed := times.laid_down(seen.year)) is not None:
            if times.sets(seen.year):  # for the years of the interval that are not fixed
                seen.memory["waiting", self._key, seen.year] = self.set_limit(seen, limits.last_limit(times, seen), [])
            return self.lay_down(fixed, seen, [])
        if times.fixed and (waiting := seen.memory.get(("waiting", self._key, times.set_in(seen.year)))):
            return waiting
        return self.set_limit(seen, limits.last_limit(times, seen), [])

    def lay_down(self, limit: float, seen: Observations, working: Working) -> Decision:
        """The decision of a year that is fixed, or before the rule's first."""
        working.append(("Limit fixed for this year, {unit}", np.full(seen.replicates, limit)))
        return self._combined(np.asarray(limit), seen)

    def set_limit(self, seen: Observations, last: np.ndarray | None, working: Working) -> Decision:
        """The rule's decision. `last` is the limit that it moves from, by its timetable."""
        settings = self.settings
        if settings.rule == "effort":
            effort, times = settings.effort or 0.0, settings.multiplier
            scaled = {name: times * x for name, x in effort.items()} if isinstance(effort, dict) else times * effort
            return replace(self._decision(), effort=scaled)
        by_species = self._rule(seen, last, working)
        raw = by_species.sum(axis=-1)
        working.append(("Sum over species, {unit}", raw))
        limit = limits.bounded(raw, last, self._times(seen), seen.year, working)
        return self._sorted(limit, by_species, seen) if settings.by_species else self._combined(limit, seen)

    def hold(self, limit: np.ndarray, seen: Observations) -> Decision:
        """A known limit, divided as it was in the year that set it, which is `seen`'s."""
        if self.settings.by_species:
            return self._sorted(limit, self._rule(seen, None, []), seen)
        return self._combined(limit, seen)

    def _times(self, seen: Observations) -> Timetable:
        if (times := seen.memory.get(key := ("timetable", self._key))) is None:
            times = seen.memory[key] = Timetable(self.settings, seen.first_projection_year)
        return times

    def _sorted(self, limit: np.ndarray, by_species: np.ndarray, seen: Observations) -> Decision:
        even, raw = np.full_like(by_species, 1 / len(seen.species)), by_species.sum(axis=-1, keepdims=True)
        parts = limit[:, None] * np.divide(by_species, raw, out=even, where=raw > 0)
        return self._decision(by_species=dict(zip(seen.species, parts.T, strict=True)))

    def _combined(self, limit: np.ndarray, seen: Observations) -> Decision:
        if fleets := self.settings.fleet_shares:
            return self._decision(by_fleet={name: limit * x / sum(fleets.values()) for name, x in fleets.items()})
        shares: dict[str, Any] = dict(self.settings.unit_shares or {})
        for unit, survey in (self.settings.unit_surveys or {}).items():
            shares[unit] = (
                Composed(self.settings.model_copy(update={"surveys": [survey]}))._recent_mean(seen).sum(axis=-1)
            )
        if not shares:
            return self._decision(limit=limit)
        by_unit = {unit: limit * x / sum(shares.values()) for unit, x in shares.items()}
        return self._decision(by_unit={int(n): x for n, x in (by_unit | (self.settings.unit_limits or {})).items()})

    def _decision(self, **parts: Any) -> Decision:
        settings, closures = self.settings, list(self.settings.closures.values())
        return Decision(**parts, effort=settings.effort, closures=closures, small_fish=settings.small_fish)

    def _rule(self, seen: Observations, last: np.ndarray | None, working: Working) -> np.ndarray:
        """Limits before any constraint, (replicate, species)."""
        settings = self.settings
        if settings.assessment:
            from spatial_redfish.management.assessed import Assessor  # only these procedures wait for the models

            assessor = seen.memory.setdefault(("assessor", self._key), Assessor(settings, settings.assessment))
            return np.outer(assessor.advise(seen), np.full(len(seen.species), 1 / len(seen.species)))
        if settings.rule == "constant":
            return np.full((seen.replicates, len(seen.species)), settings.limit / len(seen.species))
        if settings.rule in RELATIVE:
            return np.outer(self._relative(seen, last, working), np.full(len(seen.species), 1 / len(seen.species)))
        if settings.rule == "harvest-rate":
            recent = self._recent_mean(seen)
            working.append(("Recent geometric mean, {unit}", recent))
            return self._constant("harvest_rate", seen) * recent * self._brake(recent, seen, working)
        ratio = self.index_ratio(seen, working)
        if settings.exponent != 1:
            ratio = ratio ** (1 / self._constant("exponent", seen))
            working.append(("J, corrected for hyperdepletion", ratio))
        above = ratio - self._constant("threshold", seen)
        line = self._constant("intercept", seen) + self._constant("slope", seen) * above
        penalty = self._constant("penalty", seen) * np.minimum(above, 0) ** 2
        by_species = np.maximum(line - penalty, 0)
        working += [
            ("a + b (J - J0), {unit}", line),
            ("Penalty, {unit}", penalty),
            ("Limit by species, {unit}", by_species),
        ]
        return by_species

    def _relative(self, seen: Observations, last: np.ndarray | None, working: Working) -> np.ndarray:
        settings, times = self.settings, self._times(seen)
        catch = relative_rules.reference_catch(times, seen)
        working.append(("Reference catch, {unit}", catch))
        if settings.rule == "recent-catch":
            return catch
        if settings.rule == "index-slope":
            slope = self._slope(seen)
            working.append(("Slope of the log index", slope))
            if last is not None and settings.multiplier and times.follows_on(seen.year):
                catch = np.where(last > 0, last / settings.multiplier, catch)  # or a zero would stand for ever
            return catch * np.maximum(1 + settings.gain * slope, 0)
        ratio = self._recent_mean(seen).sum(axis=-1) / self._reference_mean(seen).sum(axis=-1)
        working.append(("Index ratio J", ratio))
        shape = relative_rules.towards_target if settings.rule == "index-target" else relative_rules.hockey_stick
        return catch * shape(ratio, settings)

    def _slope(self, seen: Observations) -> np.ndarray:
        """Of the log index, over each replicate's own last few surveys."""
        ran, count = self._surveyed(seen), self.settings.recent_years
        index = self._index(seen, ran[-count:]).sum(axis=-1)
        if not np.isnan(index).any():
            return relative_rules.log_slope(index, ran[-count:])
        index = self._index(seen, ran).sum(axis=-1)
        from_the_end = np.isfinite(index)[:, ::-1].cumsum(axis=1)[:, ::-1]
        return relative_rules.log_slope(np.where(from_the_end <= count, index, np.nan), ran)

    def _brake(self, recent: np.ndarray, seen: Observations, working: Working) -> float | np.ndarray:
        """The share of the full harvest rate that the hockey stick allows, (replicate, 1 or species)."""
        settings = self.settings
        if settings.slow_below is None:
            return 1.0
        each = isinstance(settings.slow_below, dict)
        status = (recent if each else recent.sum(axis=-1, keepdims=True)) / self._constant("slow_below", seen)
        share = np.clip((status - settings.stop_at) / (1 - settings.stop_at), 0, 1)
        apart = each and settings.by_species
        working.append(("Share of the full harvest rate", share if apart else share.min(axis=-1)))
        return share if apart else share.min(axis=-1, keepdims=True)

    def index_ratio(self, seen: Observations, working: Working) -> np.ndarray:
        """J, (replicate, species): the recent index over that of the reference years."""
        recent, reference = self._recent_mean(seen), self._reference_mean(seen)
        ratio = recent / reference * (recent > 2 * indices.SMALLEST_INDEX)
        working += [("Recent geometric mean, {unit}", recent), ("Reference geometric mean, {unit}", reference)]
        working.append(("Index ratio J", ratio))
        return ratio

    def _reference_mean(self, seen: Observations) -> np.ndarray:
        reference = seen.memory.get(("reference", self._key))
        if reference is None:
            years = np.intersect1d(self._surveyed(seen), self._reference_years(seen))
            reference = indices.geometric_mean(self._index(seen, years)) if len(years) else np.array(np.nan)
            if np.isnan(reference).any():
                raise InputError("its survey has no index in the reference years. Change reference_years.")
            if self._reference_span(seen)[1] <= seen.years[-1]:
                seen.memory["reference", self._key] = reference
        return reference

    def _recent_mean(self, seen: Observations) -> np.ndarray:
        """Over the surveys of the last few years; if there was none, the latest stands."""
        ran = self._surveyed(seen)
        recent = ran[ran >= min(len(seen.years) - self.settings.recent_years, ran[-1])]
        mean = indices.geometric_mean(self._index(seen, recent))
        if np.isnan(mean).any():  # some replicates missed them all
            latest = indices.carried_forward(self._index(seen, ran))[:, -1:]
            mean = np.where(np.isnan(mean), indices.geometric_mean(latest), mean)
        return mean

    def _surveyed(self, seen: Observations) -> np.ndarray:
        return indices.surveyed_years(seen, self.settings.surveys_among(seen.surveys)[0], self.settings.large_fish)

    def _index(self, seen: Observations, years: np.ndarray) -> np.ndarray:
        settings = self.settings
        return indices.summed(
            seen, settings.surveys_among(seen.surveys), settings.large_fish, years, self._reference_years(seen)
        )

    def _reference_span(self, seen: Observations) -> list[int]:
        if self.settings.reference_years or self.settings.rule not in RELATIVE:
            return self.settings.reference_years or [0, seen.first_projection_year - 1]
        survey = self.settings.surveys_among(seen.surveys)[0]
        ran = seen.years[indices.surveyed_years(seen, survey, self.settings.large_fish)]
        last = int(max(ran[ran <= self._times(seen).known_until], default=ran[0]))
        return [last - 9, last]

    def _reference_years(self, seen: Observations) -> np.ndarray:
        first, last = self._reference_span(seen)
        return np.flatnonzero((seen.years >= first) & (seen.years <= last))

    def _constant(self, name: str, seen: Observations) -> float | np.ndarray:
        value = getattr(self.settings, name)
        if not isinstance(value, dict):
            return value
        if set(value) != set(seen.species):
            raise InputError(f"{name}: give a value for each of {', '.join(seen.species)}, and no other.")
        return np.array([value[species] for species in seen.species])
