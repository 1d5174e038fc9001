"""CPU time of 1,000 replicates of `gulf` with a yearly Schaefer fit, beside a rule that fits nothing."""

import time

import spatial_redfish as sr

if __name__ == "__main__":
    sr.evaluate(["gulf"], ["schaefer-3ln"], replicates=2, workers=1)  # compile
    seconds = {}
    for procedure in ("mp45", "schaefer-3ln"):
        start = time.process_time()
        study = sr.evaluate(["gulf"], [procedure], replicates=1000, workers=1)
        seconds[procedure] = time.process_time() - start
        fits, failed = (int(study[name].sum()) for name in ("fits", "failed_fits"))
        print(f"{procedure:14}{seconds[procedure]:6.1f} s{fits:8,} fits{failed:8,} failed")
    print(f"ratio {seconds['schaefer-3ln'] / seconds['mp45']:.1f}")
