// The table in which a game is edited. A game has the keys that `nngames play --json` writes.

import { html } from "./page.js";

const SEATS = ["row", "col"];

export const shapeOf = (game) => [game.A.length, game.A[0].length];
export const payoffs = (game, player) => (player ? game.B : game.A);

/** The game with this shape, and with text in every place. What is new is 0, or a number. */
export function resized(game, rows, cols) {
  const range = (count, item) => Array.from({ length: count }, (_, i) => String(item(i)));
  const table = (old) => range(rows, () => "").map((_, i) => range(cols, (j) => old[i]?.[j] ?? 0));
  return {
    player_names: range(2, (i) => game.player_names?.[i] ?? ["Row", "Column"][i]),
    row_actions: range(rows, (i) => game.row_actions?.[i] ?? i + 1),
    col_actions: range(cols, (j) => game.col_actions?.[j] ?? j + 1),
    A: table(game.A),
    B: table(game.B),
  };
}

export function describe(game, { player, row, col }) {
  return `${game.player_names[player]} at ${game.row_actions[row]}, ${game.col_actions[col]}`;
}

export const payoffInput = (player, row, col) => document.getElementById(`p${player}-${row}-${col}`);

/** Fills `table` with inputs that change `game`, and then call `changed` with the payoff's cell. */
export function drawEditor(table, game, changed) {
  const field = (list, index, attributes, cell) =>
    html("input", {
      ...attributes,
      value: list[index],
      autocomplete: "off",
      spellcheck: "false",
      input: (event) => {
        list[index] = event.target.value;
        changed(cell);
      },
    });
  const name = (player) =>
    field(game.player_names, player, { class: `name ${SEATS[player]}`, "aria-label": `Name of player ${player + 1}` });
  const action = (player, index) =>
    html("th", { scope: SEATS[player] },
      field(game[`${SEATS[player]}_actions`], index, {
        class: SEATS[player],
        "aria-label": `Label of ${["row", "column"][player]} ${index + 1}`,
      }));
  const payoff = (player, row, col) =>
    field(payoffs(game, player)[row], col, {
      id: `p${player}-${row}-${col}`,
      class: SEATS[player],
      "aria-label": `Payoff of player ${player + 1} in row ${row + 1}, column ${col + 1}`,
    }, { player, row, col });

  const columns = [...game.col_actions.keys()];
  table.replaceChildren(
    html("tr", {}, html("th"), html("th", { colspan: columns.length }, name(1))),
    html("tr", {}, html("th", {}, name(0)), columns.map((col) => action(1, col))),
    ...game.row_actions.map((_, row) =>
      html("tr", {}, action(0, row), columns.map((col) => html("td", {}, payoff(0, row, col), payoff(1, row, col))))),
  );
}

/** Underlines the best replies, or else marks the payoff that could not be read. */
export function markPayoffs(table, best, faulty) {
  for (const input of table.querySelectorAll("td input")) {
    const [player, row, col] = input.id.slice(1).split("-").map(Number);
    input.classList.toggle("best", Boolean(best?.[player][row]?.[col]));
    if (faulty && input === payoffInput(...faulty)) input.setAttribute("aria-invalid", "true");
    else input.removeAttribute("aria-invalid");
  }
}
