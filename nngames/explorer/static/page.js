// What both pages share: asking the server, and building elements. Text is never read as markup.

export const $ = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity));
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function tableRows([header, ...lines]) {
  const row = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));
  return [html("thead", {}, row("th", header)), html("tbody", {}, lines.map((l) => row("td", l)))];
}

export function addOptions(select, labels, values = labels) {
  select.append(...labels.map((label, i) => new Option(label, values[i])));
}

export function say(text, isNote = false) {
  $("message").textContent = text;
  $("message").classList.toggle("note", isNote);
}

/** The server's answer. A failure is an answer with an `error`. */
export async function ask(route, request = {}) {
  try {
    const response = await fetch(`/api/${route}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(request),
    });
    return await response.json();
  } catch {
    return { error: "The server does not answer. Start nngames explore again." };
  }
}

/**
 * A function that asks `route`, and shows an answer unless a newer one has been shown.
 * While two requests are out, only the newest of any further ones is kept to be sent.
 */
export function asker(route, show) {
  let asked = 0, shown = 0, out = 0, next = null;
  async function send() {
    const { number, request } = next;
    next = null;
    out += 1;
    const answer = await ask(route, request);
    out -= 1;
    if (next) send();
    if (number < shown) return;
    shown = number;
    show(answer, request, number === asked);
  }
  return (request) => {
    next = { number: ++asked, request: structuredClone(request) };
    if (out < 2) send();
  };
}
