"""What a study found, in at most 120 plain words: the answer, the worst failure, and what would overturn it."""

from typing import Any

from spatial_redfish.management.metrics import BIOMASS
from spatial_redfish.results import findings
from spatial_redfish.results.cautions import untaken_landings
from spatial_redfish.results.scoring import ALL_STOCKS
from spatial_redfish.results.standings import Standing, Summary, room
from spatial_redfish.results.words import uncapitalised

MOST_WORDS = 120
UNSTEADY = 0.3
"""A yearly variation of the catch beyond this is a cost that the verdict must own."""


def verdict(summary: Summary) -> list[str]:
    """Its paragraphs. Labels are cut short if that is the only way to keep to the limit."""
    for longest in (20, 12, 8, 5, 3, 1):
        paragraphs = [" ".join(filter(None, each)) for each in _Verdict(summary, longest).paragraphs()]
        if len(" ".join(paragraphs).split()) <= MOST_WORDS:
            break
    return [each for each in paragraphs if each]


class _Verdict:
    def __init__(self, summary: Summary, longest: int) -> None:
        self.summary, self.say, self.longest = summary, summary.say, longest
        self.safe, self.unsafe = summary.ranked()
        self.standings = summary.standings(summary.judged)

    def paragraphs(self) -> list[list[str]]:
        summary, say = self.summary, self.say
        if summary.all_failed:
            return [[say("Every procedure stopped with an error, so nothing was scored.")]]
        if not summary.has_objectives:
            lines = findings.extremes(summary, self._cut)[: min(self.longest, 3)]
            return [
                [say("This study has no pass marks: it compares abundance and catch.")],
                *([x] for x in lines),
                self._doubts(),
            ]
        return [self._answer(), [self._cost()], [self._failure()], [self._overturn(), *self._doubts()]]

    def _answer(self) -> list[str]:
        summary, say, count = self.summary, self.say, len(self.summary.judged)
        scope = (
            say("in all {n} core models", n=count) if count > 1 else say("under {x}", x=self._model(summary.judged[0]))
        )
        scope = say("in both core models") if count == 2 else scope
        if len(self.standings) == 1 and not (only := self.standings[0]).failed:
            values = {"name": self._procedure(only), "scope": scope, "catch": self._catch(only)}
            if only.outcome == "passes":
                return [say("{name} meets every objective {scope}, and lands {catch}.", **values)]
            return [say("{name} does not meet every objective {scope}. It lands {catch}.", **values)]
        if not self.safe:
            return [say("No procedure that fishes meets every objective {scope}.", scope=scope)]
        values = {"name": self._procedure(self.safe[0]), "scope": scope, "catch": self._catch(self.safe[0])}
        if len(self.safe) == 1:
            return [say("Only {name} fishes and meets every objective {scope}. It lands {catch}.", **values)]
        return [
            say(
                "{name} is the best of {n} procedures that meet every objective {scope}. It lands {catch}.",
                n=len(self.safe),
                **values,
            )
        ]

    def _catch(self, standing: Standing) -> str:
        summary, say = self.summary, self.say
        if summary.goal_name == "median_catch":
            return say(
                "{x} {unit} a year on average in a typical future", x=say.amount(standing.goal), unit=summary.unit
            )
        mean = say("{x} {unit} a year on average", x=say.amount(standing.mean_catch), unit=summary.unit)
        if summary.goal_name == "mean_catch" or (summary.goal.unit == BIOMASS and standing.goal == standing.mean_catch):
            return mean
        goal = self._cut(uncapitalised(say.label(summary.goal.label)))
        return say("{catch} ({goal}: {x})", catch=mean, goal=goal, x=summary.value(summary.goal, standing.goal))

    def _cost(self) -> str:
        if not self.safe or not (swing := self.safe[0].means.get("catch_variation", 0)) > UNSTEADY:
            return ""
        return self.say("But its catch swings by {x} from year to year.", x=self.say.percent(swing))

    def _failure(self) -> str:
        if not self.unsafe:
            return ""
        say, worst = self.say, self.unsafe[-1]
        miss = self._score(worst.misses.iloc[0])
        if len(self.standings) == 1:
            return say("Its worst miss is on {miss}.", miss=miss)
        if len(self.unsafe) == 1:
            return say("{name} fails on {miss}.", name=self._procedure(worst), miss=miss)
        if len(self.unsafe) == len(self.standings):
            return say("The worst is {name}, on {miss}.", name=self._procedure(worst), miss=miss)
        return say(
            "Of the {all} tried, {n} fail. The worst is {name}, on {miss}.",
            all=len(self.standings),
            n=len(self.unsafe),
            name=self._procedure(worst),
            miss=miss,
        )

    def _score(self, row: Any) -> str:
        summary, metric = self.summary, self.summary.definitions[row["metric"]]
        value = summary.value(metric, row["value"])
        if row["stock"] != ALL_STOCKS:
            value = self.say("{x} for {stock}", x=value, stock=self._cut(summary.labels[row["stock"]]))
        label = self.say.quoted(self._cut(self.say.label(metric.label)))
        return self.say("{metric}: {x} (needed: {mark})", metric=label, x=value, mark=summary.mark(metric))

    def _overturn(self) -> str:
        """Where it is weakest: outside the core models, by the luck of the simulation, or at its narrowest margin."""
        summary, say = self.summary, self.say
        if not self.safe:
            return self._rescue()
        best, others = self.safe[0], [model for model in summary.scored if model not in summary.judged]
        outside = next((x for x in summary.standings(others) if x.procedure == best.procedure), None)
        if outside is not None and len(outside.misses):
            return say(
                "The verdict falls if {model} is the true model: {name} fails there.",
                model=self._model(outside.misses["model"].iloc[0]),
                name=self._procedure(best),
            )
        table = summary.metrics
        rows = table[(table["procedure"] == best.procedure) & table["model"].isin(summary.judged)].dropna(
            subset="passed"
        )
        margins = room(rows, summary.definitions)[rows["value"].ne(1) & rows["value"].ne(0)]
        if margins.empty:
            return say("A harsher world than those simulated could overturn this.")
        row = rows.loc[margins.idxmin()]
        values = {"name": self._procedure(best), "model": self._model(row["model"])}
        if not self.unsafe or row["metric"] != self.unsafe[-1].misses["metric"].iloc[0]:  # not named just above
            return say(
                "A world harsher than {model} could overturn this: there {name} comes nearest to failing on {score}.",
                score=self._score(row),
                **values,
            )
        metric = summary.definitions[row["metric"]]
        return say(
            "A world harsher than {model} could overturn this: there {name} scores {x} (needed: {mark}).",
            x=summary.value(metric, row["value"]),
            mark=summary.mark(metric),
            **values,
        )

    def _rescue(self) -> str:
        fishing, say = [each for each in self.unsafe if each.mean_catch > 0], self.say
        if len(fishing) < len(self.unsafe):
            return say("Even no fishing fails, so only other objectives or models could change this.")
        if not fishing:
            return ""
        nearest = min(fishing, key=lambda each: each.misses["model"].nunique())
        if len(failing := nearest.misses["model"].unique()) == 1 < len(self.summary.judged):
            values = {"name": self._procedure(nearest), "model": self._model(failing[0])}
            return say("{name} would pass if {model} were ruled out.", **values)
        return say("A more cautious procedure, or evidence of a more productive stock, could change this.")

    def _doubts(self) -> list[str]:
        say, study, found = self.say, self.summary.study, []
        if study.sizes["replicate"] < 100:
            found.append(say("So few simulated futures give only a rough idea."))
        elif any(each.close_call for each in (self.safe or self.unsafe)[:1]):
            found.append(say("It is a close call, which more simulated futures could change."))
        elif self.safe and any(each.close_call and each.goal > self.safe[0].goal for each in self.unsafe):
            found.append(say("A procedure with more catch only just fails, and more simulated futures could pass it."))
        if untaken_landings(study):
            found.append(say("A model's stock cannot yield its past landings."))
        if broken := int(study["failed"].any("model").sum()):
            found.append(say("Procedures that stopped with an error: {n}.", n=broken))
        return found

    def _procedure(self, standing: Standing) -> str:
        return self.say.quoted(self._cut(self.summary.procedure_labels[standing.procedure]))

    def _model(self, name: str) -> str:
        return self.say.quoted(self._cut(self.summary.model_labels[name]))

    def _cut(self, text: str) -> str:
        words = text.split()
        return text if len(words) <= self.longest else " ".join(words[: self.longest]) + "…"
