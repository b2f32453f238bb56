// Draws what the server has computed. Nothing here solves a game.

import { html, svg } from "./page.js";

const PLAYER_COLOURS = ["#0062a0", "#a84300"];
const ACTION_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#777", "#000"];

const points = (list) => list.map((point) => point.join(",")).join(" ");
const label = (x, y, text, anchor = "middle", more = {}) =>
  svg("text", { x, y, "text-anchor": anchor, ...more }, text);

/** A user's labels stand `around` the drawing as plain text, which wraps however long they are. */
function figure(description, [width, height], parts, around, ...caption) {
  const box = { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description };
  const labels = Object.entries(around).map(([side, text]) => html("div", { class: side }, text));
  return html("figure", {}, html("div", { class: "drawing" }, svg("svg", box, parts), labels), html("figcaption", {}, caption));
}

function key(labels, colours) {
  return labels.map((text, i) => {
    const swatch = html("b", { "aria-hidden": "true" }, "■\u00a0");
    swatch.style.color = colours[i];
    return html("span", {}, swatch, text, " ");
  });
}

/** Groups of equilibria whose dots would overlap. A dot is as wide as its numbers. */
function clusters(answer, place) {
  const dot = (members) => {
    const numbers = members.map(({ number }) => number).sort((a, b) => a - b);
    const [x, y] = [0, 1].map((axis) => members.reduce((sum, { at }) => sum + at[axis], 0) / members.length);
    const isCrowded = numbers.length > 3;
    return { members, numbers, x, y, isCrowded, width: 10 + 6.5 * (isCrowded ? 1 : numbers.join().length) };
  };
  let dots = answer.equilibria.map((profile, i) => dot([{ number: Number(answer.lines[i + 1][0]), at: place(profile) }]));
  const overlap = (a, b) => a !== b && Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < 16;
  for (let first; (first = dots.find((a) => dots.some((b) => overlap(a, b))));) {
    const second = dots.find((b) => overlap(first, b));
    dots = [...dots.filter((other) => other !== first && other !== second), dot([...first.members, ...second.members])];
  }
  return dots;
}

/**
 * Numbered dots for the equilibria, and a diamond for the networks. `place` takes a profile.
 * A dot with many numbers gets a letter, which a line of the `legend` explains.
 */
function marks(answer, place) {
  const dots = clusters(answer, place), crowded = dots.filter((dot) => dot.isCrowded);
  const name = (dot) => (dot.isCrowded ? "abcdefghijklm"[crowded.indexOf(dot)] : dot.numbers.join());
  const drawn = dots.map((dot) => svg("g", { class: "dot" },
    svg("rect", { x: dot.x - dot.width / 2, y: dot.y - 8, width: dot.width, height: 16, rx: 8, fill: "#1c2128" }),
    label(dot.x, dot.y + 4, name(dot), "middle", { fill: "#fff" })));
  const legend = crowded.map((dot) => html("div", {}, `Dot ${name(dot)} is the equilibria ${dot.numbers.join(", ")}.`));
  if (!answer.players.strategies) return { drawn, legend };
  const [x, y] = place(answer.players.strategies);
  const corners = points([[x, y - 17], [x + 17, y], [x, y + 17], [x - 17, y]]);
  const diamond = svg("polygon", { points: corners, fill: "none", stroke: "#b0156b", "stroke-width": 2.5, class: "networks" });
  return { drawn: [diamond, drawn], legend };
}

export function bestReplyDiagram(answer) {
  const place = ([row, col]) => [50 + 210 * row[0], 228 - 210 * col[0]];
  const parts = [svg("rect", { x: 50, y: 18, width: 210, height: 210, fill: "none", stroke: "#d5dae0" })];
  answer.best_replies.regions.forEach((regions, player) => {
    const at = (action, other) => {
      const own = [1 - action, action];
      return place(player ? [other, own] : [own, other]);
    };
    const style = { stroke: PLAYER_COLOURS[player], "stroke-width": player ? 2.5 : 6, "stroke-linecap": "round", "stroke-linejoin": "round" };
    const shapes = regions.map((ends, action) => ends.map((end) => at(action, end)));
    // Where both actions are best, so is every mixture.
    const ties = regions[0].filter((end) => regions[1].some((other) => other[0] === end[0]));
    shapes.push([...ties.map((end) => at(0, end)), ...ties.map((end) => at(1, end)).reverse()]);
    for (const corners of shapes.filter((shape) => shape.length)) {
      parts.push(svg("polygon", { points: points(corners), fill: style.stroke, "fill-opacity": 0.15, ...style }));
    }
  });
  const [bottom, side] = answer.actions.map((actions, i) => `${answer.names[i]}: probability of ${actions[0]}`);
  const { drawn, legend } = marks(answer, place);
  parts.push(label(50, 256, "0"), label(260, 256, "1"), label(26, 232, "0", "end"), label(26, 22, "1", "end"), drawn);
  const replies = key(answer.names, PLAYER_COLOURS);
  return [figure("The best-reply diagram", [285, 258], parts, { bottom, side }, "Best replies of ", replies, legend)];
}

export function simplices(answer) {
  const corners = [[130, 19], [22, 192], [238, 192]];
  const place = (mix) => [0, 1].map((axis) => mix.reduce((sum, p, i) => sum + p * corners[i][axis], 0));
  return [0, 1].map((player) => {
    const other = 1 - player, [top, left, right] = answer.actions[player];
    const regions = answer.best_replies.regions[other].map((region, action) =>
      svg("polygon", { points: points(region.map(place)), fill: ACTION_COLOURS[action], "fill-opacity": 0.35, stroke: ACTION_COLOURS[action] }));
    const { drawn, legend } = marks(answer, (profile) => place(profile[player]));
    const about = `${answer.names[player]}'s mixtures, by ${answer.names[other]}'s best reply`;
    const replies = key(answer.actions[other], ACTION_COLOURS);
    return figure(about, [260, 211], [regions, drawn], { top, left, right }, html("div", {}, about), replies, legend);
  });
}

export function slideCharts(slide, game, at) {
  const x = (share) => 22 + 228 * share, y = (p) => 140 - 120 * p;
  const line = (style) => (values, action) =>
    svg("polyline", {
      points: points(values.map((p, i) => [x(i / (values.length - 1)).toFixed(1), y(p).toFixed(1)])),
      fill: "none", stroke: ACTION_COLOURS[action], ...style,
    });
  const [valueText, place] = slide.stops[at], now = x(place);
  const anchor = now < x(0.25) ? "start" : now > x(0.75) ? "end" : "middle";
  return [game.row_actions, game.col_actions].map((actions, player) => {
    const parts = [
      svg("rect", { x: x(0), y: y(1), width: 228, height: 120, fill: "none", stroke: "#d5dae0" }),
      svg("line", { x1: now, x2: now, y1: y(0) + 4, y2: y(1) - 4, stroke: "#1c2128" }),
      slide.risk_dominant[player].map(line({ "stroke-opacity": 0.25, "stroke-width": 8, "stroke-linejoin": "round" })),
      (slide.players?.[player] ?? []).map(line({ "stroke-width": 2.2 })),
      label(16, y(0) + 4, "0", "end"), label(16, y(1) + 4, "1", "end"), label(now, 12, valueText, anchor),
    ];
    const who = game.player_names[player], ends = { left: slide.stops[0][0], right: slide.stops.at(-1)[0] };
    return figure(`The play of ${who} as the payoff slides`, [260, 146], parts, ends, `${who}: `, key(actions, ACTION_COLOURS));
  });
}
