"""Rules that take their scale from the stock's own recent catch and index, and so suit any stock."""

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.management.observations import Observations
from spatial_redfish.scenario.procedures import Procedure
from spatial_redfish.scenario.timetable import Timetable


def reference_catch(times: Timetable, seen: Observations) -> np.ndarray:
    """(replicate): the mean over the last years of the history that the procedure can see when it starts."""
    settings = times.settings
    if settings.reference_catch is not None:
        return np.full(seen.replicates, settings.reference_catch)
    if (key := ("reference catch", settings.catch_years, times.known_until)) not in seen.memory:
        past = seen.catch[:, seen.years <= times.known_until][:, -settings.catch_years :]
        if not past.any():
            raise InputError(
                f"it is scaled by the catch of the history's last {settings.catch_years} years, and there was none. "
                "Give it a reference_catch, or give the scenario its history.landings."
            )
        seen.memory[key] = past.cumsum(axis=1)[:, -1] / past.shape[1]
    return seen.memory[key]


def towards_target(ratio: np.ndarray, settings: Procedure) -> np.ndarray:
    """The share of the reference catch, by the Itarget rule of Geromont and Butterworth (2015).

    It is 1 at the target and half at the trigger, and below that it falls as the index squared.
    """
    above = (ratio - settings.trigger) / (settings.target - settings.trigger)
    return 0.5 * np.where(above >= 0, 1 + above, (ratio / settings.trigger) ** 2)


def hockey_stick(ratio: np.ndarray, settings: Procedure) -> np.ndarray:
    """The share of the reference catch at the reference harvest rate, which falls below the trigger."""
    return ratio * np.clip((ratio / settings.trigger - settings.stop_at) / (1 - settings.stop_at), 0, 1)


def log_slope(index: np.ndarray, years: np.ndarray) -> np.ndarray:
    """(replicate): of an index (replicate, year) with gaps; 0 with fewer than two values."""
    known = np.isfinite(index)

    def total(values: np.ndarray) -> np.ndarray:  # in order, so that no replicate depends on its batch
        return np.where(known, values, 0).cumsum(axis=1)[:, -1:]

    centred = years - (known @ years / np.maximum(known @ np.ones_like(years), 1))[:, None]  # whole numbers: exact
    return (total(centred * np.log(np.maximum(index, 1e-12))) / np.maximum(total(centred**2), 1e-9))[:, 0]
