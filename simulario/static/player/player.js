// The Step by step view: replays a scene that Python made from the real run. It knows no algorithm.

import { heightBelow } from "../grid.js";
import { drawLegend } from "../legend.js";
import { paletteOf } from "../looks.js";
import { Deck } from "./deck.js";
import { listenForKeys } from "./keys.js";
import { Picture } from "./picture.js";
import { Playback } from "./playback.js";
import { readScene } from "./scene.js";

const NARROW = 640;
const MARGIN = 8;
const SETTLING_TIME = 250;
const LONGEST_REMOUNT = 600;

const ACTIONS = {
  play: (playback) => playback.toggle(),
  forward: (playback) => playback.move(1),
  back: (playback) => playback.move(-1),
  home: (playback) => playback.goTo(0),
  end: (playback) => playback.goTo(Infinity),
  faster: (playback) => playback.shift(playback.gear + 1),
  slower: (playback) => playback.shift(playback.gear - 1),
  scrubber: (playback, frame) => playback.goTo(frame),
  speed: (playback, gear) => playback.shift(gear),
};

const players = new WeakMap();
/** Where the last player stood, kept here because a rerun may unmount it and mount another. */
let bookmark = null;

class Player {
  constructor(root) {
    const act = (action, value) => ACTIONS[action](this.playback, value);
    Object.assign(this, { root, deck: new Deck(act), ending: new AbortController() });
    const { signal } = this.ending;
    root.replaceChildren(this.deck.root);
    root.inspect = this.deck.root.inspect = () => this.inspect();
    listenForKeys(act, this.deck.scrubber, signal);
    window.addEventListener("resize", () => this.fit(), { signal });
    document.fonts.addEventListener("loadingdone", () => this.fit(true), { signal });
    // No event tells of a change of theme or pixel density, or of the page moving the player.
    const watch = setInterval(() => this.fit(), SETTLING_TIME);
    signal.addEventListener("abort", () => clearInterval(watch));
  }

  load(json) {
    const scene = readScene(json);
    this.leave();
    this.scene = scene;
    const { timeline, id } = scene;
    const playback = (this.playback = new Playback(timeline, (progress) => this.show(progress)));
    if (bookmark && id === bookmark.id) {
      playback.shift(bookmark.gear);
      playback.seek(bookmark.frame);
      const interrupted = bookmark.playing && performance.now() - bookmark.time < LONGEST_REMOUNT;
      if (interrupted && playback.frame < timeline.last) playback.toggle();
    }
    this.deck.load(scene, playback);
    this.picture = null;
    this.fit(true);
  }

  /** Stops the clock and remembers the place. */
  leave() {
    if (!this.playback) return;
    const { frame, gear, playing } = this.playback;
    bookmark = { id: this.scene.id, frame, gear, playing, time: performance.now() };
    this.playback.stop();
  }

  /** Lays the player out again if its room, its theme or the screen has changed. */
  fit(always = false) {
    const { root, deck, scene } = this;
    const width = root.clientWidth;
    if (!width) return;
    const palette = paletteOf(root);
    const narrow = width < NARROW;
    const conditions = [width, narrow || Math.round(heightBelow(root) / 4), devicePixelRatio, palette.ink].join();
    if (!always && conditions === this.conditions) return;
    this.conditions = conditions;
    deck.root.classList.toggle("sim-player-narrow", narrow);
    for (const name of ["c0", "c1", "muted", "paper", "grid"]) deck.root.style.setProperty(`--sim-player-${name}`, palette[name]);
    drawLegend(deck.legend, scene.panels.flatMap((panel) => panel.layers), palette);
    deck.placeNote();
    const below = deck.root.getBoundingClientRect().bottom - deck.canvas.getBoundingClientRect().bottom;
    const room = narrow ? 0 : heightBelow(deck.canvas) - below - MARGIN;
    const style = { palette, family: getComputedStyle(root).fontFamily, scale: scene.large && !narrow ? 1.3 : 1, ratio: devicePixelRatio };
    this.picture = new Picture(deck.canvas, scene, width, room, style);
    this.painted = null;
    this.show(1);
  }

  show(progress) {
    const { frame } = this.playback;
    if (this.painted !== `${frame} ${progress}`) this.picture?.paint(frame, progress);
    this.painted = `${frame} ${progress}`;
    this.deck.show();
  }

  /** What is on screen, for tests. */
  inspect() {
    this.show(1);
    const { timeline, panels, draws, steps } = this.scene;
    const { frame, playing, speed } = this.playback;
    return {
      frame, playing, speed, steps,
      step: timeline.stepOf(frame) + 1,
      beat: timeline.beatOf(frame)?.name ?? null,
      draws: draws.map(({ panel, layer, field }) => panels[panel].layers[layer].rows.list(field, frame, false)),
      panels: (this.picture?.stages ?? []).map(({ panel, plot, notes, cell, histograms }) => ({
        cell, notes,
        area: plot.area,
        ranges: [plot.panel.x.range, panel.y.range],
        items: panel.layers.filter((layer) => layer.rows).map((layer) => layer.rows.list(null, frame).length),
        histograms: [...histograms.values()].map((histogram) => [...histogram.now.heights()]),
      })),
    };
  }
}

export function mount(root, json) {
  if (!players.has(root)) players.set(root, new Player(root));
  players.get(root).load(json);
}

export function unmount(root) {
  const player = players.get(root);
  if (!player) return;
  player.leave();
  player.ending.abort();
  players.delete(root);
}
