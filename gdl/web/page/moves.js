// The list of legal moves, with their values.

import { byId, html } from "./dom.js";
import { FocusGroup } from "./focus.js";
import { valueTag, valueWords, valuesOf } from "./values.js";

const MOST_LISTED = 500;
const FEW = 8;

export function connectMoves(match, board) {
  const [list, typed] = [byId("moves"), byId("typed")];
  const focus = new FocusGroup(list, "button");
  let rows = [];

  function matching() {
    const text = typed.value.trim().toLowerCase();
    return (match.view?.moves ?? []).filter(({ label }) => label.toLowerCase().includes(text));
  }

  function draw() {
    const moves = matching();
    const button = (move) =>
      html("button", {
        "data-move": move.label,
        onclick: () => match.play(move.label),
        onpointerenter: () => board.preview(move),
        onpointerleave: () => board.preview(null),
      });
    rows = moves.slice(0, MOST_LISTED).map((move) => [move, button(move)]);
    const more = moves.length - rows.length;
    const remark = more ? `and ${more} more: type to find them` : moves.length ? "" : "None";
    focus.redraw(() => {
      list.replaceChildren(...rows.map(([, row]) => row));
      if (remark) list.append(html("p", { class: "small" }, remark));
      drawValues();
    });
  }

  // The buttons stay in their places, as the user may be about to press one.
  function drawValues() {
    const values = valuesOf(match);
    for (const [{ label, odds }, row] of rows) {
      const value = values.get(label);
      const parts = [
        html("span", { class: "label" }, label),
        odds && html("span", { class: "small" }, odds),
        value?.best && html("span", { class: "star" }, "★"),
        valueTag(value),
      ];
      const said = [label, odds && `probability ${odds}`, value && valueWords(value)];
      row.replaceChildren(...parts.filter(Boolean));
      row.setAttribute("aria-label", said.filter(Boolean).join(", "));
      row.title = value?.detail || label;
    }
    drawEffort([...values.values()]);
  }

  function drawEffort(values) {
    const { view, analysis, activity } = match;
    const shown = match.canMove && match.settings.showValues;
    byId("legend").hidden = byId("effort").hidden = !shown;
    if (!shown) return;
    const whose = view.puzzle ? "Cost to the goal" : `For ${view.players[view.seat].name}`;
    const settled = values.filter((value) => value.proven).length === view.moves.length;
    const effort = settled ? "all proven" : analysis.effort;
    const top = values.length > FEW && values.find((value) => value.best); // it may be out of sight
    const best = top && `★ ${top.label}`;
    byId("effort").textContent = [whose, effort, best].filter(Boolean).join(" · ");
    byId("effort").classList.toggle("working", activity === "analysing");
  }

  match.addEventListener("view", () => {
    typed.value = "";
    typed.hidden = !(match.view?.moves.length > FEW) && document.activeElement !== typed;
    byId("moves-title").textContent = match.view?.chance ? "Outcomes" : "Moves";
    draw();
  });
  match.addEventListener("work", drawValues);
  typed.addEventListener("input", draw);
  typed.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") typed.blur();
    if (key !== "Enter" || !typed.value.trim()) return;
    const moves = matching();
    const exact = moves.find(({ label }) => label === typed.value.trim());
    if (exact || moves.length === 1) match.play((exact ?? moves[0]).label);
  });
}
