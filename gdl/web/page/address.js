// The page's address holds the game, its parameters and its moves, so reloading loses nothing.

function read() {
  const query = new URLSearchParams(location.hash.slice(1));
  const value = (text) => (text === "true" ? true : text === "false" ? false : Number(text));
  const settings = query.getAll("set").map((setting) => setting.split("="));
  return {
    game: query.get("game"),
    params: Object.fromEntries(settings.map(([name, text]) => [name, value(text)])),
    moves: (query.get("moves") ?? "").split(/[\s,]+/).filter(Boolean),
  };
}

function write({ game, params, moves }) {
  const query = new URLSearchParams({ game });
  for (const [name, value] of Object.entries(params)) query.append("set", `${name}=${value}`);
  if (moves.length) query.set("moves", moves.join(" "));
  history.replaceState(null, "", `#${query}`);
}

export function connectAddress(match, { games, own, start }) {
  function follow() {
    const asked = read();
    const known = [own, ...games].some((game) => game && game.name === asked.game);
    const { game, params, moves } = known ? asked : start;
    match.open(game, params, moves);
  }
  match.addEventListener("view", () => write(match.question));
  addEventListener("hashchange", follow);
  follow();
}
