"""Management procedures composed from parts (McAllister et al. 2021, Equation 1 and Table D.5)."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.management import indices, relative_rules
from spatial_redfish.management.decision import Decision
from spatial_redfish.management.observations import Observations
from spatial_redfish.scenario.procedures import RELATIVE, Procedure

Working = list[tuple[str, np.ndarray]]
"""Each step of a decision, with its result: (replicate) or (replicate, species). {unit} is that of biomass."""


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
        decision, assessor = self.decide(seen, []), seen.memory.get(("assessor", self._key))
        return replace(decision, fit_failed=assessor.failed) if assessor and assessor.year == seen.year else decision

    def decide(self, seen: Observations, working: Working) -> Decision:
        settings = self.settings
        start = settings.start_year or seen.first_projection_year
        fixed = settings.fixed.get(str(seen.year), settings.before_start if seen.year < start else None)
        if fixed is not None:
            working.append(("Limit fixed for this year, {unit}", np.full(seen.replicates, fixed)))
            return self._combined(np.asarray(fixed), seen)
        if settings.rule == "effort":
            effort, times = settings.effort or 0.0, settings.multiplier
            scaled = {name: times * x for name, x in effort.items()} if isinstance(effort, dict) else times * effort
            return replace(self._decision(), effort=scaled)
        by_species = self._rule(seen, working)
        raw = by_species.sum(axis=-1)
        working.append(("Sum over species, {unit}", raw))
        limit = self._constrain(raw, seen, start, working)
        if not settings.by_species:
            return self._combined(limit, seen)
        even = np.full_like(by_species, 1 / len(seen.species))
        limits = limit[:, None] * np.divide(by_species, raw[:, None], out=even, where=raw[:, None] > 0)
        return self._decision(by_species=dict(zip(seen.species, limits.T, strict=True)))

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

    def _decision(self, **limits: Any) -> Decision:
        settings, closures = self.settings, list(self.settings.closures.values())
        return Decision(**limits, effort=settings.effort, closures=closures, small_fish=settings.small_fish)

    def _rule(self, seen: Observations, working: Working) -> np.ndarray:
        """Limits before any constraint, (replicate, species)."""
        settings = self.settings
        if settings.assessment:
            from spatial_redfish.management.assessed import Assessor  # only these procedures wait for the models

            assessor = seen.memory.setdefault(("assessor", self._key), Assessor(settings, settings.assessment))
            return np.outer(assessor.advise(seen), np.full(len(seen.species), 1 / len(seen.species)))
        if settings.rule == "constant":
            return np.full((seen.replicates, len(seen.species)), settings.limit / len(seen.species))
        if settings.rule in RELATIVE:
            return np.outer(self._relative(seen, working), np.full(len(seen.species), 1 / len(seen.species)))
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
        limits = np.maximum(line - penalty, 0)
        working += [
            ("a + b (J - J0), {unit}", line),
            ("Penalty, {unit}", penalty),
            ("Limit by species, {unit}", limits),
        ]
        return limits

    def _relative(self, seen: Observations, working: Working) -> np.ndarray:
        settings = self.settings
        catch = relative_rules.reference_catch(settings, seen)
        working.append(("Reference catch, {unit}", catch))
        if settings.rule == "recent-catch":
            return catch
        if settings.rule == "index-slope":
            years = self._surveyed(seen)[-settings.recent_years :]
            slope = relative_rules.log_slope(self._index(seen, years).sum(axis=-1), years)
            working.append(("Slope of the log index", slope))
            first = seen.year <= (settings.start_year or seen.first_projection_year)
            last = catch if first else seen.catch_limit[:, -1] / max(settings.multiplier, 1e-300)
            return last * np.maximum(1 + settings.gain * slope, 0)
        ratio = self._recent_mean(seen).sum(axis=-1) / self._reference_mean(seen).sum(axis=-1)
        working.append(("Index ratio J", ratio))
        shape = relative_rules.towards_target if settings.rule == "index-target" else relative_rules.hockey_stick
        return catch * shape(ratio, settings)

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

    def _constrain(self, limit: np.ndarray, seen: Observations, start: int, working: Working) -> np.ndarray:
        settings = self.settings
        if settings.multiplier != 1:
            limit = limit * settings.multiplier
            working.append((f"Times {settings.multiplier:g}, {{unit}}", limit))
        first_setting = start + (seen.first_projection_year - start) % settings.interval
        if (change := settings.change_limit) and seen.year >= (change.first_year or first_setting + 1):
            last = np.where(np.isnan(seen.catch_limit[:, -1]), limit, seen.catch_limit[:, -1])
            room = np.full_like(last, np.inf if change.amount is None else change.amount)
            if change.share is not None:  # a share of a zero limit would shut the fishery for ever
                room = np.minimum(room, np.where(last > 0, change.share * last, np.inf))
            limit = np.clip(limit, last - room, last + room)
            working.append(("After the limit on change, {unit}", limit))
        cap = np.inf if settings.cap is None else settings.cap
        if settings.ramp:
            cap = min(cap, settings.ramp.first_cap + settings.ramp.step * (seen.year - start))
        if cap < np.inf:
            limit = np.minimum(limit, cap)
            working.append((f"After the cap of {cap:g} {{unit}}", limit))
        if settings.floor is not None:
            limit = np.maximum(limit, settings.floor)
            working.append((f"After the floor of {settings.floor:g} {{unit}}", limit))
        return limit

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
        last = seen.first_projection_year - 1
        if self.settings.reference_years or self.settings.rule not in RELATIVE:
            return self.settings.reference_years or [0, last]
        survey = self.settings.surveys_among(seen.surveys)[0]
        ran = seen.years[indices.surveyed_years(seen, survey, self.settings.large_fish)]
        last = int(max(ran[ran <= last], default=ran[0]))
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
