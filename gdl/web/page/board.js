// The picture of the position, and moving by clicking on it.

import { byId, classes, html, svg } from "./dom.js";
import { FocusGroup } from "./focus.js";
import { valueClasses, valueTag, valueText, valueWords, valuesOf } from "./values.js";

const MOST_ZOOM = 2.7;
const CELL = 48; // the width of a cell in the picture
const LEAST_SCALE = 0.85;
const CROWD = 30; // with more targets than this, hints are faint and few values are drawn

function outline(spot, name) {
  const [width, height] = [Math.max(spot.width - 2, 1), Math.max(spot.height - 2, 1)];
  const [x, y] = [spot.x - width / 2, spot.y - height / 2];
  return svg("rect", { class: name, x, y, width, height, rx: spot.round ? width / 2 : 4 });
}

/** In the middle of an empty spot, and at the foot of one that holds something. If legible. */
function badge(spot, value, zoom, best) {
  const text = (value.best ? "★" : "") + valueText(value).replace(/ in \d+/, "");
  const width = 6 * text.length + 8;
  const fitting = Math.min(1.45 / zoom, (0.92 * Math.max(spot.width, CELL)) / width);
  const scale = Math.max(fitting, LEAST_SCALE / zoom);
  if (scale > fitting && !(best && spot.occupied)) return null; // an empty spot gets a dot instead
  const y = spot.occupied ? spot.y + spot.height / 2 : spot.y;
  const transform = `translate(${spot.x} ${y}) scale(${scale})`;
  return svg(
    "g",
    { class: `badge ${valueClasses(value)}`, transform },
    svg("rect", { x: -width / 2, y: -7, width, height: 14, rx: 7 }),
    svg("text", { y: 3.1 }, text),
  );
}

export class Board {
  #match;
  #picked = []; // the names clicked so far
  #frame = null; // grows to hold every picture of a game, so that the board does not jump
  #spots = svg("g");
  #hints = svg("g", { "aria-hidden": "true" });
  #focus = new FocusGroup(byId("board"), ".spot[role]");

