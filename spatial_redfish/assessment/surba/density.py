"""SURBA's joint density, in JAX. Equation numbers are those of Perreault and Hatefi 2025, Appendix A.

Numbers are in the first survey's units, so that its catchability enters only the landings. With process error the
random effects are (year, age + 1): log numbers, and last the deviate of log F. Without it they are one block: the
first year's log numbers, the later log recruitments and the deviates of log F.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.special import ndtr

from spatial_redfish.assessment.surba.data import Arrays
from spatial_redfish.assessment.surba.parameters import INITIAL_VARIANCE, LENGTH_AT_BIRTH, unpack
from spatial_redfish.numerics.laplace import Term, Terms, compiled
from spatial_redfish.numerics.size_classes import class_shares

ALL_LENGTHS = 120
"""Weights are summed over 1 cm classes up to this."""


class State(NamedTuple):
    """Each is (year, age)."""

    log_numbers: Any
    fishing: Any
    mortality: Any


def _named(parameters: Any, data: Arrays) -> dict[str, Any]:
    return unpack(parameters, len(data.timing), jnp)


def _normal(standardised: Any, sd: Any) -> Any:
    return standardised**2 / 2 + jnp.log(sd * (2 * jnp.pi) ** 0.5)


def _logistic(x: Any, half: Any, to_95: Any) -> Any:
    return jax.nn.sigmoid(jnp.log(19.0) * (x - half) / to_95)


def _innovations(values: Any, correlation: Any) -> Any:
    """Of a stationary AR(1) series on the first axis, scaled to its own variance."""
    return jnp.concatenate([values[:1], (values[1:] - correlation * values[:-1]) / jnp.sqrt(1 - correlation**2)])


def _mean_length(ages: Any, p: dict[str, Any], data: Arrays) -> Any:
    """Equation 4."""
    grown = jnp.expm1(-p["growth_rate"] * ages) / jnp.expm1(-p["growth_rate"] * data.ages[-1])
    return LENGTH_AT_BIRTH + (p["oldest_length"] - LENGTH_AT_BIRTH) * grown


def _shares(ages: Any, edges: Any, p: dict[str, Any], data: Arrays) -> Any:
    """Equation 5: (..., age, length)."""
    mean = _mean_length(ages, p, data)
    return class_shares(edges, mean, mean * p["length_cv"], ndtr) + 1e-12


def _weights(ages: Any, p: dict[str, Any], data: Arrays) -> Any:
    """The mean at age, in kt for each unit of number."""
    edges = jnp.arange(ALL_LENGTHS + 1) + 0.5
    return _shares(ages, edges, p, data) @ (data.weight[0] * (edges[:-1] + 0.5) ** data.weight[1]) / p["q"][0]


def _survivors(log_numbers: Any, mortality: Any) -> Any:
    """Equation 1: next year's log numbers from age 2 up."""
    left = log_numbers - mortality
    return jnp.concatenate([left[..., :-2], jnp.logaddexp(left[..., -2:-1], left[..., -1:])], axis=-1)


def _f_deviates(effects: Any, data: Arrays) -> Any:
    return effects[:, -1] if len(effects) > 1 else effects[0, -len(data.landed) :]


def _state(effects: Any, p: dict[str, Any], data: Arrays) -> State:
    """Equations 1 and 3, and Lorenzen's mortality."""
    length, ages = _mean_length(data.ages, p, data), len(data.ages)
    yearly = p["yearly_f"] if len(p["yearly_f"]) else jnp.where(data.moratorium, p["moratorium_f"], p["mean_f"])
    if not len(p["yearly_f"]):
        yearly = yearly * jnp.exp(_f_deviates(effects, data))
    selected = _logistic(data.ages, p["fishery_age50"], p["fishery_age_to_95"]) * (data.ages > 2)
    fishing = (yearly * data.fished)[:, None] * selected
    mortality = fishing + data.natural_mortality * length[-1] / length
    if len(effects) > 1:
        return State(effects[:, :-1], fishing, mortality)

    def year(before: Any, given: Any) -> Any:
        after = jnp.concatenate([given[0][None], _survivors(before, given[1])])
        return after, after

    first, recruits = effects[0, :ages], effects[0, ages : -len(yearly)]
    later = jax.lax.scan(year, first, (recruits, mortality[:-1]))[1]
    return State(jnp.vstack([first, later]), fishing, mortality)


def _process_errors(state: State) -> Any:
    return state.log_numbers[1:, 1:] - _survivors(state.log_numbers[:-1], state.mortality[:-1])


def _surveys(state: State, p: dict[str, Any], data: Arrays) -> tuple[Any, Any, Any]:
    """Equations 9 to 12: log expected numbers, standardised residuals and their sd, each (survey, year, length)."""
    alive = jnp.exp(state.log_numbers - data.timing[:, None, None] * state.mortality)
    lengths = (data.edges[1:] + data.edges[:-1]) / 2
    seen = (p["q"] / p["q"][0])[:, None] * _logistic(lengths, p["length50"][:, None], p["length_to_95"][:, None])
    expected = jnp.log(alive @ _shares(data.ages + data.timing[:, None], data.edges, p, data)) + jnp.log(seen)[:, None]
    sd, rho = p["survey_sd"][:, None, None] * data.spread[:, None], p["length_correlation"]
    errors = (data.log_observed - expected) / sd
    carried = jnp.where(data.gap > 0, rho**data.gap, 0.0)
    left = jnp.sqrt((1 - carried**2) / (1 - rho**2))
    before = jnp.einsum("sylk,syk->syl", data.previous, errors)
    return expected, (errors - carried * before) / left, sd * left


