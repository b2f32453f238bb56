// The page on which a person plays the networks. The server keeps the match and the score.

import { showOwnPlay } from "./own_play.js";
import { $, addressOf, html, markWideTables, range, say, setOptions, signed, stored, tableRows } from "./page.js";
import { ask, asker } from "./server.js";

// A choice or a new match waits here until the server has it, through a reload too.
const outbox = stored("localStorage", "outbox");
const lastChosen = stored("sessionStorage", "chosen"); // That game stays until the player moves on.
const column = (index) => "ABCDEFGH"[index];
const unsent = () => outbox.get() ?? [];

let match = null, isSending = false, toFocus = null;

const askReport = asker("report", (report, _, isNewest) => {
  showOwnPlay(report);
  if (isNewest && report.games && !report.is_whole) updateReport();
});

/** Sends what is waiting, in order, and then shows the match as the server has it. */
async function synchronise() {
  if (isSending) return;
  isSending = true;
  let trouble = "", state;
  do {
    for (let first; (first = unsent()[0]);) {
      const isUnsent = () => unsent().some(({ id }) => id === first.id); // Another tab may send it.
      trouble = (await ask(first.route, first, isUnsent))?.error ?? trouble;
      outbox.set(unsent().filter(({ id }) => id !== first.id));
    }
    state = await ask("match");
  } while (unsent().length);
  isSending = false;
  if (state.error) return say(state.error);
  const isNew = JSON.stringify([state.number, state.shape, state.players]) !== JSON.stringify([match?.number, match?.shape, match?.players]);
  match = state;
  say(trouble || (match.next ? "" : `The players ${match.players} are no longer offered. Begin a new match.`));
  if (isNew) showMenus(match.shape, match.players);
  showGame();
  showScore();
  showHistory();
  updateReport();
}

function send(route, request) {
  outbox.set([...unsent(), { ...request, route, id: String(Math.random()) }]);
  showGame();
  synchronise();
}

function choose(row) {
  lastChosen.set(match.next.name);
  toFocus = "last"; // Not a button, so that a second Enter does nothing.
  send("choose", { name: match.next.name, row });
}

function moveOn() {
  lastChosen.set(null);
  toFocus = "round-heading";
  showGame();
}

function beginMatch() {
  lastChosen.set(null);
  $("settings-note").textContent = "";
  send("restart", { shape: $("shape").value, players: $("players").value });
}

/** Offers only the players that can play the size. */
function showMenus(shape, players) {
  const [size, names] = match.offers.find(([offered]) => offered === shape) ?? match.offers[0];
  setOptions($("shape"), match.offers.map(([offered]) => offered));
  setOptions($("players"), names.map((name) => match.labels[name]), names);
  [$("shape").value, $("players").value] = [size, names.includes(players) ? players : names[0]];
  const isSame = size === match.shape && $("players").value === match.players;
  $("settings-note").textContent = isSame ? "" : "A match keeps its size and its opponent. Press New match to play with these.";
}

function onMenu() {
  showMenus($("shape").value, $("players").value);
  if (!match.score.games && !unsent().some(({ route }) => route === "choose")) beginMatch();
}

function showGame() {
  const played = match.history.find(({ name }) => name === lastChosen.get());
  const game = played ?? match.next, pending = unsent().find(({ name }) => name === game?.name);
  const number = match.score.games + (played ? -match.history.indexOf(played) : 1);
  const isBeginning = unsent().some(({ route }) => route === "restart");
  $("round-heading").textContent = isBeginning ? "Beginning a new match…"
    : `Game ${number}, ${match.shape}, against the players ${match.players}`;
  $("saved").textContent = `This is match ${match.number}, against ${match.labels[match.players] ?? match.players}. Each choice is saved in ${match.file}.`;
  drawTable(isBeginning ? null : game, played?.row ?? pending?.row, played?.col);
  $("last").textContent = played
    ? `You chose row ${played.row + 1}, and your opponent column ${column(played.col)}. You earned ${played.you}, ` +
      `and your opponent ${played.opponent}. A network in your seat would have earned ${played.network.toFixed(1)}.`
    : pending ? `You chose row ${pending.row + 1}. Saving it…` : "";
  $("next").hidden = !played;
  $(toFocus)?.focus({ preventScroll: true });
  toFocus = null;
}

function drawTable(game, chosenRow, chosenCol) {
  const [mine, theirs] = game?.payoffs ?? [[[]]];
  const shown = JSON.stringify([game?.name, chosenRow, chosenCol]);
  if ($("round").dataset.shown === shown) return; // Drawing it again would take the focus away.
  $("round").dataset.shown = shown;
  if (!game) return $("round").replaceChildren();
  const marks = (row, col) => [row === chosenRow && "yours", col === chosenCol && "theirs"].filter(Boolean).join(" ");
  const tick = (text, isChosen) => (isChosen ? `✓\u00a0${text}` : text);
  const button = (row) => {
    const press = html("button", { type: "button", click: () => choose(row) }, tick(`Row ${row + 1}`, row === chosenRow));
    return Object.assign(press, { disabled: chosenRow !== undefined });
  };
  $("round").replaceChildren(
    html("tr", {}, html("td", { class: "corner" }), mine[0].map((_, col) => html("th", { scope: "col", class: "col" }, tick(column(col), col === chosenCol)))),
    ...mine.map((line, row) =>
      html("tr", {}, html("th", { scope: "row" }, button(row)), line.map((payoff, col) =>
        html("td", { class: marks(row, col) }, html("b", { class: "row" }, payoff), ", ", html("span", { class: "col" }, theirs[row][col]))))),
  );
}

function showScore() {
  const { games, you, network, lead, interval } = match.score;
  const totals = { Games: games, You: you, "A network in your seat": network.toFixed(1) };
  $("score").replaceChildren(...Object.entries(totals).map(([name, total]) => html("div", {}, html("dt", {}, name), html("dd", {}, total))));
  $("lead").textContent = games
    ? `Your lead over that network is ${signed(lead)} a game. Over many games it would be from ${range(interval)}, with 95% confidence.`
    : "";
}

function showHistory() {
  const lines = match.history.map((past, age) => {
    const [A, B] = past.payoffs, number = match.score.games - age;
    const game = { A, B, player_names: ["You", "Opponent"], col_actions: A[0].map((_, col) => column(col)), players: match.players };
    const link = html("a", { href: addressOf(game), "aria-label": `Open in Explore: game ${number}` }, "Open in Explore");
    return [number, `${past.row + 1}, ${column(past.col)}`, `${past.you}, ${past.opponent}`, past.network.toFixed(1), link];
  });
  $("history-section").hidden = !lines.length;
  $("history").replaceChildren(...tableRows([["Game", "Choices", "Payoffs", "Network", "Link"], ...lines]));
}

function updateReport() {
  askReport({ match: $("scope").value === "match" ? match.number : null });
}

// A click changes the page, so the second of a double click would land on whatever moved there.
addEventListener("click", (event) => {
  if (event.detail < 2 || !event.target.closest("a, button")) return;
  event.preventDefault();
  event.stopPropagation();
}, { capture: true });
markWideTables();
await synchronise();
if (match) {
  for (const id of ["shape", "players"]) $(id).addEventListener("change", onMenu);
  $("scope").addEventListener("change", updateReport);
  $("restart").addEventListener("click", beginMatch);
  $("next").addEventListener("click", moveOn);
  // Another tab may have played meanwhile.
  for (const kind of ["focus", "pageshow"]) addEventListener(kind, synchronise);
  addEventListener("storage", ({ key }) => key === "outbox" && synchronise());
}
