"""What tells the cohorts of a population apart, beside their age."""

import numpy as np

from spatial_redfish.scenario.stocks import Stock


class Traits:
    """Each is (row, replicate). A cohort keeps its row as it ages, and `rows` gives the row of each age.

    Attributes:
        growth, potential: the shares of the usual length that crowding lets a cohort reach, now and in the end.
        members: for each named group of cohorts, the share of a cohort's fish that belong to it.
        fatness: a cohort's condition less 1, once any has been set.
        added: the traits that are 0 at birth. The plus group has the mean of its fish.
    """

    def __init__(self, settings: Stock, replicates: int) -> None:
        self.rows, self.can_be_crowded = np.arange(len(settings.age_range)), bool(settings.growth.crowding)
        self.growth, self.potential = np.ones((2, len(self.rows), replicates))
        self.added: list[np.ndarray] = []
        self.members = {group: self.add() for group in settings.cohorts}
        self.fatness: np.ndarray | None = None

    def add(self) -> np.ndarray:
        self.added.append(np.zeros_like(self.growth))
        return self.added[-1]
