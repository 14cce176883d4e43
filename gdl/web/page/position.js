// What stands around the board: the title, whose turn it is, the facts and the moves played.

import { byId, classes, html, prose, swatch } from "./dom.js";
import { FocusGroup } from "./focus.js";

export function connectPosition(match) {
  const focus = new FocusGroup(byId("history"), "button");
  let said = "";

  function drawStatus() {
    const { view, activity } = match;
    document.body.setAttribute("aria-busy", activity === "loading");
    const thinking = activity === "thinking";
    const saying = view && JSON.stringify([view.status, view.seat, view.players, thinking]);
    if (!view || saying === said) return; // a screen reader would say it again
    said = saying;
    const player = view.players[view.seat];
    byId("status").replaceChildren(
      view.terminal || view.puzzle || view.chance ? "" : swatch(player),
      view.status,
      view.chance ? html("span", { class: "small" }, ` ${player.name}’s turn`) : "",
      thinking ? html("span", { class: "small working" }, " the engine is thinking") : "",
    );
  }

  function drawHistory() {
    const history = byId("history");
    const button = ({ label, seat, chance }, i) => {
      const player = !chance && match.view.players.length > 1 && match.view.players[seat];
      const attributes = {
        class: classes(chance && "chance"),
        "aria-current": i + 1 === match.played && "step",
        onclick: () => match.goTo(i + 1),
      };
      return html("button", attributes, player && swatch(player), label);
    };
    byId("history-panel").hidden = !match.line.length;
    focus.redraw(() => history.replaceChildren(...match.line.map(button)));
    history.scrollTop = (history.querySelector("[aria-current]")?.offsetTop ?? 0) - 40;
  }

  match.addEventListener("work", drawStatus);
  match.addEventListener("view", () => {
    const { view, broken } = match;
    const name = view?.name ?? byId("game").selectedOptions[0]?.text ?? "gdl";
    const fact = ([key, text]) => html("div", {}, html("dt", {}, key), html("dd", {}, text));
    document.title = `${name} · gdl`;
    document.body.className = classes(
      broken && "broken",
      !view && "blank",
      !view?.picture && "no-picture",
    );
    byId("title").textContent = name;
    byId("about").replaceChildren(...prose(view?.about ?? ""));
    byId("about-panel").hidden = !view?.about;
    byId("facts").replaceChildren(...(view?.facts ?? []).map(fact));
    drawHistory();
  });
}
