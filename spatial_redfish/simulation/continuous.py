"""Continuous fishing: a catch is a rate times the season's mean abundance, which depends on every fleet's rate."""

from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.simulation import kernels

if TYPE_CHECKING:
    from spatial_redfish.simulation.model import Model

SETTLED, MOST_ROUNDS = 1e-13, 400


def expose(model: "Model") -> None:
    """Set each stock's `exposed` fish to their mean over the season, under the rates that the fleets will then choose.

    The two are found in turn. Each replicate stops by itself, so that none depends on its batch.
    """
    stocks, unsettled = model.stocks.values(), np.ones(model.world.size, bool)
    for stock in stocks:
        stock.exposed = stock.numbers.copy()
    deaths = [-np.log(np.maximum(stock.survival(), 1e-300)) for stock in stocks]
    for _ in range(MOST_ROUNDS):
        for fleet in model.fleets:
            fleet.rehearse()
        changes = [
            kernels.mean_numbers(stock.numbers, stock.rows, *stock.fishing(), natural, unsettled, stock.exposed)
            for stock, natural in zip(stocks, deaths, strict=True)
        ]
        unsettled &= np.max(changes, axis=0) > SETTLED
        if not unsettled.any():
            break
