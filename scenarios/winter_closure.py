"""Does closing the winter grounds in Cabot Strait protect the fish, or only move the catch?"""

import spatial_redfish as sr

closure = {"places": ["cabot_strait", "southern_4r"], "seasons": ["winter"]}
runs = {
    "open": sr.simulate("gulf", procedure="mp1"),
    "closed in winter": sr.simulate("gulf", procedure="mp1", overrides={"closures.winter_grounds": closure}),
}

print("Simulated means of 2028-57, kt")
for name, run in runs.items():
    later = run.sel(year=slice(2028, None)).mean(["replicate", "year"])
    by_area = later.catch.sum(["season", "stock"]).groupby("area").sum().to_series().round(1).to_dict()
    print(f"{name}: spawning biomass {float(later.ssb.sum()):.0f}, catch {by_area}")
