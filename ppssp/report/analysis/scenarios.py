"""What a report says of a plan that was made for scenarios."""

from collections.abc import Iterator

from ppssp.instances.errors import some_of
from ppssp.instances.result import Appraisal, Result
from ppssp.report.wording import counted, figure, figures, objective_words, percent
from ppssp.studies.levels import scenario_figures


def scenario_sentences(result: Result) -> Iterator[str]:
    if result.risk is None:
        return
    allowed = (
        f"It may fail with a chance of {100 * result.risk.chance:g}%" if result.risk.chance else "It must hold in all"
    )
    count = f"One plan for {counted(len(result.outcomes), 'scenario')}. " * bool(result.outcomes)
    yield f"{count}The objective is {objective_words(result.risk)}. {allowed}."
    if (sample := result.sample) is None:
        if failing := [f"{each.name} ({', '.join(each.broken)})" for each in result.outcomes if each.broken]:
            yield f"It passes a limit in {some_of(failing)}."
        if result.outcomes:
            yield "Projects' values and spending are shown at the mean of the scenarios."
        return
    yield f"The scenarios were drawn ({drawing_words(sample.distribution, sample.correlation)}, seed {sample.seed})."
    if sample.fresh and sample.fresh.failing[1] > result.risk.chance:
        yield (
            f"The plan is fitted to those, and fails in {percent(sample.fresh.failing[0])} of fresh ones. "
            "More scenarios or a lower risk bring that down."
        )
    if found := sample.perfect_information:
        amounts = figures([found.least, *filter(None, [found.most])])
        gain = " to ".join(dict.fromkeys(amounts)) if found.most is not None else f"at least {amounts[0]}"
        yield f"Knowing the scenario beforehand would add {gain} on average, judged on {found.scenarios:,} fresh ones."


def drawing_words(distribution: str, correlation: dict[str, float]) -> str:
    parts = [f"{value:g}" + f" within {key}" * (key != "all") for key, value in correlation.items()]
    return f"{distribution} deviations" + f", correlation {' and '.join(parts)}" * bool(parts)


def standing_columns(result: Result) -> dict[str, list[str]]:
    """The plan on its own scenarios and on fresh ones, and the nominal plan on those."""
    if not (own := scenario_figures(result)):
        return {}
    rows = {
        f"This plan, on its {len(result.outcomes):,}": [
            *map(figure, (result.objective, own["mean"], own["cvar"])),
            percent(own["trouble"]),
        ]
    }
    if (sample := result.sample) is not None:
        tested = {"This plan": sample.fresh, "The nominal plan": sample.nominal_plan}
        rows |= {f"{who}, on {sample.fresh_scenarios:,} fresh": _cells(each) for who, each in tested.items() if each}
    columns = zip(("Objective", "Mean", "CVaR", "Fails"), zip(*rows.values(), strict=True), strict=True)
    return {"Scenarios": list(rows)} | {heading: list(cells) for heading, cells in columns}


def _cells(appraisal: Appraisal) -> list[str]:
    values = (appraisal.objective, appraisal.mean, appraisal.cvar)
    return [*(figure(each[0]) for each in values), percent(appraisal.failing[0])]
