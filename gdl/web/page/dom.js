// Making elements. Names and labels only ever become text nodes.

export const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.filter(Boolean));
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const classes = (...names) => names.filter(Boolean).join(" ");

export function swatch(player) {
  const dot = html("span", { class: "swatch" });
  dot.style.background = player.colour;
  return dot;
}

/** Text in which `backticks` mark code. */
export const prose = (text) =>
  text.split(/`([^`]*)`/).map((part, i) => (i % 2 ? html("code", {}, part) : part));
