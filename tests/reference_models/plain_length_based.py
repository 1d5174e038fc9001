"""Simulated data with the parameters of Stefánsson and Sigurðsson 1997, by code that shares nothing with the model."""

import math

import numpy as np
import pandas as pd

STRONG = (1980, 1985, 1990)
YEARS = range(1978, 1998)
INITIAL, POOR, MULTIPLIER, Q = 245.0, 57.0, 2.7, 0.6
"""The first three are model 1's in Table 2."""


def simulate(seed, *, fish=5000, index_cv=0.1, recruitment_cv=0.0, initial_f=0.0, length_sd=1.5):
    """The tables, and the true fishable biomass and recruits. F is given, and single fish are drawn and measured."""
    random, ages = np.random.default_rng(seed), range(150)
    length = [56.7 * (1 - math.exp(-0.07 * (age + 0.6))) for age in ages]
    kt = [0.01064 * each**3.0893 / 1000 for each in length]
    fished = [1 / (1 + math.exp(-10 * (each - 31))) for each in length]
    surveyed = [1 / (1 + math.exp(-0.1 * (each - 25))) for each in length]
    numbers = [INITIAL * math.exp(-sum(0.05 + initial_f * s for s in fished[:age])) for age in ages]
    catch, index, lengths, truth = [], [], [], []
    for year in YEARS:
        numbers[0] = POOR * (MULTIPLIER if year in STRONG else 1) * random.lognormal(0, recruitment_cv)
        f = 0.04 + 0.012 * (year - YEARS[0])
        deaths = [0.05 + f * s for s in fished]
        biomass = [numbers[age] * kt[age] * fished[age] for age in ages]
        catch.append((year, sum(b * f * (1 - math.exp(-z)) / z for b, z in zip(biomass, deaths, strict=True))))
        truth.append((year, sum(biomass), numbers[0]))
        if year >= 1985:
            index.append((year, Q * sum(biomass) * random.lognormal(0, index_cv)))
            for series, selected in (("survey", surveyed), ("commercial", fished)):
                chance = np.multiply(numbers, selected)
                measured = random.normal(random.choice(length, fish, p=chance / chance.sum()), length_sd).round()
                classes, counts = np.unique(measured[measured >= 5], return_counts=True)
                lengths += [(series, year, *each) for each in zip(classes, counts, strict=True)]
        numbers = [0.0] + [n * math.exp(-z) for n, z in zip(numbers[:-1], deaths[:-1], strict=True)]
    tables = {
        "catch": pd.DataFrame(catch, columns=["year", "catch_kt"]),
        "index": pd.DataFrame(index, columns=["year", "index_kt"]),
        "lengths": pd.DataFrame(lengths, columns=["series", "year", "length_cm", "number"]),
    }
    return tables, pd.DataFrame(truth, columns=["year", "biomass", "recruits"]).set_index("year")
