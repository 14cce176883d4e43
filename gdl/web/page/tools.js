// The buttons under the board, and the keys that stand for them.

import { byId, html } from "./dom.js";
import { FocusGroup } from "./focus.js";

const MOST_ACTIONS = 6;

const DIRECTIONS = {
  ArrowUp: ["up", "north"],
  ArrowDown: ["down", "south"],
  ArrowLeft: ["left", "west"],
  ArrowRight: ["right", "east"],
};

/** Rolling, or the moves that have no place on the board, if they are few. */
function actionButtons(match) {
  const button = (text, onclick, more) =>
    html("button", { class: "primary", onclick, ...more }, text);
  if (!match.canMove) return [];
  if (match.view.chance) {
    return [button("Roll", () => match.roll(), { "aria-keyshortcuts": "r", title: "Key: R" })];
  }
  const moves = match.view.moves.filter(({ clicks }) => !clicks.length);
  if (moves.length > MOST_ACTIONS) return [];
  return moves.map(({ label }) => button(label, () => match.play(label)));
}

export function connectTools(match, openTree) {
  const tools = {
    undo: [() => match.undo(), () => match.played > 0],
    redo: [() => match.redo(), () => match.played < match.line.length],
    restart: [() => match.open(match.game, match.params), () => match.line.length > 0],
    engine: [() => match.engineMove(), () => match.canMove],
    "open-tree": [openTree, () => match.canMove],
  };
  for (const [id, [act, isPossible]] of Object.entries(tools)) {
    byId(id).addEventListener("click", () => isPossible() && act());
    // Unlike `disabled`, this lets a button keep the focus.
    match.addEventListener("view", () => byId(id).setAttribute("aria-disabled", !isPossible()));
  }

  const focus = new FocusGroup(byId("actions"), "button");
  match.addEventListener("view", () => {
    focus.redraw(() => byId("actions").replaceChildren(...actionButtons(match)));
    byId("actions").classList.toggle("kept", Boolean(match.view?.hasChance)); // or the board jumps
  });

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    const taken = event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey;
    if (taken || target.closest("dialog, select, input:not([type=checkbox])")) return;
    const shortcut = `[aria-keyshortcuts="${CSS.escape(key.toLowerCase())}"]`;
    const control = document.querySelector(shortcut);
    const move = match.view?.moves.find(({ label }) => DIRECTIONS[key]?.includes(label));
    if (control?.tagName === "INPUT") {
      control.hidden = false;
      control.focus();
    } else if (control) control.click();
    else if (move) match.play(move.label);
    else return;
    event.preventDefault();
  });
}
