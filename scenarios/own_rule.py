"""A rule of your own: take 1% of the large fish in both surveys, and shut Unit 1 when its index is low."""

import numpy as np

import spatial_redfish as sr


def cautious(seen: sr.Observations) -> sr.Decision:
    """1% of both large-fish indices; Unit 1 shuts below 100 kt."""
    # An index is (replicate, year, species). Unit 2 is surveyed every other year, so it has gaps.
    unit1 = seen.index("unit1", large=True)[:, -3:].sum(axis=2).mean(axis=1)
    unit2 = np.nanmean(seen.index("unit2", large=True)[:, -4:].sum(axis=2), axis=1)
    return sr.Decision(limit=0.01 * (unit1 + unit2), closures=[("unit1", unit1 < 100)])


if __name__ == "__main__":
    study = sr.evaluate(["gulf", "gulf-static"], ["mp45", cautious], replicates=100)
    scores = sr.metrics_table(study).query("metric in ['below_u_msy', 'mean_catch']")
    print("Simulated results")
    print(scores.pivot(index=["model", "procedure"], columns=["metric", "stock"], values="value").round(2))
