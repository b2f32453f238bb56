// The report on the player's own choices.

import { $, html, range, signed, tableRows } from "./page.js";

const KINDS = {
  dominated: "A dominated row",
  some_equilibrium: "Any of the equilibria",
  risk_dominant: "The risk-dominant one",
  payoff_dominant: "The payoff-dominant one",
  safe_in_conflict: "The risk-dominant one, where those two differ",
};
const MODELS = {
  random: ["random choice", "Takes each row equally often."],
  position: ["one position", "Takes the row in the same place, whatever it pays."],
  highest: ["the highest payoff", "Takes the row that holds the highest payoff."],
  safest: ["the safest row", "Takes the row whose worst payoff is highest."],
  level_1: ["level 1", "Takes the row with the best average."],
  level_2: ["level 2", "Makes the best reply to level 1."],
  level_3: ["level 3", "Makes the best reply to level 2."],
  logit: ["logit", "Takes better rows more often, and expects the same of the other."],
  equilibrium: ["equilibrium", "Plays the risk-dominant equilibrium."],
  networks: ["the networks", "Plays as a network in your seat does."],
};

const percent = (share) => `${Math.round(100 * share)}%`;
const counted = (games) => (games === 1 ? "1 game" : `${games.toLocaleString("en")} games`);
const list = (words) => new Intl.ListFormat("en").format(words);

export function showOwnPlay(report) {
  $("report").hidden = !report.games;
  const part = report.stored > report.games ? "the last " : "", more = report.is_whole ? "" : " Adding earlier ones…";
  $("report-basis").textContent = report.error ??
    (report.games ? `From your choices in ${part}${counted(report.games)}.${more}` : "Play a game, and this will describe your play.");
  if (!report.games) return;
  showEarnings(report.earnings);
  showKinds($("dominated"), report.kinds, ["dominated"]);
  showKinds($("selection"), report.kinds, Object.keys(KINDS).slice(1));
  showModels(report);
}

function showEarnings({ you, networks, equilibrium }) {
  const line = (name, { mean, lead, interval }) => [name, mean.toFixed(2), signed(lead), range(interval)];
  $("earnings").replaceChildren(...tableRows([
    ["In your seat", "A game", "Your lead", "95% interval"],
    ["You", you.mean.toFixed(2), "", ""], line("A network", networks), line("An equilibrium player", equilibrium),
  ]));
}

function showKinds(table, kinds, names) {
  const lines = names.map((name) => {
    const { games, you, interval, networks, random } = kinds[name];
    if (!games) return [KINDS[name], "no such game yet", "", ""];
    const shares = html("div", { class: "hint" }, `(${interval.map(percent).join("\u00a0to\u00a0")})`);
    return [KINDS[name], [`${you} of ${games}`, shares], percent(networks), percent(random)];
  });
  table.replaceChildren(...tableRows([["Choice", "You (95% interval)", "Network", "By chance"], ...lines]));
}

function showModels({ models, fits, games }) {
  const [best, ...others] = models.filter((model) => model.plausible).map((model) => MODELS[model.name][0]);
  const chance = (p) => (p > 0.99 ? "over 99%" : p < 0.01 ? "under 1%" : percent(p));
  const doubt = others.length
    ? `After ${counted(games)} that is uncertain: ${list(others)} cannot be ruled out.`
    : "The others together have a probability under 5%.";
  $("verdict").textContent = fits
    ? `Of these models, ${best} ${best === "the networks" ? "fit" : "fits"} you best. ${doubt}`
    : "None of these models fits you. Your choices follow a pattern, or a mixture of patterns, that none of them has.";
  const lines = models.map(({ name, predicted, probability }) => [html("b", {}, MODELS[name][0]), MODELS[name][1], percent(predicted),
    [html("meter", { value: probability, "aria-hidden": "true" }), html("div", {}, chance(probability))]]);
  const table = [["Model", "How it plays", "Predicts", "Probability"], ...lines];
  $("models").replaceChildren(...tableRows(table.map((line) => line.slice(0, fits ? 4 : 3))));
}
