"""Arithmetic on arrays, compiled by Numba. It keeps no state.

`numbers` is (row, cell, replicate), and `rows` gives the row of each age. A loop over `blocks` takes eight
replicates at a time, and no replicate's result depends on its batch.
A schedule is (age), or (age, replicate) if it differs between replicates.
A kernel calls only those of its own file, because Numba's cache misses edits to a callee elsewhere.
"""

from spatial_redfish.simulation.kernels.counting import sum_cells, weigh, weigh_each

__all__ = ["sum_cells", "weigh", "weigh_each"]
