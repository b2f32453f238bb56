// Every state that the game has been in, for Undo and Redo. It outlasts a reload and a visit to
// another page. Each state is an entry of the browser's history too, so Back shows the one before.

import { addressOf, stored } from "./page.js";

const MOST_STATES = 300;
const ofThisTab = stored("sessionStorage", "timeline"), ofAnyTab = stored("localStorage", "game");

// A new tab starts from the game that was worked on last, so Undo leads there from a shared link.
const last = [ofAnyTab.get()].filter(Boolean);
const timeline = ofThisTab.get() ?? { steps: last.map((state) => ({ id: Math.random(), state })), at: last.length - 1 };
let gesture = null, renaming;

export const current = () => structuredClone(timeline.steps[timeline.at]?.state);
export const canMove = (by) => Boolean(timeline.steps[timeline.at + by]);

/** After this, the next change from `source` is a step of its own. */
export function endGesture(source) {
  if (gesture === source) gesture = null;
}

/** Adds a step. The changes of one `source`, such as the keys typed in one field, share one. */
export function record(state, source = null, isVisit = false) {
  const goesOn = source !== null && source === gesture;
  const shown = ({ game, players }) => JSON.stringify([game, players]);
  if (!goesOn && timeline.at >= 0 && shown(state) === shown(current())) return setEntry("replaceState");
  if (!goesOn && renaming) setEntry("replaceState");
  const id = goesOn ? timeline.steps[timeline.at].id : Math.random();
  const step = { id, state: structuredClone(state), isVisit };
  timeline.steps = [...timeline.steps.slice(0, timeline.at + !goesOn), step].slice(-MOST_STATES);
  [timeline.at, gesture] = [timeline.steps.length - 1, source];
  save();
  if (goesOn) renaming ??= setTimeout(setEntry, 350, "replaceState"); // Browsers limit how often.
  else setEntry(isVisit ? "replaceState" : "pushState");
}

/** Adds the game that an address opened. New tabs do not take it for the user's own. */
export const visit = (state) => record(state, null, true);

/** Undo is −1, and redo is 1. */
export function move(by) {
  if (renaming) setEntry("replaceState");
  [timeline.at, gesture] = [timeline.at + by, null];
  save();
  setEntry("pushState");
}

/** Goes to the step of the browser's present entry. False if it has none, as a shared link has not. */
export function followBrowser() {
  stopRenaming();
  const at = timeline.steps.findIndex(({ id }) => id === history.state?.id);
  gesture = null;
  if (at < 0) return false;
  timeline.at = at;
  save();
  setEntry("replaceState");
  return true;
}

/** A page that Back brings out of the browser's memory may have missed later steps. */
export function reload() {
  Object.assign(timeline, ofThisTab.get());
}

function save() {
  ofThisTab.set(timeline);
  if (!timeline.steps[timeline.at].isVisit) ofAnyTab.set(current());
}

function stopRenaming() {
  clearTimeout(renaming);
  renaming = null;
}

function setEntry(method) {
  stopRenaming();
  const { id, state: { game, players } } = timeline.steps[timeline.at];
  try {
    history[method]({ id }, "", addressOf({ ...game, players }));
  } catch { /* Safari refuses past its limit. The timeline has the step. */ }
}
