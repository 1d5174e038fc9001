"""A spatial management strategy evaluation of Gulf of St. Lawrence redfish."""

import lazy_loader

from spatial_redfish import moved

moved.keep_old_names()

# The public names are in __init__.pyi. Each is imported when it is first used, so the command line starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
