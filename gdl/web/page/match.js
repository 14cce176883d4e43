// The game in progress: its moves, who plays them, and the searches under way.
// It announces "view" (a new position), "work" (values or activity) and "trouble".

import { ask, askOnce, get } from "./api.js";

const PAUSE_MS = 450; // before a move that nobody clicked, so that the eye can follow

const labels = (moves) => moves.map((move) => move.label);
const pause = () => new Promise((resume) => setTimeout(resume, PAUSE_MS));

export class Match extends EventTarget {
  game = "";
  params = {}; // those that differ from the file's
  view = null; // the last position that could be shown
  line = []; // the moves played, and then those undone
  trouble = {}; // `diagnostics`, `notice`, `error`
  broken = false; // the view is of rules that no longer load
  offline = false;
  activity = "loading"; // or "thinking", "analysing", ""
  analysis = { values: [] };
  engines = new Set(); // seats
  settings = { seconds: 3, showValues: true, autoRoll: false };
  #moves = []; // that lead to the view
  #wanted = []; // may go further: the next edit may make them legal again
  #stamp = null;
  #task = new AbortController();

  get question() {
    const { game, params } = this;
    return { game, params, moves: this.#moves, seconds: this.settings.seconds };
  }

  get played() {
    return this.view?.history.length ?? 0;
  }

  get canMove() {
    return !this.broken && this.view?.moves.length > 0;
  }

  open(game, params = {}, moves = []) {
    if (game !== this.game) {
      [this.game, this.view] = [game, null];
      this.engines.clear();
    }
    [this.params, this.line] = [params, []];
    this.#load(moves);
  }

  play(label) {
    if (!this.canMove) return;
    this.line = this.view.history;
    this.#load([...labels(this.line), label]);
  }

  goTo(count) {
    this.#load(labels(this.line.slice(0, count)));
  }

  /** Back to the last choice that a person made. */
  undo() {
    if (!this.played) return;
    const count = this.view.history.findLastIndex((turn) => this.#isPersons(turn));
    this.goTo(count < 0 ? this.played - 1 : count);
  }

  redo() {
    if (this.played === this.line.length) return;
    const count = this.line.findIndex((turn, i) => i > this.played && this.#isPersons(turn));
    this.goTo(count < 0 ? this.line.length : count);
  }

  roll() {
    if (!this.view?.chance) return;
    let left = Math.random();
    this.play((this.view.moves.find(({ p }) => (left -= p) < 0) ?? this.view.moves[0]).label);
  }

  engineMove() {
    if (this.view?.chance) this.roll();
    else if (this.canMove && this.activity !== "loading") this.#start((stop) => this.#think(stop));
  }

  /** Go on under new settings or seats. */
  resume() {
    if (this.activity !== "loading") this.#start((stop) => this.#proceed(stop));
  }

  /** Reload if the file has been saved since, or if the server is back. */
  async watch() {
    const { game } = this;
    const stamp = await get("stamp", { game }).catch(() => null);
    if (game !== this.game || this.activity === "loading") return;
    if (stamp === null) this.#goOffline();
    else if (stamp !== this.#stamp || this.offline) this.#load(this.#wanted);
  }

  #isPersons(turn) {
    return !turn.chance && !this.engines.has(turn.seat);
  }

  #announce(...events) {
    for (const event of events) this.dispatchEvent(new Event(event));
  }

  #goOffline() {
    if (this.offline) return;
    this.offline = true;
    this.#announce("trouble");
  }

  #turnTo(activity) {
    this.activity = activity;
    this.#announce("work");
  }

  /** There is one task at a time: a new one drops the old, and its search with it. */
  async #start(task) {
    this.#task.abort();
    const { signal } = (this.#task = new AbortController());
    try {
      await task(signal);
    } catch (error) {
      if (signal.aborted) return;
      console.warn(error);
      this.#goOffline();
    }
    if (!signal.aborted) this.#turnTo("");
  }

  #load(moves) {
    this.#moves = this.#wanted = moves;
    this.#start(async (stop) => {
      this.#turnTo("loading");
      const answer = await askOnce("view", this.question, stop);
      this.#stamp = answer.stamp ?? (await get("stamp", { game: this.game }));
      [this.trouble, this.broken, this.offline] = [answer, !answer.moves, false];
      this.analysis = { values: [] };
      if (!this.broken) this.#show(answer);
      this.#announce("trouble", "view");
      await this.#proceed(stop);
    });
  }

  #show(view) {
    const onLine = view.history.every(({ label }, i) => label === this.line[i]?.label);
    if (!onLine || view.notice) this.line = view.history;
    [this.view, this.#moves] = [view, labels(view.history)];
    const known = Object.entries(this.params).filter(([name]) => Object.hasOwn(view.params, name));
    this.params = Object.fromEntries(known);
  }

  async #proceed(stop) {
    const { view, settings } = this;
    if (!this.canMove) return;
    // Nothing moves by itself while the user looks back, or straight into a rule error again.
    const faulty = this.trouble.diagnostics?.some(({ severity }) => severity === "error");
    const free = this.played === this.line.length && !faulty;
    const enginesTurn = this.engines.has(view.seat);
    if (free && view.chance && (enginesTurn || settings.autoRoll)) {
      this.#turnTo("");
      await pause();
      if (!stop.aborted) this.roll();
    } else if (free && enginesTurn) await this.#think(stop);
    else if (settings.showValues) await this.#analyse(stop);
  }

  async #think(stop) {
    this.#turnTo("thinking");
    const [answer] = await Promise.all([askOnce("choice", this.question, stop), pause()]);
    if (stop.aborted) return;
    if (answer.move) this.play(answer.move);
    else this.#complain(answer);
  }

  async #analyse(stop) {
    this.#turnTo("analysing");
    for await (const answer of ask("analysis", this.question, stop)) {
      if (answer.values) this.analysis = answer;
      else this.#complain(answer);
      this.#announce("work");
    }
  }

  #complain(answer) {
    this.trouble = answer;
    this.#announce("trouble");
  }
}
