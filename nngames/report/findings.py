"""What a report says first, in plain words that are computed from its numbers."""

from collections.abc import Iterator

from nngames.evaluation.playing import lists_all_equilibria
from nngames.report import paper
from nngames.report.questions import RULE_NAMES
from nngames.report.results import Results


def findings(r: Results) -> list[str]:
    """Warnings, how near Nash play is, what it selects, and how that compares with the paper."""
    return [*_warnings(r), *_nash(r), *_selection(r), *_against_paper(r)]


def notes(r: Results) -> list[str]:
    """What a reader must know about the method."""
    lines = [f"Tested on {r['about.games']:,} fresh {r.size} games, uniform on the paper's space."]
    if seeds := r["about.seeds"]:
        listed = ", ".join(map(str, seeds))
        lines.append(f"Values are means over seeds {listed}, ± a 95% Student confidence interval.")
    if r["about.config.loss.joint"]:
        lines.append(
            "These players were trained on a joint objective, with gradients through all "
            "strategies. They are an amortised solver, not a model of learning."
        )
    if r["about.config.network.name"] == "rounds":
        lines.append(
            "This network scores candidate strategies against the game in every round, which the "
            "paper's networks cannot do. It is a different, stronger model of a player."
        )
    if built_in := r["about.built_in"]:
        names = ", ".join(built_in).replace("best_reply_", "best-reply ").replace("_", " ")
        lines.append(f"Built into the network, and so not learned: {names}.")
    if r["stag_hunt"] and r["about.config.network.input"] in (
        "canonical",
        "shortfalls",
        "unscaled",
    ):
        lines.append(
            "This input sorts actions by mean payoff, and the order flips at tracing's "
            "threshold in "
            "the stag hunt. A switch just there says more about the input than about learning."
        )
    if r["selection"] and not lists_all_equilibria(r.shape):
        lines.append(
            "Selection, rules and axioms use the first few thousand games, and know only each "
            "one's pure, traced and logit equilibria: that list may be incomplete."
        )
    return lines


def _warnings(r: Results) -> Iterator[str]:
    step, steps = r["about.step"], r["about.config.steps"]
    if steps and step < steps:
        yield f"Training is unfinished: these are the players at step {step:,} of {steps:,}."
    for group, where in [("all", ""), ("no_pure", " in games with no pure equilibrium")]:
        if (r[f"nash.{group}.mean"] or 0) > (r[f"nash.{group}.benchmark"] or 1) and not r[
            "signals"
        ]:
            yield f"Warning: play{where} is further from equilibrium than uniform play is."
            return


def _nash(r: Results) -> Iterator[str]:
    if r["signals"]:
        yield (
            f"With noise of deviation {r['signals.noise']:g}, interim regret is "
            f"{r['signals.mean']:.4f}, against {r['signals.uniform']:.2f} for a player who "
            "mixes uniformly."
        )
    elif r["nash"]:
        hardest = r["nash.no_pure.mean"]
        yield (
            f"Mean MaxReg, which is zero at a Nash equilibrium, is {r['nash.all.mean']:.4f}, "
            f"against {r['nash.all.benchmark']:.3f} for uniform play"
            + (
                f". It is {hardest:.4f} where no equilibrium is pure."
                if hardest is not None
                else "."
            )
        )
    unseen = {name: own for name, own in (r["shapes"] or {}).items() if own["seen"] is False}
    if unseen:
        values = [own["all"]["mean"] for own in unseen.values()]
        yield (
            f"In {len(unseen)} shapes not seen in training, mean MaxReg is {min(values):.4f} to "
            f"{max(values):.4f}."
        )


def _selection(r: Results) -> Iterator[str]:
    if (share := r["selection.risk_dominant"]) is not None:
        text = (
            f"Among several equilibria, play is nearest the risk-dominant one in {share:.0%} of "
            "games."
        )
        shares = {
            name: r[f"rules.overall.{name}.share"] or 0
            for name in RULE_NAMES
            if name not in ("true_potential", "uniform")
        }
        best = max(shares, key=lambda name: shares[name])
        if shares[best] > shares["tracing"] + 0.01:
            text += f" {RULE_NAMES[best]} fits better, with {shares[best]:.0%}."
        yield text
    if switch := r["stag_hunt.switch"]:
        yield f"In the stag hunt, the players give up the stag once the hare pays {switch:.2f}."


def _against_paper(r: Results) -> Iterator[str]:
    if r.experiment and r["nash"] and (published := r.published.get("nash.all.mean")):
        share = r.published.get("selection.risk_dominant")
        text = f"The paper reports a MaxReg of {published}"
        text += f" and {float(share):.0%} risk dominant" if share else ""
        if r.budget and r.budget.flops:
            text += (
                f", with {_times(paper.budget(r.experiment).flops / r.budget.flops)} the compute"
            )
        yield text + "."


def _times(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):,.10g} times"
