// The buttons under the board, and the keys that stand for them.

import { byId } from "./dom.js";

const DIRECTIONS = {
  ArrowUp: ["up", "north"],
  ArrowDown: ["down", "south"],
  ArrowLeft: ["left", "west"],
  ArrowRight: ["right", "east"],
};

export function connectTools(match, openTree) {
  const tools = {
    roll: [() => match.roll(), () => match.canMove],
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
  match.addEventListener("view", () => (byId("roll").hidden = !match.view?.chance));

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
