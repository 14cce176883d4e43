// The values of moves, as the board and the list both show them.

import { classes, html } from "./dom.js";

function compare(a, b) {
  if (!a.rank || !b.rank) return Boolean(a.rank) - Boolean(b.rank);
  return a.rank[0] - b.rank[0] || a.rank[1] - b.rank[1];
}

/** A map from label to value. The best are marked, unless all are alike or chance is to move. */
export function valuesOf(match) {
  const values = match.settings.showValues ? match.analysis.values : [];
  const top = values.toSorted(compare).at(-1);
  const marked = values.some((value) => compare(value, top)) && !match.view.chance;
  return new Map(values.map((v) => [v.label, { ...v, best: marked && !compare(v, top) }]));
}

export const valueText = (value) => (value.proven ? value.text : `≈\u2009${value.text}`);

export const valueClasses = (value) => classes(value.tone, value.proven && "proven");

export const valueWords = (value) =>
  `${value.text}, ${value.proven ? "proven" : "estimated"}${value.best ? ", best" : ""}`;

export const valueTag = (value) =>
  value && html("span", { class: `value ${valueClasses(value)}` }, valueText(value));
