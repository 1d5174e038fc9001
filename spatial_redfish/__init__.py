"""A spatial management strategy evaluation of Gulf of St. Lawrence redfish.

The public names are in __init__.pyi. Each is imported when it is first used, so the command line starts at once.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
