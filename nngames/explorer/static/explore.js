// The page on which a game is edited. The part of its address after "#" holds the game.

import { showAnswer } from "./answer.js";
import { slideCharts } from "./diagrams.js";
import { describe, drawEditor, markPayoffs, payoffInput, payoffs, resized, setText, shapeOf } from "./editor.js";
import { $, markWideTables, say, setOptions } from "./page.js";
import { ask, asker } from "./server.js";
import * as timeline from "./timeline.js";

const start = await ask("start"), offered = new Map([["", "The first that fit"], ...start.players]);
// `spare` holds the payoffs and labels that shrinking the game has cut off. `typed` holds, by the
// id of its field, each payoff as it was before the slider moved it.
let state = { game: null, players: "", spare: {}, typed: {} };
let sliding = null, slide = null, note = "";

/** Results are "current", "waiting" for a newer answer, or "stale" since the game has none. */
function mark(route, status) {
  for (const part of document.querySelectorAll(`[data-from=${route}]`)) part.dataset.status = status;
  for (const part of document.querySelectorAll(`[data-from=${route}] .result`)) part.inert = status === "stale";
}

const askAnswer = asker("answer", (answer, _, isNewest) => {
  if (!answer.error) showAnswer(answer);
  if (!isNewest) return;
  mark("answer", answer.error ? "stale" : "current");
  say(answer.error ?? note, !answer.error);
  markPayoffs(answer.best_replies?.cells, answer.cell);
});

const askSlide = asker("slide", (answer, request, isNewest) => {
  if (!isNewest || slideKey(request) !== slideKey(slideRequest())) return;
  if (answer.error) return mark("slide", "stale");
  slide = { ...answer, key: slideKey(request) };
  updateSlide();
});

const slidField = () => payoffInput(sliding.player, sliding.row, sliding.col);
const slidText = () => payoffs(state.game, sliding.player)[sliding.row][sliding.col];
const slideRequest = () => ({ game: state.game, players: state.players, ...sliding, typed: state.typed[slidField().id] ?? slidText() });

/** What the curves and the stops depend on. The slider's own moves leave it as it is. */
function slideKey({ game, players, player, row, col, typed }) {
  const tables = structuredClone([game.A, game.B]);
  tables[player][row][col] = typed;
  return JSON.stringify([tables, players, player, row, col]);
}

/** The slider counts its stops. It is off while it has none for this payoff. */
function updateSlide() {
  const request = slideRequest(), text = slidText();
  const stops = slide?.key === slideKey(request) ? slide.stops.map(([stop]) => stop) : [], at = stops.indexOf(text);
  Object.assign($("slider"), { disabled: at < 0, max: at < 0 ? 0 : stops.length - 1, value: at, ariaValueText: text });
  $("typed").value = stops.indexOf(request.typed);
  mark("slide", at < 0 ? "waiting" : "current");
  if (at < 0) return askSlide(request);
  $("curves").replaceChildren(...slideCharts(slide, state.game, at));
  $("slid").textContent = describe(state.game, sliding);
}

/** Brings the controls up to date, and asks. */
function update() {
  const { game, players } = state, [rows, cols] = shapeOf(game);
  const cells = [0, 1].flatMap((player) =>
    Array.from({ length: rows * cols }, (_, k) => ({ player, row: Math.floor(k / cols), col: k % cols })));
  const names = cells.map((cell) => describe(game, cell)), fits = names.every((name) => name.length < 28);
  const places = cells.map(({ player, row, col }) => `${["First", "Second"][player]} in row ${row + 1}, column ${col + 1}`);
  setOptions($("sliding"), fits ? names : places, cells.map((cell) => JSON.stringify(cell)));
  $("sliding").value = JSON.stringify(sliding);
  const same = (classic) => JSON.stringify(resized(classic, ...shapeOf(classic))) === JSON.stringify(game);
  $("classic").value = start.classics.find(same)?.title ?? "";
  [$("rows").value, $("cols").value, $("players").value] = [rows, cols, players];
  [$("undo").ariaDisabled, $("redo").ariaDisabled] = [!timeline.canMove(-1), !timeline.canMove(1)];
  mark("answer", "waiting");
  askAnswer({ game, players });
  updateSlide();
}

