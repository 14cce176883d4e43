// Diagnostics, each with the line of the file that it is about.

import { byId, html, prose } from "./dom.js";

function card({ severity, message, mend, file, line, column, code, source }) {
  const place = [file, line, column].filter(Boolean).join(":");
  return html(
    "div",
    { class: `problem ${severity}` },
    html("p", {}, severity !== "notice" && html("strong", {}, `${severity}: `), ...prose(message)),
    place && html("p", { class: "small" }, `${place} [${code}]`),
    source && html("pre", {}, source[0], html("mark", {}, source[1] || " "), source[2]),
    mend && html("p", {}, ...prose(mend)),
  );
}

export function connectProblems(match) {
  const makeRoom = () =>
    byId("stage").style.setProperty("--taken", `${byId("problems").offsetHeight}px`);
  addEventListener("resize", makeRoom);
  match.addEventListener("trouble", () => {
    const { diagnostics = [], notice, error } = match.trouble;
    const problems = [
      error && { severity: "error", message: error },
      ...diagnostics,
      notice && { severity: "notice", message: notice },
    ];
    byId("offline").hidden = !match.offline;
    byId("problems").replaceChildren(...problems.filter(Boolean).map(card));
    makeRoom();
  });
}
