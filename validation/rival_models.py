"""Try two comparisons of models on data that are simulated from each rival.

Usage: python validation/rival_models.py DATA_FOLDER [SETS [FIRST SECOND]]

A lead in AIC counts only if it seldom arises when the other model is true. Each set of data comes from a draw of one
model's parameters. Its index errors are as large and as persistent as that model's real residuals, since a wrong
model could otherwise be convicted of nothing more than errors that we took to be smaller, and independent.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import spatial_redfish as sr
from spatial_redfish.conditioning.data import Data, read_data
from spatial_redfish.conditioning.mode import Mode, find_mode
from spatial_redfish.conditioning.parameters import Parameters
from spatial_redfish.conditioning.posterior import normal_draws
from spatial_redfish.conditioning.replay import Problem

PAIRS = [("gulf-2026-left", "gulf-2026-died"), ("gulf", "gulf-static")]
LONG = 10
"""A series with this many values has a size and a persistence of its own. Shorter ones share a size."""


def problem_of(scenario, catch, index, lengths=None, overrides=None) -> Problem:
    settings = sr.load_scenario(scenario, {**(overrides or {}), "history.conditioned": None})
    data = read_data(settings, catch, index, lengths)
    return Problem(settings, data, Parameters(settings, data))


def misfits(problem: Problem, mode: Mode) -> dict[str, np.ndarray]:
    return {name: rows[:, 0] for name, rows in problem.misfits(problem.replay(mode.x[:, None])).items()}


def aic(problem: Problem, mode: Mode) -> float:
    return sum(rows @ rows for rows in misfits(problem, mode).values()) + 2 * mode.effective_parameters


def simulated(problem: Problem, mode: Mode, sets: int, random: np.random.Generator) -> list[Data]:
    real, replay = misfits(problem, mode), problem.replay(normal_draws(problem, mode, sets, random).x)
    short = [real[each.name] for each in problem.data.indices if len(real[each.name]) < LONG]
    indices = []
    for index, predicted in zip(problem.data.indices, replay.indices, strict=True):
        own = real[index.name]
        size = max(np.sqrt(np.mean((own if len(own) >= LONG else np.concatenate(short)) ** 2)), 1)
        memory = max(own[1:] @ own[:-1] / (own @ own), 0) if len(own) >= LONG else 0
        noise = random.standard_normal((len(own), sets))
        for n in range(1, len(noise)):
            noise[n] = memory * noise[n - 1] + np.sqrt(1 - memory**2) * noise[n]
        expected = problem.fitted(index, predicted)[index.years - problem.first_year]
        indices.append(expected * np.exp(size * index.sd[:, None] * noise))
    return [
        replace(
            problem.data,
            indices=[replace(each, values=x[:, n]) for each, x in zip(problem.data.indices, indices, strict=True)],
            lengths=[
                replace(each, shares=random.multinomial(round(each.sample), x[..., n]) / round(each.sample))
                for each, x in zip(problem.data.lengths, replay.lengths, strict=True)
            ],
        )
        for n in range(sets)
    ]


def leads(problems: dict[str, Problem], sets: int) -> tuple[float, pd.DataFrame, pd.DataFrame]:
    """The first model's lead in AIC on the real data; its lead in each series; and on each model's simulated sets."""
    modes, random = {name: find_mode(problem) for name, problem in problems.items()}, np.random.default_rng(1)

    def lead(data: Data) -> float:
        others = {name: problem.with_data(data) for name, problem in problems.items()}
        first, second = (aic(other, find_mode(other, modes[name].x)) for name, other in others.items())
        return second - first

    first, second = (misfits(problems[name], modes[name]) for name in problems)
    by_series = pd.DataFrame(
        {"lead": {name: second[name] @ second[name] - first[name] @ first[name] for name in first}}
    )
    tried = {name: [lead(data) for data in simulated(problems[name], modes[name], sets, random)] for name in problems}
    return lead(next(iter(problems.values())).data), by_series, pd.DataFrame(tried)


if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parents[1] / "remake_fitted_values"))
    from fit_gulf import inputs

    for pair in [sys.argv[3:]] if sys.argv[3:] else PAIRS:
        with threadpool_limits(1):
            problems = {name: problem_of(**inputs(name, Path(sys.argv[1]))) for name in pair}
            real, by_series, tried = leads(problems, int(sys.argv[2]) if sys.argv[2:] else 20)
        print(f"{pair[0]} leads {pair[1]} by {real:.1f} in AIC. By series:", by_series.round(1), sep="\n")
        print("Its lead on data simulated from each:", tried.quantile([0, 0.05, 0.5, 0.95, 1]).round(1), sep="\n")
        print(
            "Sets in which it leads:", (tried > 0).sum().to_dict(), "and by as much:", (tried >= real).sum().to_dict()
        )
