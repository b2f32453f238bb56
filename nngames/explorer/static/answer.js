// Shows the server's answer for one game: its equilibria, the networks' play and the diagram.

import { bestReplyDiagram, simplices } from "./diagrams.js";
import { $, html, tableRows } from "./page.js";

const DOTS = "Numbered dots are the equilibria, and those that coincide share one. The diamond is the networks' play.";
const TERMS = {
  extreme: "any other equilibrium is a mixture of some of these",
  "risk dominant": "the safe one, where players end who first expect the other to choose at random, and then adjust",
  "payoff dominant": "no equilibrium pays either player more",
  utilitarian: "no equilibrium pays more in sum",
  "logit limit": "where players end whose random errors slowly vanish",
  symmetric: "both players choose alike",
};

const unbroken = (text) => text.replaceAll(": ", ":\u00a0"); // An action stays beside its probability.

export function showAnswer(answer) {
  $("equilibria-heading").textContent = answer.heading;
  $("equilibria").replaceChildren(...tableRows(answer.lines.map((line) => line.map(unbroken))));
  $("remarks").replaceChildren(...answer.remarks.map((remark) => html("p", {}, remark)));
  const used = [answer.heading, ...answer.lines.map((line) => line.at(-1)), ...answer.remarks].join();
  const terms = Object.entries(TERMS).filter(([term]) => used.includes(term));
  $("terms").replaceChildren(...terms.map(([term, meaning]) => html("li", {}, html("i", {}, term), `: ${meaning}.`)));
  showPlay(answer);
  const draw = { "2,2": bestReplyDiagram, "3,3": simplices }[answer.actions.map((a) => a.length)];
  $("diagram").replaceChildren(...(draw ? draw(answer) : []));
  $("diagram-caption").textContent = draw ? DOTS : "There is a diagram for 2×2 and 3×3 games.";
}

function showPlay({ players, names, actions }) {
  $("play-note").textContent = players.error ??
    `These are the players ${players.source}, ${players.about}. ` +
    "A player's regret is how much more its best reply to the other would earn. " +
    `The closest equilibrium is #${players.closest + 1}.`;
  if (players.error) return $("play").replaceChildren();
  const mixture = (i) =>
    players.strategies[i].map((p, k) => html("div", {}, html("meter", { value: p, "aria-hidden": "true" }), unbroken(`${actions[i][k]}: ${p.toFixed(3)}`)));
  const lines = names.map((name, i) => [name, mixture(i), players.regrets[i].toFixed(4)]);
  $("play").replaceChildren(...tableRows([["Player", "Strategy", "Regret"], ...lines]));
}
