// What both pages share: building elements, and keeping state. Text is never read as markup.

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

export function setOptions(select, labels, values = labels) {
  select.replaceChildren(...labels.map((label, i) => new Option(label, values[i])));
}

export function say(text, isNote = false) {
  $("message").textContent = text;
  $("message").classList.toggle("note", isNote);
}

export const signed = (value) => `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(2)}`;
export const range = (interval) => interval.map(signed).join(" to ");
export const addressOf = (state) => `/#${encodeURIComponent(JSON.stringify(state))}`;

/** A value in "sessionStorage" or "localStorage". Where the browser forbids those, it lasts until a reload. */
export function stored(area, key) {
  let copy = null;
  return {
    get() {
      try { return JSON.parse(window[area].getItem(key)) ?? copy; } catch { return copy; }
    },
    set(value) {
      copy = value;
      try { window[area].setItem(key, JSON.stringify(value)); } catch { /* The copy serves. */ }
    },
  };
}

/** Says so above each table that is wider than its box, since phones show no scroll bar. */
export function markWideTables() {
  for (const box of document.querySelectorAll(".scroll")) {
    const hint = html("p", { class: "hint wide", hidden: "" }, "This table goes on to the right. Scroll it sideways →");
    box.before(hint);
    const observer = new ResizeObserver(() => { hint.hidden = box.scrollWidth <= box.clientWidth + 1; });
    for (const element of [box, box.firstElementChild]) observer.observe(element);
  }
}
