"""A survey's tows and strata, and the estimates that they give. Begin with `reader.read_tows`."""
