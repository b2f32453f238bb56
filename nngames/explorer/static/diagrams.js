// Draws what the server has computed. Nothing here solves a game.

import { html, svg } from "./page.js";

const PLAYER_COLOURS = ["#0062a0", "#a84300"];
const ACTION_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#777", "#000"];

const short = (text, most = 14) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const points = (list) => list.map((point) => point.join(",")).join(" ");
const label = (x, y, text, anchor = "middle", more = {}) =>
  svg("text", { x, y, "text-anchor": anchor, ...more }, text);

function figure(description, [width, height], parts, ...caption) {
  const box = { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description };
  return html("figure", {}, svg("svg", box, parts), html("figcaption", {}, caption));
}

function key(labels, colours) {
  return labels.map((text, i) => {
    const swatch = html("b", { "aria-hidden": "true" }, "■\u00a0");
    swatch.style.color = colours[i];
    return html("span", {}, swatch, short(text), " ");
  });
}

/** Numbered dots for the equilibria, and a diamond for the networks. `place` takes a profile. */
function marks(answer, place) {
  const numbers = new Map();
  answer.equilibria.forEach((profile, i) => {
    const at = place(profile).map(Math.round).join();
    numbers.set(at, [...(numbers.get(at) ?? []), i + 1]);
  });
  const dots = [...numbers].map(([at, list]) => {
    const [x, y] = at.split(",").map(Number);
    const text = list[0] + (list.length > 1 ? "+" : "");
    return [svg("circle", { cx: x, cy: y, r: 8, fill: "#1c2128" }), label(x, y + 4, text, "middle", { fill: "#fff" })];
  });
  if (!answer.players.strategies) return dots;
  const [x, y] = place(answer.players.strategies);
  const corners = points([[x, y - 15], [x + 15, y], [x, y + 15], [x - 15, y]]);
  return [dots, svg("polygon", { points: corners, fill: "none", stroke: "#b0156b", "stroke-width": 2.5, class: "networks" })];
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
  const [across, up] = answer.actions.map((actions, i) => `${short(answer.names[i])}: probability of ${short(actions[0])}`);
  parts.push(
    label(155, 262, across), label(0, 0, up, "middle", { transform: "translate(18 123) rotate(-90)" }),
    label(50, 254, "0"), label(260, 254, "1"), label(30, 232, "0", "end"), label(30, 22, "1", "end"),
    marks(answer, place),
  );
  const replies = key(answer.names, PLAYER_COLOURS);
  return [figure("The best-reply diagram", [285, 268], parts, "Best replies of ", replies)];
}

export function simplices(answer) {
  const corners = [[130, 32], [22, 205], [238, 205]];
  const place = (mix) => [0, 1].map((axis) => mix.reduce((sum, p, i) => sum + p * corners[i][axis], 0));
  return [0, 1].map((player) => {
    const other = 1 - player, [top, left, right] = answer.actions[player].map((text) => short(text));
    const regions = answer.best_replies.regions[other].map((region, action) =>
      svg("polygon", { points: points(region.map(place)), fill: ACTION_COLOURS[action], "fill-opacity": 0.35, stroke: ACTION_COLOURS[action] }));
    const parts = [
      regions, label(130, 12, top), label(6, 232, left, "start"), label(254, 232, right, "end"),
      marks(answer, (profile) => place(profile[player])),
    ];
    const about = `${short(answer.names[player])}'s mixtures, by ${short(answer.names[other])}'s best reply`;
    return figure(about, [260, 238], parts, html("div", {}, about), key(answer.actions[other], ACTION_COLOURS));
  });
}

export function slideCharts(slide, game) {
  const x = (share) => 22 + 228 * share, y = (p) => 132 - 120 * p;
  const line = (style) => (values, action) =>
    svg("polyline", {
      points: points(values.map((p, i) => [x(i / (values.length - 1)).toFixed(1), y(p).toFixed(1)])),
      fill: "none", stroke: ACTION_COLOURS[action], ...style,
    });
  const now = x((slide.value - slide.low) / (slide.high - slide.low));
  const number = (value) => String(Number(value.toPrecision(6)));
  return [game.row_actions, game.col_actions].map((actions, player) => {
    const parts = [
      svg("rect", { x: x(0), y: y(1), width: 228, height: 120, fill: "none", stroke: "#d5dae0" }),
      svg("line", { x1: now, x2: now, y1: y(0) + 4, y2: y(1) - 4, stroke: "#1c2128" }),
      slide.risk_dominant[player].map(line({ "stroke-opacity": 0.25, "stroke-width": 8, "stroke-linejoin": "round" })),
      (slide.players?.[player] ?? []).map(line({ "stroke-width": 2.2 })),
      label(16, y(0) + 4, "0", "end"), label(16, y(1) + 4, "1", "end"), label(now, 4, number(slide.value)),
      label(x(0), 148, number(slide.low), "start"), label(x(1), 148, number(slide.high), "end"),
    ];
    const who = short(game.player_names[player]);
    return figure(`The play of ${who} as the payoff slides`, [260, 152], parts, `${who}: `, key(actions, ACTION_COLOURS));
  });
}