function show(shown, said = "") {
  [state, note] = [{ typed: {}, ...shown, players: offered.has(shown.players) ? shown.players : "" }, said];
  const [rows, cols] = shapeOf(state.game);
  if (!(sliding?.row < rows && sliding?.col < cols)) sliding = { player: 0, row: rows - 1, col: cols - 1 };
  drawEditor(state.game, (id, cell) => {
    [sliding, note] = [cell ?? sliding, ""];
    delete state.typed[id];
    timeline.record(state, id);
    update();
  });
  say(said, true);
  update();
}

function change(parts, said = "") {
  timeline.record({ ...state, ...parts });
  show({ ...state, ...parts }, said);
}

function replaceGame(game, said) {
  sliding = null;
  change({ game: resized(game, ...shapeOf(game)), spare: {}, typed: {} }, said);
}

function resize() {
  const shape = [Number($("rows").value), Number($("cols").value)];
  const spare = resized(state.game, start.most_actions, start.most_actions, state.spare);
  change({ game: resized(spare, ...shape), spare });
}

function undo(by) {
  if (!timeline.canMove(by)) return;
  timeline.move(by);
  show(timeline.current());
}

function sharedState() {
  const shared = JSON.parse(decodeURIComponent(location.hash.slice(1))), [rows, cols] = shapeOf(shared);
  const isTable = (table) => table.length === rows && table.every((row) => Array.isArray(row) && row.length === cols);
  if (!isTable(shared.A) || !isTable(shared.B) || !cols || Math.max(rows, cols) > start.most_actions) throw new Error();
  return { game: resized(shared, rows, cols), players: shared.players ?? "", spare: {} };
}

/** The game of this entry of the browser's history, or of the address, or else the last one. */
function followAddress() {
  if (timeline.followBrowser()) return show(timeline.current());
  const first = start.classics.find((classic) => classic.title === "Stag hunt");
  let found = timeline.current() ?? { ...state, game: resized(first, ...shapeOf(first)) }, said = "";
  try {
    if (location.hash.length > 1) found = sharedState();
  } catch {
    said = "The address holds no whole game that this page can show. Was it cut short?";
  }
  timeline.visit(found);
  show(found, said);
}

async function readPasted() {
  const read = await ask("read", { text: $("pasted").value });
  $("paste-message").textContent = read.error ?? "";
  if (!read.error) replaceGame(read.game, read.notes.join(" "));
}

function moveSlider({ target }) {
  const { player, row, col } = sliding, field = slidField();
  state.typed[field.id] ??= slidText();
  setText(field, (payoffs(state.game, player)[row][col] = slide.stops[target.value][0]));
  timeline.record(state, "slider");
  update();
}

function onKey(event) {
  const by = { z: event.shiftKey ? 1 : -1, y: 1 }[event.key?.toLowerCase()];
  if (!by || !(event.ctrlKey || event.metaKey) || event.altKey || event.target === $("pasted")) return;
  event.preventDefault();
  undo(by);
}

const sizes = Array.from({ length: start.most_actions }, (_, i) => i + 1);
const titles = start.classics.map((classic) => classic.title);
setOptions($("classic"), ["Your own", ...titles], ["", ...titles]);
$("classic").options[0].disabled = true;
setOptions($("players"), [...offered.values()], [...offered.keys()]);
for (const id of ["rows", "cols"]) {
  setOptions($(id), sizes);
  $(id).addEventListener("change", resize);
}
$("classic").addEventListener("change", ({ target }) => replaceGame(start.classics[titles.indexOf(target.value)]));
$("players").addEventListener("change", ({ target }) => change({ players: target.value }));
$("undo").addEventListener("click", () => undo(-1));
$("redo").addEventListener("click", () => undo(1));
$("read").addEventListener("click", readPasted);
$("sliding").addEventListener("change", ({ target }) => {
  sliding = JSON.parse(target.value);
  update();
});
$("slider").addEventListener("input", moveSlider);
addEventListener("keydown", onKey);
for (const kind of ["pointerdown", "focusout"]) addEventListener(kind, ({ target }) => timeline.endGesture(target.id));
addEventListener("popstate", followAddress);
addEventListener("pageshow", ({ persisted }) => persisted && (timeline.reload(), followAddress()));
markWideTables();
followAddress();
