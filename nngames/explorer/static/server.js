// Asking the server. A request is repeated until it is answered, so the page outlasts a restart.

import { $ } from "./page.js";

const PAUSE = 1000, PATIENCE = 400; // In milliseconds.
const TEXTS = {
  slow: "Waiting for the server…",
  down: "The server does not answer. Start nngames explore again, and this page will go on by itself.",
};

const out = new Set();

function showWaiting() {
  const worst = ["down", "slow"].find((state) => [...out].some((call) => call.state === state));
  $("waiting").hidden = !worst;
  if ($("waiting-text").textContent !== (TEXTS[worst] ?? "")) $("waiting-text").textContent = TEXTS[worst] ?? "";
}

$("retry").addEventListener("click", () => out.forEach((call) => call.retry()));

async function post(route, request, call) {
  const attempt = new AbortController();
  call.retry = () => attempt.abort();
  try {
    const response = await fetch(`/api/${route}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(request),
      signal: attempt.signal,
    });
    return await response.json();
  } catch {
    if (attempt.signal.aborted) return null;
    call.state = "down";
    showWaiting();
    return new Promise((resolve) => setTimeout((call.retry = () => resolve(null)), PAUSE));
  }
}

/** The server's answer, which has an `error` if it refuses. It is null once no longer `isWanted`. */
export async function ask(route, request = {}, isWanted = () => true) {
  const call = {};
  const timer = setTimeout(() => { call.state ??= "slow"; showWaiting(); }, PATIENCE);
  out.add(call);
  let answer;
  do answer = await post(route, request, call);
  while (!answer && isWanted());
  clearTimeout(timer);
  out.delete(call);
  showWaiting();
  return answer;
}

/**
 * A function that asks `route`, and shows an answer unless a newer one has been shown.
 * While two requests are out, only the newest of any further ones is kept to be sent.
 */
export function asker(route, show) {
  let asked = 0, shown = 0, sending = 0, next = null;
  async function send() {
    const { number, request } = next;
    next = null;
    sending += 1;
    const answer = await ask(route, request, () => number === asked);
    sending -= 1;
    if (next) send();
    if (!answer || number < shown) return;
    shown = number;
    show(answer, request, number === asked);
  }
  return (request) => {
    next = { number: ++asked, request: structuredClone(request) };
    if (sending < 2) send();
  };
}
