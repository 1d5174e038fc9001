"""The data preparation of McAllister et al. (2021). Each result lists what was assumed in `attrs["notes"]`."""
