"""The two species between which the paper splits its data."""

REDFISH = ("mentella", "fasciatus")
OTHER_NAMES = {"mentella": ("deepwater", "atlantique"), "fasciatus": ("acadian", "acadie")}
