// The canvas: where its panels go, and the painting of a frame.

import { arrange, contextOf } from "../grid.js";
import { plotIn } from "../canvas/axes.js";
import { Stage } from "./stage.js";

const LEAST_HEIGHT = 190;
const LEAST_ROW = 175;
const NARROWEST = 215;

/**
 * In a single row, panels with equal scales hand the width that they can't use to the others.
 * @param {Cell[]} cells @param {ScenePanel[]} panels @param {Style} style
 */
function sharedOut(cells, panels, style) {
  const spare = cells.map((cell, i) => Math.max(plotIn(panels[i], cell.width, cell.height, style).spare - 24, 0));
  const takers = panels.filter((panel) => !panel.equal).length;
  if (!takers) return cells;
  const share = spare.reduce((a, b) => a + b) / takers;
  let x = 0;
  return cells.map((cell, i) => {
    const width = cell.width + (panels[i].equal ? -spare[i] : share);
    x += width;
    return { ...cell, x: x - width, width };
  });
}

/**
 * The cells of a figure, squeezed into `room` unless the screen is so narrow that they must stack.
 * @param {Scene} scene @param {number} width @param {number} room @param {Style} style
 */
function cellsOf(scene, width, room, style) {
  const { panels } = scene;
  let { cells, height } = arrange(scene, width, room, style.scale);
  if (width < 2 * NARROWEST + 70) return { cells, height };
  const rows = new Set(cells.map((cell) => cell.y)).size;
  if (rows > 1 && room < rows * LEAST_ROW * style.scale && width >= panels.length * NARROWEST) {
    const shares = panels.map((_, i) => (scene.featured && i === 0 ? 1.25 : 1));
    const unit = width / shares.reduce((a, b) => a + b, 0);
    height = Math.max(room, LEAST_HEIGHT);
    cells = shares.map((share, i) => ({ x: unit * (i && i - 1 + shares[0]), y: 0, width: unit * share, height }));
  } else {
    const squeeze = Math.min(Math.max(room, LEAST_HEIGHT, 125 * rows) / height, 1);
    cells = cells.map((cell) => ({ ...cell, y: cell.y * squeeze, height: cell.height * squeeze }));
    height *= squeeze;
  }
  return { cells: cells.every((cell) => !cell.y) ? sharedOut(cells, panels, style) : cells, height: Math.floor(height) };
}

export class Picture {
  /**
   * @param {HTMLCanvasElement} canvas @param {Scene} scene @param {number} width @param {number} room
   * @param {Style} style
   */
  constructor(canvas, scene, width, room, style) {
    const { cells, height } = cellsOf(scene, width, room, style);
    Object.assign(canvas, { width: Math.round(width * style.ratio), height: Math.round(height * style.ratio) });
    Object.assign(canvas.style, { width: `${canvas.width / style.ratio}px`, height: `${canvas.height / style.ratio}px` });
    this.scene = scene;
    this.context = contextOf(canvas);
    this.stages = scene.panels.map((panel, index) => new Stage(panel, cells[index], style, scene.words));
  }

  /**
   * `progress`, from 0 to 1, is how far the frame's new layers have come in.
   * @param {number} frame @param {number} progress
   */
  paint(frame, progress) {
    const { context, scene } = this;
    context.resetTransform();
    context.clearRect(0, 0, context.canvas.width, context.canvas.height);
    const moment = { frame, progress, step: scene.timeline.stepOf(frame), values: scene.values };
    for (const stage of this.stages) stage.paint(context, moment);
  }
}
