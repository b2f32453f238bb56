// The table in which a game is edited. A game has the keys that `nngames play --json` writes.

import { $, html } from "./page.js";

const SEATS = ["row", "col"];

export const shapeOf = (game) => [game.A.length, game.A[0].length];
export const payoffs = (game, player) => (player ? game.B : game.A);

/** The game with this shape, and with text in every place. What it lacks comes from `spare`. */
export function resized(game, rows, cols, spare = {}) {
  const range = (count, item) => Array.from({ length: count }, (_, i) => item(i));
  const list = (key, count, other) => range(count, (i) => String(game[key]?.[i] ?? spare[key]?.[i] ?? other(i)));
  const table = (key) => range(rows, (i) => range(cols, (j) => String(game[key][i]?.[j] ?? spare[key]?.[i]?.[j] ?? 0)));
  return {
    player_names: list("player_names", 2, (i) => ["Row", "Column"][i]),
    row_actions: list("row_actions", rows, (i) => i + 1),
    col_actions: list("col_actions", cols, (j) => j + 1),
    A: table("A"),
    B: table("B"),
  };
}

export function describe(game, { player, row, col }) {
  return `${game.player_names[player]} at ${game.row_actions[row]}, ${game.col_actions[col]}`;
}

export const payoffInput = (player, row, col) => $(`p${player}-${row}-${col}`);

/** A field lies over a hidden copy of its text, which makes it as large as that text. */
export function setText(input, text) {
  input.parentElement.dataset.text = text;
  if (input.value !== text) input.value = text;
  fit();
}

/** Puts each cell's payoffs one above the other, if the table is too wide otherwise. */
function fit() {
  const table = $("game");
  table.classList.remove("stacked");
  table.classList.toggle("stacked", table.parentElement.scrollWidth > table.parentElement.clientWidth);
}

addEventListener("resize", fit);

/** Fills the table with fields that change `game`, and then call `changed` with their id and cell. */
export function drawEditor(game, changed) {
  const field = (list, index, id, style, label, cell) => {
    const input = html(cell ? "input" : "textarea", { // A label may wrap, and a number may not.
      id, autocomplete: "off", spellcheck: "false", "aria-label": label,
      keydown: (event) => event.key === "Enter" && event.preventDefault(),
      input: () => {
        setText(input, (list[index] = input.value.replaceAll("\n", " ")));
        changed(id, cell);
      },
    });
    input.value = list[index];
    return html("span", { class: `field ${style}`, "data-text": list[index] }, input);
  };
  const name = (player) =>
    field(game.player_names, player, `name${player}`, `name ${SEATS[player]}`, `Name of player ${player + 1}`);
  const action = (player, index) =>
    html("th", { scope: SEATS[player] },
      field(game[`${SEATS[player]}_actions`], index, `action${player}-${index}`, SEATS[player],
        `Label of ${["row", "column"][player]} ${index + 1}`));
  const payoff = (player, row, col) =>
    field(payoffs(game, player)[row], col, `p${player}-${row}-${col}`, SEATS[player],
      `Payoff of player ${player + 1} in row ${row + 1}, column ${col + 1}`, { player, row, col });

  const columns = [...game.col_actions.keys()], focused = $("game").querySelector(":focus")?.id;
  $("game").replaceChildren(
    html("tr", {}, html("td", { class: "corner" }), html("th", { colspan: columns.length }, name(1))),
    html("tr", {}, html("th", {}, name(0)), columns.map((col) => action(1, col))),
    ...game.row_actions.map((_, row) =>
      html("tr", {}, action(0, row), columns.map((col) => html("td", {}, payoff(0, row, col), payoff(1, row, col))))),
  );
  fit();
  if (focused) $(focused)?.focus();
}

/** Underlines the best replies, or else marks the payoff that could not be read. */
export function markPayoffs(best, faulty) {
  for (const input of $("game").querySelectorAll("td input")) {
    const [player, row, col] = input.id.slice(1).split("-").map(Number);
    input.classList.toggle("best", Boolean(best?.[player][row]?.[col]));
    if (faulty && input === payoffInput(...faulty)) input.setAttribute("aria-invalid", "true");
    else input.removeAttribute("aria-invalid");
  }
}
