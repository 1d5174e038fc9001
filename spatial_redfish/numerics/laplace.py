"""Laplace's approximation to a marginal likelihood, and its exact gradient, by automatic differentiation.

Random effects form a (block, width) array, such as years by ages. A term of the joint density that links only nearby
blocks has a banded Hessian, which takes a few Hessian-vector products however many blocks there are.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import jax
import jax.experimental
import numpy as np
from scipy import linalg, optimize


class Term(NamedTuple):
    """A part of the joint density. Its functions take (effects, parameters, data)."""

    negative_log: Callable[[Any, Any, Any], Any]
    reach: int
    """The most blocks apart that two effects in it interact."""
    residuals: Callable[[Any, Any, Any], Any] | None = None
    """If the effects enter it as half their sum of squares, the determinant takes its expected curvature.

    Where a model fits badly the observed curvature can vanish, which gives the likelihood false, infinite peaks.
    """


Terms = tuple[Term, ...]
FLAT = 0.05
"""An optimum's largest slope, per scale of the parameter."""
QUICK_COMPILATION = {"xla_cpu_use_fusion_emitters": False, "xla_backend_optimization_level": 1}
"""Third derivatives make hundreds of small kernels, which the default settings take minutes to compile."""


def compiled(function: Callable[..., Any]) -> Any:
    """JAX keeps one compilation for each first argument and shape of the others."""
    return jax.jit(function, static_argnums=0, **_compiler_settings())


@cache
def _compiler_settings() -> dict[str, Any]:
    try:
        jax.jit(abs, compiler_options=QUICK_COMPILATION)(1.0)
    except (TypeError, RuntimeError):  # a version of JAX that lacks them
        return {}
    return {"compiler_options": QUICK_COMPILATION}


def double_precision() -> AbstractContextManager[Any]:
    """For this thread and this block only, so that the user's own JAX code is unaffected."""
    return (jax if hasattr(jax, "enable_x64") else jax.experimental).enable_x64(True)


class NoModeError(ArithmeticError):
    """At these parameters the random effects have no peak that Newton's method can find."""


@dataclass(frozen=True)
class Marginal:
    """The approximation at one point."""

    parameters: np.ndarray
    value: float
    """The negative log marginal likelihood."""
    gradient: np.ndarray
    effects: np.ndarray
    """Their conditional mode."""
    covariance: np.ndarray
    """Of the flattened effects, given the parameters."""
    response: np.ndarray
    """(effect, parameter): how the mode moves."""


