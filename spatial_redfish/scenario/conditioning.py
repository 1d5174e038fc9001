"""Settings for fitting a scenario to data."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from spatial_redfish.scenario.base import Misplaced, Positive, Settings, Span


class Estimate(Settings):
    """Settings to estimate, and their prior."""

    settings: Annotated[list[str], Field(min_length=1)]
    """Dotted paths, in which * is any name."""
    shared: bool = False
    """Move them all together, as one parameter."""
    year_classes: Span | None = None
    """For strengths: which to estimate."""
    each_year: bool = True
    """For strengths: one parameter for each year class, rather than one for all."""
    mean: float | None = None
    """The mean of a normal prior on the value itself. Without it, the prior is centred on the scenario's value."""
    sd: Positive = 1.0
    """The prior's standard deviation: of the value if there is a mean, and otherwise of its log or logit."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        strengths = [path.endswith(".strengths") for path in self.settings]
        if any(strengths) and not (all(strengths) and self.year_classes and self.mean is None):
            raise Misplaced("year_classes", "strengths need it, and take no mean and no other settings. Mend that.")
        return self


class Conditioning(Settings):
    """How `condition` fits this scenario. The defaults are those of McAllister et al. 2021, Tables D.2 and D.8."""

    landings_cv: Annotated[float, Field(ge=0.01, le=1)] = 0.1
    """Of each year's landings. Assumed: the paper takes them as exact, which makes the posterior a knife edge."""
    index_cv: Positive = 0.25
    """Of an index whose file gives none."""
    survey_lengths: Positive = 25.0
    """The effective sample size of a year's survey lengths."""
    fishery_lengths: Positive = 5.0
    """That of a year's landed lengths."""
    estimate: dict[str, Estimate] = Field(default_factory=dict)
    """By default: stock size, steepness, catchability, year-class strengths and any contraction."""
