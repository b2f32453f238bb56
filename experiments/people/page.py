"""The page of the `people` command."""

from nngames.evaluation.statistics import Numbers
from nngames.report.drawing import BLUE, COLOURS, GREY, Plot, finish, panels, share_legend
from nngames.report.output import Page
from nngames.report.table import Row, Table, number

_MODELS = {
    "uniform": "Uniform play",
    "mean": "Mean shares",
    "nash": "Nash with errors",
    "logit": "Logit equilibrium",
    "level_k": "Quantal level-k",
    "networks": "Networks, each at its fitted step",
    "trained_networks": "Networks, at the last step",
    "level_k_biased": "Level-k, favouring the first action",
    "networks_biased": "Networks, favouring the first action",
}
_LINES = ("networks", "uniform", "nash", "logit", "level_k")
_ERRORS = {"mse": "Squared error of a share", "loss": "Loss for a choice, nats"}
_EARNINGS = {
    "people": "People against people",
    "network_against_people": "A network against people",
    "two_networks": "A network against a network",
    "gain_against_people": "The network's gain against people",
    "gain_together": "The gain of two networks over two people",
}


def people_page(numbers: Numbers) -> Page:
    about = numbers["about"]
    networks = (
        f"The networks are the given players ({', '.join(about['players'])}). Their errors are "
        "means over those, and only a power and a share of uniform play are fitted."
        if about["players"]
        else f"The networks never saw a human choice. Their errors are means over {about['seeds']} "
        "seeds, and only their training step, a power and a share of uniform play are fitted."
    )
    notes = [
        f"{about['choices']:,} choices in {about['games']:,} games of {about['data']}, with "
        f"payoffs normalised. All fitting is by likelihood, inside {about['folds']} folds that "
        "keep a game's roles and repeats together. Intervals are 95%, over games and seeds.",
        networks,
        *about["left_out"],
    ]
    earnings = [_earnings(numbers["earnings"])] if numbers["earnings"] else []
    curve = [_by_step(numbers)] if _fits_step(numbers) else []
    blocks: list[Plot | Table] = [*curve, _errors(numbers), *earnings]
    return Page("Networks and people", _answers(numbers), notes, blocks)


def _fits_step(numbers: Numbers) -> bool:
    return len(numbers["by_step"]["step"]) > 1


def _answers(numbers: Numbers) -> list[str]:
    models, gap = numbers["models"], numbers["networks_less_level_k"]
    verdict = _verdict(
        -gap["mse"], gap["mse_half_width"], "better than", "worse than", "about as well as"
    )
    lines = ["Warning: the choices are shuffled, as a check."] * numbers["about"]["shuffled"]
    last = f" At their last step, they get {models['trained_networks']['mse']:.4f}."
    lines += [
        f"Networks at about step {models['networks']['fitted']['step']:,.0f} predict people "
        f"{verdict} quantal level-k: a held-out squared error of {models['networks']['mse']:.4f} "
        f"against {models['level_k']['mse']:.4f}.{last * _fits_step(numbers)}"
    ]
    if by_seed := models["networks"].get("mse_by_seed"):
        better = sum(error < models["level_k"]["mse"] for error in by_seed)
        lines.append(
            f"That is the mean of {len(by_seed)} seeds, which range from {min(by_seed):.4f} to "
            f"{max(by_seed):.4f}. The networks beat level-k in {better} of them."
        )
    else:
        flag = "--players" if numbers["about"]["players"] else "--seeds"
        lines.append(
            f"Warning: this is one seed, and seeds can differ widely. Give {flag} several."
        )
    if earnings := numbers["earnings"]:
        for key, claim in [
            ("gain_against_people", "Against these people, a trained network earns {} people do"),
            ("gain_together", "Two trained networks earn {} two people"),
        ]:
            gain, error = earnings[key]["mean"], earnings[key]["half_width"]
            verdict = _verdict(gain, error, "more than", "less than", "about as much as")
            lines.append(f"{claim.format(verdict)}: {gain:+.3f} of the range of payoffs.")
    return lines


def _verdict(gain: float, error: float | None, more: str, less: str, same: str) -> str:
    return same if error is None or abs(gain) <= error else more if gain > 0 else less


def _errors(numbers: Numbers) -> Table:
    def row(label: str, errors: Numbers) -> Row:
        fitted = ", ".join(
            f"{k.replace('_', ' ')} {v:{',.0f' if v >= 100 else '.3g'}}"
            for k, v in list(errors.get("fitted", {}).items())[:3]
        )
        return Row(
            label, [*(number(errors[k], errors.get(f"{k}_half_width")) for k in _ERRORS), fitted]
        )

    names = [name for name in _MODELS if name != "networks" or _fits_step(numbers)]
    rows = [row(_MODELS[name], numbers["models"][name]) for name in names]
    rows += [
        row("Noise floor", numbers["noise_floor"]),
        row("Networks less level-k", numbers["networks_less_level_k"]),
    ]
    caption = "The floor is what the true shares would get. Fitted values are medians over folds."
    if numbers["noise_floor"]["mse"] is None:
        caption += " The floor is unknown here, since most games have only one choice in a role."
    return Table("errors", "Held-out error", caption, [*_ERRORS.values(), "Fitted"], rows)


def _earnings(earnings: Numbers) -> Table:
    rows = [
        Row(label, [number(earnings[k]["mean"], earnings[k]["half_width"])])
        for k, label in _EARNINGS.items()
    ]
    caption = (
        f"Mean payoff as a share of a player's range, in the {earnings['cases']:,} roles whose "
        "opponents were observed too. The networks are those of the last step."
    )
    return Table("earnings", "The paper's two conjectures", caption, ["Payoff"], rows)


def _by_step(numbers: Numbers) -> Plot:
    figure, axes = panels(2, 10, 4)
    for panel, (key, label) in zip(axes, _ERRORS.items(), strict=True):
        errors, label_all = numbers["by_step"][key], "Networks, all stopped at this step"
        panel.plot(numbers["by_step"]["step"], errors, ".-", color=BLUE, label=label_all)
        for name, colour in zip(_LINES, COLOURS, strict=False):
            panel.axhline(
                numbers["models"][name][key], color=colour, linestyle="--", label=_MODELS[name]
            )
        if (floor := numbers["noise_floor"][key]) is not None:
            panel.axhline(floor, color=GREY, linestyle=":", label="Noise floor")
        panel.set(xscale="log")
        finish(panel, "Training step", label)
    share_legend(figure, axes, columns=4)
    caption = (
        "Held-out error, so lower is better. The curve stops all seeds at one step. The dashed "
        "lines are rows of the table, where each seed stops at the step that fits it best."
    )
    return Plot("error_by_step", "Error against training step", caption, figure)