  constructor(match) {
    this.#match = match;
    match.addEventListener("view", () => this.#draw());
    match.addEventListener("work", () => this.#drawHints());
    addEventListener("resize", () => this.#drawHints());
    const nameAt = ({ x, y }) => document.elementFromPoint(x, y)?.closest(".spot")?.dataset.spot;
    let pressed;
    byId("board").addEventListener("pointerdown", (event) => (pressed = nameAt(event)));
    byId("board").addEventListener("click", (event) => {
      const released = event.target.closest(".spot")?.dataset.spot ?? nameAt(event);
      const dragged = pressed && released && pressed !== released;
      if (dragged && this.#movesAfter([pressed, released]).length) this.#picked = [pressed];
      pressed = undefined;
      this.#click(released);
    });
    byId("table").addEventListener("keydown", (event) => {
      const name = event.target.dataset.spot;
      if (event.key === "Escape") this.#click(undefined);
      else if (name && (event.key === "Enter" || event.key === " ")) this.#click(name);
      else return;
      event.preventDefault();
    });
  }

  /** Light up the spots of a move that the user is pointing at elsewhere. */
  preview(move) {
    for (const { classList, dataset } of this.#spots.querySelectorAll("[role], .first")) {
      classList.toggle("previewed", Boolean(move?.clicks.includes(dataset.spot)));
    }
  }

  #movesAfter(names) {
    if (!this.#match.canMove) return [];
    return this.#match.view.moves.filter(({ clicks }) => names.every((n, i) => clicks[i] === n));
  }

  /** For each name that can be clicked next, the moves that it leads to. */
  get #targets() {
    const step = this.#picked.length;
    const open = this.#movesAfter(this.#picked).filter(({ clicks }) => clicks.length > step);
    return Map.groupBy(open, ({ clicks }) => clicks[step]);
  }

  #click(name) {
    if (this.#targets.has(name)) this.#picked.push(name);
    else if (name && name !== this.#picked[0] && this.#movesAfter([name]).length) {
      this.#picked = [name];
    } else this.#picked = [];
    const moves = this.#picked.length ? this.#movesAfter(this.#picked) : [];
    const complete = moves.filter(({ clicks }) => clicks.length === this.#picked.length);
    if (moves.length === 1 && complete.length) {
      this.#picked = [];
      this.#match.play(complete[0].label);
      return;
    }
    this.#focus.redraw(() => this.#drawSpots());
    this.#offer(complete);
  }

  /** Several moves share their spots, as promotions do. */
  #offer(moves) {
    const [chooser, values] = [byId("chooser"), valuesOf(this.#match)];
    if (chooser.contains(document.activeElement)) this.#spots.querySelector("[role]")?.focus();
    const button = ({ label }) =>
      html("button", { onclick: () => this.#match.play(label) }, label, valueTag(values.get(label)));
    chooser.replaceChildren(...moves.map(button));
    chooser.hidden = !moves.length;
    chooser.firstChild?.focus();
  }

  #draw() {
    const { view } = this.#match;
    this.#picked = [];
    this.#focus.redraw(() => {
      byId("board").replaceChildren(...(view?.picture ? [this.#picture(view)] : []));
      this.#drawSpots();
    });
    this.#offer([]);
    requestAnimationFrame(() => this.#drawHints()); // once the page around it is laid out
  }

  #picture(view) {
    const picture = new DOMParser().parseFromString(view.picture, "image/svg+xml").documentElement;
    const { x, y, width, height } = picture.viewBox.baseVal;
    const key = JSON.stringify([this.#match.game, view.params, view.stamp]);
    const old = this.#frame?.key === key && !view.isTree ? this.#frame : null;
    const [left, top] = [Math.min(x, old?.left ?? x), Math.min(y, old?.top ?? y)];
    const right = Math.max(x + width, old?.right ?? x);
    const bottom = Math.max(y + height, old?.bottom ?? y);
    this.#frame = { key, left, top, right, bottom };
    picture.setAttribute("viewBox", `${left} ${top} ${right - left} ${bottom - top}`);
    picture.setAttribute("role", "group");
    picture.setAttribute("aria-label", "Board");
    picture.querySelector("title").remove();
    const last = view.last.filter((s) => left < s.x && s.x < right && top < s.y && s.y < bottom);
    picture.append(...last.map((spot) => outline(spot, "last")), this.#spots, this.#hints);
    byId("board").style.setProperty("--aspect", (right - left) / (bottom - top));
    byId("board").style.setProperty("--widest", `${((right - left) * MOST_ZOOM) / 15}rem`);
    return picture;
  }

  /** The first spot of each name takes the focus and the hint. Any others only take clicks. */
  get #firstSpots() {
    return new Map((this.#match.view?.spots ?? []).toReversed().map((spot) => [spot.name, spot]));
  }

  #drawSpots() {
    const [targets, firsts, step] = [this.#targets, this.#firstSpots, this.#picked.length];
    const element = (spot) => {
      const [moves, first] = [targets.get(spot.name), firsts.get(spot.name) === spot];
      const picked = this.#picked.includes(spot.name);
      const ends = moves?.some(({ clicks }) => clicks.length === step + 1);
      const kind = !ends ? "source" : spot.occupied && (step ? "capture" : "occupied");
      const attributes = {
        class: classes("spot", moves && "live", first && "first", picked && "picked"),
        "data-spot": spot.name,
        role: first && (moves || picked) && "button",
      };
      const group = svg("g", attributes, outline(spot, "area"));
      if (moves && first && kind) group.classList.add(kind);
      return group;
    };
    this.#spots.replaceChildren(...(this.#match.view?.spots ?? []).map(element));
    this.#drawHints();
  }

  #drawHints() {
    const [targets, firsts, values] = [this.#targets, this.#firstSpots, valuesOf(this.#match)];
    const crowded = targets.size > CROWD;
    const few = [...values.values()].filter((value) => value.best).length <= CROWD / 4;
    const [hints, words] = [[], new Map()];
    const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
    const zoom = ((this.#hints.getScreenCTM()?.a || 1) * 15) / rem;
    for (const [name, moves] of targets) {
      const spot = firsts.get(name);
      const ending = moves.filter(({ clicks }) => clicks.length === this.#picked.length + 1);
      const value = ending.length === 1 && values.get(ending[0].label);
      if (value) words.set(name, valueWords(value));
      const best = value?.best && few;
      const tag = value && (!crowded || best) && badge(spot, value, zoom, best);
      if (tag) hints.push(tag);
      else if (ending.length && !spot.occupied) {
        const kind = classes("dot", value?.tone, best && "best");
        hints.push(svg("circle", { class: kind, cx: spot.x, cy: spot.y, r: best ? 10 : 6 }));
      }
    }
    this.#hints.setAttribute("class", crowded ? "crowded" : "");
    this.#hints.replaceChildren(...hints);
    for (const element of this.#spots.querySelectorAll("[role]")) {
      const name = element.dataset.spot;
      const said = [name, firsts.get(name)?.holds, words.get(name)];
      element.setAttribute("aria-label", said.filter(Boolean).join(", "));
    }
  }
}
