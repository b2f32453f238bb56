// The page on which a game is edited. The part of its address after "#" holds all its state.

import { bestReplyDiagram, simplices, slideCharts } from "./diagrams.js";
import { describe, drawEditor, markPayoffs, payoffInput, payoffs, resized, shapeOf } from "./editor.js";
import { $, addOptions, ask, asker, html, say, tableRows } from "./page.js";

const MARKS = "Numbered dots are the equilibria, and the diamond is the networks' play.";
const unbroken = (text) => text.replaceAll(": ", ":\u00a0"); // An action stays beside its probability.

const start = await ask("start");
let game, sliding, note = "", saving;

const askAnswer = asker("answer", (answer, _, isNewest) => {
  if (answer.error && !isNewest) return;
  document.body.classList.toggle("stale", Boolean(answer.error));
  say(answer.error ?? note, !answer.error);
  markPayoffs($("game"), answer.best_replies?.cells, answer.cell);
  if (answer.error) return;
  $("equilibria-heading").textContent = answer.heading;
  $("equilibria").replaceChildren(...tableRows(answer.lines.map((line) => line.map(unbroken))));
  $("remarks").replaceChildren(...answer.remarks.map((remark) => html("p", {}, remark)));
  showPlay(answer);
  const draw = { "2,2": bestReplyDiagram, "3,3": simplices }[answer.actions.map((a) => a.length)];
  $("diagram").replaceChildren(...(draw ? draw(answer) : []));
  $("diagram-caption").textContent = draw ? MARKS : "There is a diagram for 2×2 and 3×3 games.";
});

const askSlide = asker("slide", (slide, request, isNewest) => {
  if (slide.error) return;
  $("curves").replaceChildren(...slideCharts(slide, request.game));
  if (isNewest) Object.assign($("slider"), { min: slide.low, max: slide.high, step: slide.step, value: slide.value });
});

function showPlay({ players, names, actions }) {
  if (players.error) return $("play").replaceChildren(html("p", {}, players.error));
  const mixture = (i) =>
    players.strategies[i].map((p, k) => html("div", {}, html("meter", { value: p, "aria-hidden": "true" }), `${p.toFixed(3)} ${actions[i][k]}`));
  const lines = names.map((name, i) => [name, mixture(i), players.regrets[i].toFixed(4)]);
  const kind = players.joint ? "a jointly trained solver" : "independent learners";
  $("play").replaceChildren(
    html("table", { class: "list" }, tableRows([["Player", "Strategy", "Regret"], ...lines])),
    html("p", { class: "hint" },
      `These are the players ${players.source}, ${kind}. Regret is what a best reply would gain. ` +
      `The closest equilibrium is #${players.closest + 1}.`),
  );
}

function update() {
  const [rows, cols] = shapeOf(game), players = $("players").value;
  const cells = [0, 1].flatMap((player) =>
    Array.from({ length: rows * cols }, (_, k) => ({ player, row: Math.floor(k / cols), col: k % cols })));
  $("sliding").replaceChildren();
  addOptions($("sliding"), cells.map((cell) => describe(game, cell)), cells.map((cell) => JSON.stringify(cell)));
  $("sliding").value = JSON.stringify(sliding);
  const same = (classic) => JSON.stringify(resized(classic, ...shapeOf(classic))) === JSON.stringify(game);
  $("classic").value = start.classics.find(same)?.title ?? "";
  askAnswer({ game, players });
  askSlide({ game, players, ...sliding });
  clearTimeout(saving); // Browsers limit how often a page may change its address.
  saving = setTimeout(() => history.replaceState(null, "", `#${encodeURIComponent(JSON.stringify({ ...game, players }))}`), 100);
}

function load(loaded, said = "", shape = shapeOf(loaded)) {
  [game, sliding, note] = [resized(loaded, ...shape), { player: 0, row: shape[0] - 1, col: shape[1] - 1 }, said];
  [$("rows").value, $("cols").value] = shape;
  drawEditor($("game"), game, (cell) => {
    [sliding, note] = [cell ?? sliding, ""];
    update();
  });
  update();
}

function loadAddress() {
  const fallback = start.classics.find((classic) => classic.title === "Stag hunt");
  if (location.hash.length < 2) return load(fallback);
  try {
    const shared = JSON.parse(decodeURIComponent(location.hash.slice(1)));
    const [rows, cols] = shapeOf(shared);
    const isTable = (table) => table.length === rows && table.every((row) => Array.isArray(row) && row.length === cols);
    if (!isTable(shared.A) || !isTable(shared.B) || !cols || Math.max(rows, cols) > start.most_actions) throw new Error();
    $("players").value = start.players.includes(shared.players) ? shared.players : "";
    load(shared);
  } catch {
    load(fallback, "The address holds no whole game that this page can show. Was it cut short? Here is the stag hunt.");
  }
}

async function readPasted() {
  const before = JSON.stringify(game);
  const read = await ask("read", { text: $("pasted").value });
  if (read.error) say(read.error);
  else if (JSON.stringify(game) === before) load(read.game, read.notes.join(" "));
}

if (start.error) say(start.error);
else {
  const sizes = Array.from({ length: start.most_actions }, (_, i) => i + 1);
  addOptions($("classic"), start.classics.map((classic) => classic.title));
  addOptions($("players"), start.players);
  for (const id of ["rows", "cols"]) {
    addOptions($(id), sizes);
    $(id).addEventListener("change", () => load(game, "", [Number($("rows").value), Number($("cols").value)]));
  }
  $("classic").addEventListener("change", (event) => {
    const classic = start.classics.find(({ title }) => title === event.target.value);
    if (classic) load(classic);
  });
  $("players").addEventListener("change", update);
  $("read").addEventListener("click", readPasted);
  $("sliding").addEventListener("change", (event) => {
    sliding = JSON.parse(event.target.value);
    update();
  });
  $("slider").addEventListener("input", (event) => {
    const { player, row, col } = sliding;
    payoffs(game, player)[row][col] = payoffInput(player, row, col).value = event.target.value;
    update();
  });
  addEventListener("hashchange", loadAddress);
  loadAddress();
}
