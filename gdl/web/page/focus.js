// A group of controls is one stop for Tab. The arrow keys move about within it.

const ARROWS = { ArrowUp: [0, -1], ArrowDown: [0, 1], ArrowLeft: [-1, 0], ArrowRight: [1, 0] };

function centre(element) {
  const box = element.getBoundingClientRect();
  return [box.x + box.width / 2, box.y + box.height / 2];
}

function nearest(elements, [x, y], [dx, dy] = [0, 0]) {
  let best, least = Infinity;
  for (const element of elements) {
    const [ex, ey] = centre(element);
    const ahead = (ex - x) * dx + (ey - y) * dy;
    const aside = Math.abs((ex - x) * dy + (ey - y) * dx);
    const distance = Math.hypot(ex - x, ey - y) + 3 * aside;
    if ((ahead > 1 || !(dx || dy)) && distance < least) [best, least] = [element, distance];
  }
  return best;
}

export class FocusGroup {
  #container;
  #selector;
  #lostAt = null; // where the focus was when the last member went

  constructor(container, selector) {
    [this.#container, this.#selector] = [container, selector];
    container.addEventListener("focusin", (event) => this.#makeStop(event.target));
    container.addEventListener("keydown", (event) => {
      if (!ARROWS[event.key] || event.altKey) return;
      event.preventDefault();
      nearest(this.#members, centre(event.target), ARROWS[event.key])?.focus();
    });
  }

  /** Redraw the group. If it had the focus, the member nearest to that place gets it. */
  redraw(draw) {
    const active = document.activeElement;
    const held = this.#container.contains(active) && active.matches(":focus-visible");
    const at = held ? centre(active) : active === document.body ? this.#lostAt : null;
    draw();
    const members = this.#members;
    this.#makeStop(members[0]);
    this.#lostAt = members.length ? null : at;
    if (at) nearest(members, at)?.focus({ preventScroll: true });
  }

  get #members() {
    return [...this.#container.querySelectorAll(this.#selector)];
  }

  #makeStop(stop) {
    for (const member of this.#members) member.setAttribute("tabindex", member === stop ? 0 : -1);
  }
}
