"""Users' code that reads or changes the fish, at any moment of the year."""

import numpy as np
import pytest
import xarray as xr
from worlds import MIXED, having, run

import spatial_redfish as sr

MOMENTS = {
    None: ("step", "open_year", "take_surveys", "close_year"),
    "cohort_class": ("choose_cells", "natural_mortality", "grow"),
    "fleet_class": ("plan_year", "choose_cells", "fishes_for", "fish", "close_year"),
    "survey_class": ("sees", "sample"),
    "manager_class": ("decide",),
}


def acting_in(slot, method, act):
    """A model that calls `act(model)` before and after one method, of its own or of one of its kinds of agent."""
    base = getattr(sr.Model, slot) if slot else sr.Model

    def wrapped(self, *args):
        act(model := getattr(self, "model", self))
        found = getattr(base, method)(self, *args)
        act(model)
        return found

    own = type("Own", (base,), {method: wrapped})
    return having(**{slot: own}) if slot else own


@pytest.mark.parametrize(("slot", "method"), [(slot, each) for slot, methods in MOMENTS.items() for each in methods])
def test_looking_at_the_fish_changes_nothing(slot, method):
    def look(model):
        return [cohort.numbers.sum() for cohort in model.cohorts], model.stocks["fish"].numbers.sum()

    looked, unseen = (run(MIXED, acting_in(slot, method, act), limit=3) for act in (look, lambda _: None))
    xr.testing.assert_equal(looked, unseen)
    assert not looked.removed.any()


def test_an_edit_as_the_year_closes_is_made_before_the_fish_age():
    class Late(sr.Model):
        def close_year(self):
            self.cohorts[-1].numbers *= 0.5
            super().close_year()

    class Culling(sr.Agent):
        def step(self):
            self.model.cohorts[-1].numbers *= 0.5

    xr.testing.assert_equal(run(model=Late), run(model=having(Culling)))


def halve_the_stock(stock):
    stock.numbers[:] *= 0.5


def halve_each_way_in_turn(stock):
    whole = stock.numbers
    for cohort in stock.cohorts[::2]:
        whole[cohort.row] -= cohort.numbers / 2
    for cohort in stock.cohorts[1::2]:
        cohort.numbers = stock.numbers[cohort.row] / 2


@pytest.mark.parametrize("halve", [halve_the_stock, halve_each_way_in_turn])
def test_an_edit_through_the_stock_is_accounted_for(halve):
    class Cull(sr.Agent):
        def step(self):
            if self.model.year == 2005:
                halve(self.model.stocks["cod"])

    culled, whole = run(model=having(Cull)).sel(year=2005), run().sel(year=2005)
    np.testing.assert_allclose(culled.removed_biomass, whole.total_biomass * np.exp(-0.2) / 2)
    np.testing.assert_allclose(culled.removed, whole.numbers * np.exp(-0.2) / 2)
