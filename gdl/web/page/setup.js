// Choosing the game, its parameters, who plays, and how long searches take.

import { byId, html, swatch } from "./dom.js";

function listGames({ games, own }) {
  const kind = (game) =>
    game.puzzle ? "Puzzles" : game.chance ? "Games with chance" : "Games without chance";
  const groups = new Map([["Your file", own && [own]], ["Games without chance", []]]);
  for (const [label, members] of Map.groupBy(games, kind)) groups.set(label, members);
  for (const [label, members] of groups) {
    const sorted = members?.toSorted((a, b) => a.title.localeCompare(b.title));
    const options = sorted?.map(({ name, title }) => html("option", { value: name }, title));
    if (options) byId("game").append(html("optgroup", { label }, ...options));
  }
}

function paramField(match, [name, value]) {
  const isFlag = typeof value === "boolean";
  const onchange = ({ target }) => {
    if (!target.reportValidity()) return;
    match.open(match.game, { ...match.params, [name]: isFlag ? target.checked : +target.value });
  };
  const most = Number.MAX_SAFE_INTEGER;
  const kind = isFlag
    ? { type: "checkbox" }
    : { type: "number", required: true, min: -most, max: most };
  return html("label", {}, name, html("input", { ...kind, name, onchange }));
}

function seatField(match, player, seat) {
  const onchange = ({ target }) => {
    match.engines[target.value === "engine" ? "add" : "delete"](seat);
    match.resume();
  };
  const select = html(
    "select",
    { onchange, "data-seat": player.name },
    html("option", { value: "person" }, "Person"),
    html("option", { value: "engine", selected: match.engines.has(seat) }, "Engine"),
  );
  return html("label", {}, html("span", {}, swatch(player), player.name), select);
}

export function connectSetup(match, listing) {
  listGames(listing);
  byId("game").addEventListener("change", ({ target }) => match.open(target.value));
  byId("reset").addEventListener("click", () => match.open(match.game));
  const settings = { seconds: "seconds", showValues: "show-values", autoRoll: "auto-roll" };
  for (const [name, id] of Object.entries(settings)) {
    const control = byId(id);
    const read = () => {
      match.settings[name] = control.type === "checkbox" ? control.checked : +control.value;
    };
    read(); // a browser may restore controls on reloading
    control.addEventListener("change", () => {
      read();
      match.resume();
    });
  }

  let built = "";
  match.addEventListener("view", () => {
    const { view } = match;
    const params = Object.entries({ ...view?.params, ...match.params });
    const players = view?.players ?? [];
    // Fields are made again only when they differ, so that the one in use keeps the focus.
    const wanted = JSON.stringify([match.game, players, params.map(([n, v]) => [n, typeof v])]);
    if (wanted !== built) {
      built = wanted;
      byId("params").replaceChildren(...params.map((param) => paramField(match, param)));
      byId("seats").replaceChildren(...players.map((p, seat) => seatField(match, p, seat)));
    }
    byId("params").querySelectorAll("input").forEach((input, i) => {
      input[input.type === "checkbox" ? "checked" : "value"] = params[i][1];
    });
    byId("game").value = match.game;
    byId("params-panel").hidden = !params.length;
    byId("reset").hidden = !Object.keys(match.params).length;
    byId("auto-roll-field").hidden = !view?.hasChance;
  });
}
