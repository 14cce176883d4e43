// The search from the present position, as `gdl explain` traces it, in a frame of its own.

import { treeAddress } from "./api.js";
import { byId, html } from "./dom.js";

/** Returns the function that opens it. */
export function connectTree(match) {
  const [dialog, trace, depth, algorithm] = ["tree", "trace", "depth", "algorithm"].map(byId);

  function draw() {
    if (!depth.reportValidity()) return;
    const limit = (!match.view.puzzle && +depth.value) || null;
    const src = treeAddress({ ...match.question, depth: limit, algorithm: algorithm.value });
    const waiting = html("p", { class: "working" }, "Tracing");
    const onload = () => {
      waiting.remove();
      if (document.activeElement === byId("close-tree")) frame.focus();
    };
    const frame = html("iframe", { src, title: "The search", sandbox: "allow-scripts", onload });
    trace.replaceChildren(waiting, frame);
  }

  depth.addEventListener("change", draw);
  algorithm.addEventListener("change", draw);
  byId("close-tree").addEventListener("click", () => dialog.close());
  dialog.addEventListener("close", () => trace.replaceChildren());

  return () => {
    const { algorithms, puzzle } = match.view;
    const option = (name) => html("option", { selected: name === algorithm.value }, name);
    algorithm.replaceChildren(...algorithms.map(option));
    byId("depth-field").hidden = puzzle;
    dialog.showModal();
    byId("close-tree").focus();
    draw();
  };
}
