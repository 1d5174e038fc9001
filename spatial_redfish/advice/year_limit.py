"""One year's decision, without the memory of earlier years that a simulation has."""

import math

import numpy as np

from spatial_redfish.advice.index_record import Record
from spatial_redfish.errors import InputError, doubt
from spatial_redfish.management.decision import Decision
from spatial_redfish.management.limits import Working, own_part
from spatial_redfish.management.procedures import Composed
from spatial_redfish.scenario.timetable import Timetable


class YearLimit:
    """The decision for a record's year. `has_scenario` says that the first year of management is known."""

    def __init__(self, rule: Composed, record: Record, has_scenario: bool, notes: list[str]) -> None:
        self.rule, self.record, self.has_scenario, self.notes = rule, record, has_scenario, notes
        self.times = Timetable(rule.settings, record.first_projection_year)

    def decide(self, last_limit: float | None, working: Working) -> Decision:
        rule, times, year = self.rule, self.times, self.record.year
        set_in, interval = times.set_in(year), rule.settings.interval
        if interval > 1:
            self.notes.append(
                f"The limit is set every {interval} years from {times.first}: "
                f"that of {set_in} holds through {set_in + interval - 1}."
            )
        if (fixed := times.laid_down(year)) is not None:
            self._note_laid_down(last_limit)
            return rule.lay_down(fixed, self.record, working)
        seen, source, own = self.record.as_of(set_in), times.moves_from(set_in), times.last_own(year)
        can_hold = rule.settings.rule != "effort" and (last_limit is not None or source is not None)
        if own is not None and own >= set_in and can_hold:
            held = self._limit_of(own, last_limit)
            working.append((f"Limit held since {set_in}, {{unit}}", held))
            return rule.hold(held, seen)
        if source is None and last_limit is not None:
            self.notes.append("The last limit was not used: this one does not depend on it.")
        return rule.set_limit(seen, None if source is None else self._limit_of(source, last_limit), working)

    def _note_laid_down(self, last_limit: float | None) -> None:
        if self.record.year not in self.times.fixed:
            start = self.times.opening if self.has_scenario else self.times.start
            self.notes.append(
                f"The rule starts in {start}. This limit is its before_start, and owes nothing to the index."
            )
        if self.rule.settings.by_species:
            self.notes.append("This year's limit is laid down for all species together, and is not divided.")
        if last_limit is not None:
            self.notes.append("The last limit was not used: this one is laid down beforehand.")

    def _limit_of(self, year: int, last_limit: float | None) -> np.ndarray:
        """An earlier year's, without unit_limits. `last_limit` gives it, unless that only repeats a fixed year's."""
        times, before = self.times, self.record.year - 1
        start_unknown = not self.has_scenario and times.opening < times.first
        if last_limit is None:
            if start_unknown or (year >= times.first and year not in times.fixed):
                raise self._needs(year)
            return self._before_the_rule(year)
        given = self._own_part(last_limit)
        repeats = before in times.fixed and math.isclose(given.item(), times.fixed[before], rel_tol=1e-6)
        if repeats and start_unknown:
            doubt(
                self.notes,
                f"the last limit is the fixed one of {before}. If the rule set a limit before that, give that instead.",
            )
        if year == before:
            return given
        if not repeats:
            self.notes.append(f"The limit of {before} was fixed, so the last limit is taken to be that of {year}.")
            return given
        limit = self._worked_out(year)
        self.notes.append(
            f"The limit of {before} was fixed, so the rule goes on from that of {year}, as the procedure would have "
            "set it. If another was set, give that as the last limit."
        )
        return limit

    def _own_part(self, total: float) -> np.ndarray:
        others = sum((self.rule.settings.unit_limits or {}).values())
        if total < others and not math.isclose(total, others, rel_tol=1e-6):
            raise InputError(f"the last limit is less than its unit_limits, {others:g}. Give the total of all Units.")
        return own_part(np.array([total], float), self.rule.settings)

    def _before_the_rule(self, year: int) -> np.ndarray:
        """A limit that the rule did not set; NaN if there was none."""
        limit = self.times.laid_down(year) if year >= self.times.first else self.times.fixed.get(year)
        if limit is None:
            if not self.has_scenario:
                raise self._needs(year)
            doubt(self.notes, f"there is no limit of {year} to move from. State it in the procedure's fixed years.")
        return np.array([np.nan if limit is None else limit])

    def _worked_out(self, year: int) -> np.ndarray:
        """An earlier year's limit, had the procedure been followed from the start."""
        times, made = self.times, dict[int, np.ndarray]()

        def limit_of(earlier: int) -> np.ndarray:
            is_own = earlier >= times.first and times.laid_down(earlier) is None
            return made[times.set_in(earlier)] if is_own else self._before_the_rule(earlier)

        for each in filter(times.sets, range(times.first, year + 1)):
            source = times.moves_from(each)
            last = None if source is None else limit_of(source)
            try:
                made[each] = own_part(self.rule.set_limit(self.record.as_of(each), last, []).total, times.settings)
            except InputError as error:
                raise self._needs(year) from error
        return limit_of(year)

    def _needs(self, year: int) -> InputError:
        return InputError(
            f"it goes on from {year}'s limit. Give that, in {self.record.biomass_unit}, with --last-limit "
            "(last_limit=)."
        )
