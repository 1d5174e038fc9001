"""What changes as a model runs: the clock, the fish, the catch and the record."""

from spatial_redfish.simulation.state.clock import Clock
from spatial_redfish.simulation.state.ledger import Catch, Haul, Ledger
from spatial_redfish.simulation.state.limits import Limit
from spatial_redfish.simulation.state.population import Population
from spatial_redfish.simulation.state.record import Record

__all__ = ["Catch", "Clock", "Haul", "Ledger", "Limit", "Population", "Record"]
