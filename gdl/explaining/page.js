"use strict";
const byId = (id) => document.getElementById(id);
const steps = JSON.parse(byId("steps").textContent);
const main = document.querySelector("main");
const picture = main.querySelector("svg");
const nodes = [...picture.querySelectorAll("[data-node]")];
const last = steps.length; // one more than the search's steps: the finished picture
const PARTS = ["value", "note", "badge"];
let at = 0;
let timer = null;
let zoomed = false;

function show(wanted) {
  at = Math.max(0, Math.min(last, wanted));
  const looks = nodes.map(() => ["unseen", "", "", ""]);
  for (const step of steps.slice(0, at + 1)) {
    for (const [id, ...look] of step.changes) looks[id] = look;
  }
  nodes.forEach((node, id) => {
    const [status, ...texts] = looks[id];
    node.dataset.status = status;
    node.classList.toggle("current", steps[at]?.node === id);
    PARTS.forEach((part, i) => {
      const text = node.querySelector(`[data-part=${part}]`);
      if (text) text.textContent = texts[i];
    });
  });
  document.body.classList.toggle("stepping", at < last);
  byId("says").textContent = steps[at]?.text ?? byId("notes").firstChild.textContent;
  byId("count").textContent = `${at + 1} / ${last + 1}`;
  byId("slider").value = at;
  for (const id of ["first", "back"]) byId(id).ariaDisabled = at === 0;
  for (const id of ["next", "last"]) byId(id).ariaDisabled = at === last;
  if (at === last) play(false);
  follow(nodes[steps[at]?.node ?? 0].querySelector("[data-part=shape]"));
}

// Scrolls the picture alone: scrollIntoView would also move a notebook around it.
function follow(shape) {
  const box = shape.getBoundingClientRect();
  const view = main.getBoundingClientRect();
  if (box.left < view.left || box.right > view.right) {
    main.scrollLeft += box.left - view.left - view.width / 2;
  }
  if (box.top < view.top || box.bottom > view.bottom) {
    main.scrollTop += box.top - view.top - view.height / 2;
  }
}

function play(on) {
  clearInterval(timer);
  timer = on ? setInterval(() => show(at + 1), 1200) : null;
  byId("play").textContent = on ? "Pause" : "Play";
  if (on && at === last) show(0);
}

function fit() {
  const { width, height } = picture.viewBox.baseVal;
  const whole = Math.min((main.offsetWidth - 4) / width, (main.offsetHeight - 4) / height, 2.2);
  const scale = zoomed ? Math.max(1.2, 1.5 * whole) : Math.max(whole, 0.45);
  picture.setAttribute("width", width * scale);
  picture.setAttribute("height", height * scale);
}

const MOVES = { first: () => 0, back: () => at - 1, next: () => at + 1, last: () => last };
const KEYS = {
  Home: "first", ArrowLeft: "back", PageUp: "back", ArrowRight: "next", PageDown: "next", End: "last",
};
function go(wanted) {
  play(false);
  show(wanted);
}
for (const [id, move] of Object.entries(MOVES)) byId(id).onclick = () => go(move());
byId("slider").max = last;
byId("slider").oninput = (event) => go(Number(event.target.value));
byId("play").onclick = () => play(!timer);
byId("zoom").onclick = () => {
  zoomed = !zoomed;
  byId("zoom").textContent = zoomed ? "Zoom out" : "Zoom in";
  fit();
  show(at);
};
addEventListener("keydown", (event) => {
  if (!KEYS[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  go(MOVES[KEYS[event.key]]());
});
addEventListener("resize", fit);
fit();
show(0);
