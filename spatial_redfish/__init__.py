"""A spatial management strategy evaluation of Gulf of St. Lawrence redfish."""

__version__ = "0.1.0"