def _landings(state: State, p: dict[str, Any], data: Arrays) -> Any:
    """Equations 7, 8 and 8a, in kt."""
    caught = state.fishing / state.mortality * -jnp.expm1(-state.mortality) * jnp.exp(state.log_numbers)
    return caught @ _weights(data.ages + 0.5, p, data) + 1e-30


def _residuals(effects: Any, parameters: Any, data: Arrays) -> tuple[Any, Any]:
    """Standardised, of the surveys and the landings; and the rest of their negative log density."""
    p = _named(parameters, data)
    state = _state(effects, p, data)
    _, surveys, sd = _surveys(state, p, data)
    landings = (data.log_landings - jnp.log(_landings(state, p, data))) / p["catch_sd"]
    rest = (data.seen * _normal(0, sd)).sum() + data.landed.sum() * _normal(0, p["catch_sd"])
    return jnp.append(data.seen * surveys, data.landed * landings), rest


def observations(effects: Any, parameters: Any, data: Arrays) -> Any:
    residuals, rest = _residuals(effects, parameters, data)
    return residuals @ residuals / 2 + rest


def recruitment(effects: Any, parameters: Any, data: Arrays) -> Any:
    """A mixture of equal parts is normal."""
    p = _named(parameters, data)
    logs = _state(effects, p, data).log_numbers[:, 0]
    recruits = _innovations(logs - jnp.log(p["mean_recruitment"]), p["recruitment_correlation"])
    usual, wide = p["recruitment_sd"], p["recruitment_sd"] * p["recruitment_sd_ratio"]
    total = -jnp.logaddexp(
        jnp.log1p(-data.contamination) - _normal(recruits / usual, usual),
        jnp.log(data.contamination) - _normal(recruits / wide, wide),
    ).sum()
    return total + (len(recruits) - 1) * jnp.log1p(-(p["recruitment_correlation"] ** 2)) / 2


def _deviates(effects: Any, parameters: Any, data: Arrays) -> tuple[Any, Any]:
    """Standardised, of the first year's ages, F and process error; and the rest of their negative log density."""
    p = _named(parameters, data)
    state = _state(effects, p, data)
    steps = jnp.diff(state.log_numbers[0]) + state.mortality[0, :-1]
    found = jnp.append(steps / INITIAL_VARIANCE**0.5, _f_deviates(effects, data) / p["f_sd"])
    rest = len(steps) * _normal(0, INITIAL_VARIANCE**0.5) + len(data.landed) * _normal(0, p["f_sd"])
    if len(effects) == 1:
        return found, rest
    by_year, by_age = p["process_year_correlation"], p["process_age_correlation"]
    errors = _innovations(_innovations(_process_errors(state), by_year).T, by_age)
    ages, years = errors.shape
    rest += (ages * (years - 1) * jnp.log1p(-(by_year**2)) + years * (ages - 1) * jnp.log1p(-(by_age**2))) / 2
    return jnp.append(found, errors / p["process_sd"]), rest + errors.size * _normal(0, p["process_sd"])


def processes(effects: Any, parameters: Any, data: Arrays) -> Any:
    deviates, rest = _deviates(effects, parameters, data)
    return deviates @ deviates / 2 + rest


TERMS: Terms = (
    Term(observations, 0, lambda *given: _residuals(*given)[0]),
    Term(processes, 2, lambda *given: _deviates(*given)[0]),
    Term(recruitment, 1),
)


def log_biomass(effects: Any, parameters: Any, data: Arrays) -> Any:
    """Of all ages at the start of each year, and last the final year's over the first's."""
    p = _named(parameters, data)
    logs = jnp.log(jnp.exp(_state(effects, p, data).log_numbers) @ _weights(data.ages, p, data))
    return jnp.append(logs, logs[-1] - logs[0])


def outputs(effects: Any, parameters: Any, data: Arrays) -> dict[str, Any]:
    p = _named(parameters, data)
    state = _state(effects, p, data)
    expected, residuals, _ = _surveys(state, p, data)
    return {
        "expected": jnp.exp(expected),
        "residuals": residuals,
        "landings": _landings(state, p, data),
        "recruits": jnp.exp(state.log_numbers[:, 0]) / p["q"][0],
        "fishing": state.fishing[:, -1],
        "process_errors": _process_errors(state),
        "log_biomass": log_biomass(effects, parameters, data),
    }


def biomass_slopes(effects: Any, parameters: Any, data: Arrays) -> Any:
    return jax.jacrev(log_biomass, (0, 1))(effects, parameters, data)


@compiled
def evaluate(function: Any, effects: Any, parameters: Any, data: Arrays) -> Any:
    return function(effects, parameters, data)
