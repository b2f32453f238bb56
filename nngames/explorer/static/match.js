// The page on which a person plays the networks. The server keeps the games and the score.

import { $, addOptions, ask, asker, html, say, tableRows } from "./page.js";

const column = (index) => "ABCDEFGH"[index];
const signed = (value) => `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(2)}`;

let busy = false, trouble = "", focusedRow = null;

const askState = asker("match", (state) => {
  say(state.error ?? trouble);
  [busy, trouble] = [false, ""];
  if (state.error) return $("round").replaceChildren();
  $("round-heading").textContent = `Game ${state.score.games + 1}, against the players ${state.players}`;
  $("saved").textContent = `Each choice is saved in ${state.file}, which nngames people can read.`;
  showRound(state.next);
  showScore(state.score);
  showHistory(state.history, state.score.games);
});

function refresh() {
  sessionStorage.setItem("match", JSON.stringify([$("shape").value, $("players").value]));
  askState({ shape: $("shape").value, players: $("players").value });
}

async function act(route, request) {
  if (busy) return;
  busy = true;
  trouble = (await ask(route, request)).error ?? "";
  refresh();
}

function showRound({ name, payoffs: [mine, theirs] }) {
  const choose = (row) => (event) => {
    if (event.detail > 1) return; // The second click of a double click would land on the next game.
    focusedRow = row;
    act("choose", { name, row });
  };
  const once = (event) => event.repeat && event.key === "Enter" && event.preventDefault();
  const buttons = mine.map((_, row) => html("button", { type: "button", click: choose(row), keydown: once }, `Row ${row + 1}`));
  $("round").replaceChildren(
    html("tr", {}, html("th"), mine[0].map((_, col) => html("th", { scope: "col", class: "col" }, column(col)))),
    ...mine.map((line, row) =>
      html("tr", {}, html("th", { scope: "row" }, buttons[row]), line.map((payoff, col) =>
        html("td", {}, html("b", { class: "row" }, payoff), ", ", html("span", { class: "col" }, theirs[row][col]))))),
  );
  buttons[focusedRow]?.focus();
  focusedRow = null;
}

function showScore({ games, you, network, lead, half_width: halfWidth }) {
  const totals = { Games: games, You: you, "A network in your seat": network.toFixed(1) };
  $("score").replaceChildren(...Object.entries(totals).map(([name, total]) => html("div", {}, html("dt", {}, name), html("dd", {}, total))));
  const interval = halfWidth === null
    ? "There is no interval until your results differ."
    : `Its 95% interval is ${signed(lead - halfWidth)} to ${signed(lead + halfWidth)}.`;
  $("lead").textContent = games ? `Your lead over that network is ${signed(lead)} in a game. ${interval}` : "";
}

function showHistory(history, games) {
  const lines = history.map((past, age) => {
    const address = `/#${encodeURIComponent(JSON.stringify({ A: past.payoffs[0], B: past.payoffs[1], player_names: ["You", "Opponent"], col_actions: past.payoffs[0][0].map((_, col) => column(col)) }))}`;
    return [html("a", { href: address, "aria-label": `Explore game ${games - age}` }, games - age), `${past.row + 1}, ${column(past.col)}`, past.you, past.opponent, past.network.toFixed(1)];
  });
  $("history").replaceChildren(...tableRows([["Game", "Choices", "You", "Opponent", "Network"], ...lines]));
  const [last] = history;
  $("last").textContent = last
    ? `In game ${games} you chose row ${last.row + 1}, and your opponent column ${column(last.col)}. ` +
      `You earned ${last.you}, where a network would have earned ${last.network.toFixed(1)}.`
    : "";
}

const start = await ask("start");
if (start.error) say(start.error);
else {
  addOptions($("shape"), start.match_shapes);
  addOptions($("players"), start.players);
  const [shape, players] = JSON.parse(sessionStorage.getItem("match") ?? "[]");
  if (start.match_shapes.includes(shape)) $("shape").value = shape;
  if (start.players.includes(players)) $("players").value = players;
  for (const id of ["shape", "players"]) $(id).addEventListener("change", refresh);
  $("restart").addEventListener("click", () => act("restart"));
  refresh();
}
