// Puts the page together around one match.

import { connectAddress } from "./address.js";
import { get } from "./api.js";
import { Board } from "./board.js";
import { Match } from "./match.js";
import { connectMoves } from "./moves.js";
import { connectPosition } from "./position.js";
import { connectProblems } from "./problems.js";
import { connectSetup } from "./setup.js";
import { connectTools } from "./tools.js";
import { connectTree } from "./tree.js";

const WATCH_MS = 400;

const listing = await get("games");
const match = new Match();
connectProblems(match);
connectSetup(match, listing);
connectPosition(match);
connectMoves(match, new Board(match));
connectTools(match, connectTree(match));
connectAddress(match, listing);

for (;;) {
  await new Promise((resume) => setTimeout(resume, WATCH_MS));
  await match.watch();
}