@cache
def _colouring(blocks: int, width: int, reach: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Directions whose products hold a banded Hessian; and each entry's row, column and direction."""
    block, place = np.divmod(np.arange(blocks * width), width)
    colour = block % (2 * reach + 1) * width + place
    rows, columns = np.nonzero(np.abs(block[:, None] - block) <= reach)
    directions = (np.arange(colour.max() + 1)[:, None] == colour).astype(float)
    return directions.reshape(-1, blocks, width), rows, columns, colour[columns]


def _joint(terms: Terms, effects: Any, parameters: Any, data: Any) -> Any:
    return sum(term.negative_log(effects, parameters, data) for term in terms)


def _products(term: Term, effects: Any, parameters: Any, data: Any, directions: Any, *, expected: bool) -> Any:
    if expected and (residuals := term.residuals):
        _, forward = jax.linearize(lambda at: residuals(at, parameters, data), effects)
        found = jax.vmap(jax.linear_transpose(forward, effects))(jax.vmap(forward)(directions))[0]
    else:
        _, product = jax.linearize(jax.grad(lambda at: term.negative_log(at, parameters, data)), effects)
        found = jax.vmap(product)(directions)
    return found.reshape(len(directions), -1)


_value = compiled(_joint)


@compiled
def _curvature(terms: Terms, effects: Any, parameters: Any, data: Any, directions: Sequence[Any]) -> Any:
    """The slope in the effects, and each term's products with its observed and its expected curvature."""
    observed, expected = [], []
    for term, each in zip(terms, directions, strict=True):
        observed.append(_products(term, effects, parameters, data, each, expected=False))
        expected.append(
            _products(term, effects, parameters, data, each, expected=True) if term.residuals else observed[-1]
        )
    return jax.grad(_joint, 1)(terms, effects, parameters, data), observed, expected


@compiled
def _slopes(terms: Terms, effects: Any, parameters: Any, data: Any, directions: Any, inverse: Any) -> Any:
    """With the inverse Hessian held still, half its trace with the Hessian has the log determinant's slopes."""

    def total(at: Any, given: Any) -> Any:
        products = (
            _products(term, at, given, data, each, expected=True) for term, each in zip(terms, directions, strict=True)
        )
        return _joint(terms, at, given, data) + sum((a * b).sum() for a, b in zip(products, inverse, strict=True)) / 2

    cross = jax.jacfwd(jax.grad(_joint, 1), 2)(terms, effects, parameters, data)
    return *jax.grad(total, (0, 1))(effects, parameters), cross.reshape(effects.size, -1)


class Laplace:
    """A model and its data. Use it within `double_precision`."""

    def __init__(self, terms: Terms, data: Any, effects: np.ndarray) -> None:
        self.terms, self.data, self.first_guess = terms, jax.device_put(data), effects
        self.patterns = [_colouring(*effects.shape, term.reach) for term in terms]
        self.directions = jax.device_put([pattern[0] for pattern in self.patterns])
        self.band = min((max(term.reach for term in terms) + 1) * effects.shape[1], effects.size)

    def at(self, parameters: np.ndarray, near: Marginal | None = None) -> Marginal:
        """`near` is a known point, from which the mode is extrapolated."""
        guesses = [self.first_guess]
        if near:
            shift = (near.response @ (parameters - near.parameters)).reshape(near.effects.shape)
            guesses = [near.effects, near.effects + shift]
        effects, observed, factor = self._mode(min(guesses, key=lambda each: self._cost(each, parameters)), parameters)
        covariance = linalg.cho_solve_banded((factor, True), np.eye(effects.size), check_finite=False)
        inverse = []
        for directions, rows, columns, colours in self.patterns:
            inverse.append(np.zeros((len(directions), effects.size)))
            inverse[-1][colours, rows] = covariance[rows, columns]
        by_effect, direct, cross = map(
            np.asarray, _slopes(self.terms, effects, parameters, self.data, self.directions, inverse)
        )
        response = -linalg.cho_solve_banded((observed, True), cross, check_finite=False)
        value = self._cost(effects, parameters) + np.log(factor[0]).sum() - effects.size * math.log(2 * math.pi) / 2
        return Marginal(parameters, float(value), direct + by_effect.ravel() @ response, effects, covariance, response)

    def _cost(self, effects: np.ndarray, parameters: np.ndarray) -> float:
        value = float(_value(self.terms, effects, parameters, self.data))
        return value if math.isfinite(value) else math.inf

    def _mode(self, effects: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, ...]:
        """By damped Newton steps. Also the banded Cholesky factors of the observed and expected curvature there."""
        cost = self._cost(effects, parameters)
        for _ in range(100):
            slope, observed, expected = jax.device_get(
                _curvature(self.terms, effects, parameters, self.data, self.directions)
            )
            factor, damped = _factorise(self._banded(observed))
            step = linalg.cho_solve_banded((factor, True), slope.ravel()).reshape(effects.shape)
            if (gain := (step * slope).sum()) < 1e-11 and not damped:
                determinant, damped = _factorise(self._banded(expected))
                if damped:
                    break
                return effects, factor, determinant
            for share in 0.5 ** np.arange(20) / max(np.abs(step).max() / 3, 1):
                if (trial := self._cost(effects - share * step, parameters)) < cost or gain < 1e-6:
                    break
            else:
                break
            effects, cost = effects - share * step, trial
        raise NoModeError

    def _banded(self, products: Sequence[np.ndarray]) -> np.ndarray:
        hessian = np.zeros((self.band, self.first_guess.size))
        for (_, rows, columns, colours), product in zip(self.patterns, products, strict=True):
            low = rows >= columns
            hessian[(rows - columns)[low], columns[low]] += product[colours[low], rows[low]]
        return hessian

    def minimise(
        self, start: Marginal, free: np.ndarray, lower: np.ndarray, upper: np.ndarray, scale: np.ndarray
    ) -> tuple[Marginal, bool, str]:
        """Over the `free` parameters, whose `scale` is a rough standard error. Also whether it converged, and why."""
        best = start

        def objective(scaled: np.ndarray) -> tuple[float, np.ndarray]:
            nonlocal best
            parameters = start.parameters.copy()
            parameters[free] = scaled * scale[free]
            try:
                found = self.at(parameters, best)
            except NoModeError:
                return best.value + 1e3, np.zeros(len(scaled))
            best = found if found.value < best.value else best
            return found.value, (found.gradient * scale)[free]

        for _ in range(3):
            bounds = optimize.Bounds((lower / scale)[free], (upper / scale)[free])
            ended = optimize.minimize(
                objective,
                (best.parameters / scale)[free],
                jac=True,
                method="SLSQP",
                bounds=bounds,
                options={"ftol": 1e-5, "maxiter": 120},
            )
            downhill = np.clip(best.parameters - best.gradient * scale**2, lower, upper) - best.parameters
            if (steepest := np.abs(downhill / scale)[free].max()) < FLAT:
                break
        return best, bool(steepest < FLAT), f"{ended.message}; the largest scaled slope is {steepest:.2g}."

    def hessian(self, best: Marginal, free: np.ndarray, step: float = 1e-4) -> np.ndarray:
        """Of the marginal likelihood in the `free` parameters, by differences of its gradient."""
        moved = [self.at(best.parameters + step * way, best).gradient for way in np.eye(len(free))[free]]
        slopes = (np.array(moved) - best.gradient)[:, free] / step
        return (slopes + slopes.T) / 2


def _factorise(hessian: np.ndarray) -> tuple[np.ndarray, bool]:
    """Of a banded matrix, with as much added to its diagonal as makes it positive; and whether any was."""
    if np.isfinite(hessian).all():
        for damping in (0, *4.0 ** np.arange(-2, 14)):
            try:
                return linalg.cholesky_banded(np.vstack([hessian[0] + damping, hessian[1:]]), lower=True), damping > 0
            except linalg.LinAlgError:
                continue
    raise NoModeError
