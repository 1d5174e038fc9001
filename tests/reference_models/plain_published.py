"""The published operating model and rule, one replicate at a time, in plain Python.

It follows McAllister et al. 2021, Tables D.2, D.3 and D.5, with the misprints that docs/validation.md lists
corrected. It shares no code and no constants with the package.
"""

import math

AGES = range(1, 58)
MAX_RATE = 0.95
SPECIES = {
    "mentella": {
        "linf": 45.82, "k": 0.096, "m": 0.1, "r0": 420, "h": 0.4352, "maturity": (7.889, 1.98, 5),
        "early": (9.245, 0.866), "late": (8.184, 0.735), "large": 30, "q": 0.638, "tau": 0.407,
    },
    "fasciatus": {
        "linf": 41.238, "k": 0.1056, "m": 0.125, "r0": 623, "h": 0.6198, "maturity": (7.256, 1.58, 4),
        "early": (8.545, 0.471), "late": (8.329, 0.534), "large": 29, "q": 0.444, "tau": 0.516,
    },
}  # fmt: skip


def logistic(age, age50, spread, first):
    return 0.0 if age < first else 1 / (1 + math.exp(-(age - age50) / spread))


def kilograms(length):
    return 0.00762 * length**3.193 / 1000


def dot(*columns):
    return sum(math.prod(row) for row in zip(*columns, strict=True))


class Species:
    def __init__(self, name, size_factor=1.0, compensation_factor=1.0):
        self.p = p = SPECIES[name]
        lengths = [p["linf"] * (1 - math.exp(-p["k"] * (age + 0.5))) for age in AGES]
        self.weight = [kilograms(length) for length in lengths]
        self.mature = [logistic(age, *p["maturity"]) for age in AGES]
        self.survival = math.exp(-p["m"])
        alive = [self.survival ** (age - 1) for age in AGES]
        alive[-1] /= 1 - self.survival
        per_recruit, r0 = dot(alive, self.mature, self.weight), p["r0"] * size_factor
        compensation = 1 + (4 * p["h"] / (1 - p["h"]) - 1) * compensation_factor
        self.alpha, self.beta = compensation / per_recruit, (compensation - 1) / (r0 * per_recruit)
        self.numbers = [r0 * share for share in alive]
        sds = [length * (0.12 - 0.07 * n / 56) for n, length in enumerate(lengths)]
        top = math.ceil(max(length + 4 * sd for length, sd in zip(lengths, sds, strict=True)))
        self.large_weight = [self._large(length, sd, top) for length, sd in zip(lengths, sds, strict=True)]

    def _large(self, mean, sd, top):
        def above(cm):
            return 0.5 * math.erfc((cm - mean) / sd / math.sqrt(2)) if cm < top else 0.0

        return sum((above(cm - 0.5) - above(cm + 0.5)) * kilograms(cm) for cm in range(self.p["large"], top + 1))

    def vulnerability(self, year):
        age50, spread = self.p["early" if year <= 1993 else "late"]
        return [logistic(age, age50 - 1.5, spread, 6 if year <= 1993 else 8) for age in AGES]

    def ssb(self):
        return dot(self.numbers, self.mature, self.weight)

    def vulnerable_biomass(self, year):
        return dot(self.numbers, self.vulnerability(year), self.weight)

    def large_biomass(self):
        return dot(self.numbers, self.large_weight)

    def advance(self, year, rate, strength):
        recruits = self.alpha * self.ssb() / (1 + self.beta * self.ssb()) * strength * math.exp(-0.5)
        left = [n * self.survival * (1 - v * rate) for n, v in zip(self.numbers, self.vulnerability(year), strict=True)]
        self.numbers = [recruits, *left[:-2], left[-2] + left[-1]]


def geometric_mean(values):
    return math.exp(sum(map(math.log, values)) / len(values))


def rule(index, year):
    """One species' limit from its index, a dictionary by year."""
    recent = geometric_mean([index[y] for y in range(year - 3, year)])
    j = recent / geometric_mean([index[y] for y in range(1984, 2017)])
    return max(5 + 1.5 * (j - 1.5) - (4 * (j - 1.5) ** 2 if j <= 1.5 else 0), 0)


def mp1(limit, year):
    return 2.838 if year < 2020 else min(limit, 14.5 + 4 * (year - 2020), 40)


def mp45(limit, year):
    return 5 if year < 2022 else limit


def simulate(stocks, procedure, past_rates, strengths, survey_noise, split_chance):
    """Rows of (SSB by species, catch by species, limit). Inputs are by species, and then by year from 1951."""
    indices, rows = {name: {} for name in stocks}, []
    for t, year in enumerate(range(1951, 2058)):
        limit = procedure(sum(rule(index, year) for index in indices.values()), year) if year >= 2018 else math.nan
        share = 0.39 + 0.05 * split_chance[t]
        kill_ratio = 1.2 if year <= 1985 else 2.0 if year <= 1993 else 1.1
        ssb, catch = [], []
        for name, stock in stocks.items():
            q, tau, vulnerable = stock.p["q"], stock.p["tau"], stock.vulnerable_biomass(year)
            indices[name][year] = (
                q * stock.large_biomass() * math.exp(tau * survey_noise[name][t] - (year > 2017) * tau**2 / 2)
            )
            if year < 2018:
                rate = past_rates[name][t]
            else:
                rate = min(limit * (share if name == "mentella" else 1 - share) * kill_ratio / vulnerable, MAX_RATE)
            ssb.append(stock.ssb())
            catch.append(rate * vulnerable / kill_ratio)
            stock.advance(year, rate, strengths[name][t])
        rows.append((*ssb, *catch, limit))
    return rows
