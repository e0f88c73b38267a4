// One panel on the page: its canvas, its description in words, and what the pointer and the keys do to it.

import { contextOf } from "../grid.js";
import { Flat } from "./flat.js";
import { Solid } from "./solid.js";

/** @type {Record<string, Pair | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** @type {Record<string, number | undefined>} */
const ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };
const LEAST_DRAG = 8;

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Partial<HTMLElementTagNameMap[K]>} properties @returns {HTMLElementTagNameMap[K]}
 */
const make = (tag, properties = {}) => Object.assign(document.createElement(tag), properties);
/** @param {Record<string, number>} box */
const pixels = (box) => Object.fromEntries(Object.entries(box).map(([side, length]) => [side, `${length}px`]));

export class Frame {
  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.canvas = make("canvas", { ariaHidden: "true" });
    this.caption = make("figcaption");
    this.readout = make("div", { className: "sim-readout", hidden: true });
    this.selection = make("div", { className: "sim-selection", hidden: true });
    this.undo = make("button", { type: "button", hidden: true, onclick: () => this.reset() });
    this.element = parent.appendChild(make("figure", { tabIndex: 0, onkeydown: (event) => this.press(event) }));
    this.element.append(this.canvas, this.selection, this.readout, this.undo, this.caption);
    this.canvas.onpointerdown = (event) => this.grab(event);
    this.canvas.onpointermove = (event) => this.move(event);
    this.canvas.onpointerup = (event) => this.release(event);
    this.canvas.onpointercancel = () => this.letGo();
    this.canvas.onpointerleave = (event) => event.pointerType === "touch" || this.letGo();
    this.canvas.ondblclick = () => this.reset();
    /** @type {Flat | Solid | null} */
    this.view = null;
    /** @type {Pair | null} */
    this.held = null;
  }

  /** @param {Panel} panel @param {Cell} cell @param {Style} style @param {FrameWords} words */
  show(panel, cell, style, words) {
    const { ratio } = style;
    const [left, top, width, height] = [cell.x, cell.y, cell.width, cell.height].map((length) => Math.floor(length * ratio) / ratio);
    const view = panel.z ? new Solid(panel, width, height, style) : new Flat(panel, width, height, style, words);
    if (this.view?.panel === panel) view.pose = this.view.pose;
    this.view = view;
    Object.assign(this.element.style, pixels({ left, top, width, height }));
    this.element.classList.toggle("sim-solid", Boolean(panel.z));
    const size = { width: Math.round(width * ratio), height: Math.round(height * ratio) };
    if (this.canvas.width !== size.width || this.canvas.height !== size.height) Object.assign(this.canvas, size);
    const axes = [panel.x, panel.y, panel.z].map((axis) => axis?.label).filter(Boolean).join("; ");
    const text = [panel.title, axes && `${words.axes} ${axes}`, panel.note, panel.z ? words.turning : words.zooming].filter(Boolean).join(". ");
    if (this.caption.textContent !== text) this.caption.textContent = text;
    if (this.undo.textContent !== words.reset) this.undo.textContent = words.reset;
    this.paint();
  }

  paint() {
    const { view } = this;
    if (!view) return;
    const context = contextOf(this.canvas);
    context.reset();
    context.scale(view.style.ratio, view.style.ratio);
    view.paint(context);
    this.undo.hidden = !view.pose;
    this.readout.hidden = true;
  }

  reset() {
    if (document.activeElement === this.undo) this.element.focus();
    if (this.view) this.view.pose = null;
    this.paint();
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key === "Escape") return this.reset();
    const arrow = ARROWS[key];
    const zoom = ZOOMS[key];
    const moved = arrow ? this.view?.nudge(...arrow) : zoom && this.view instanceof Flat && this.view.magnify(zoom);
    if (!moved) return;
    event.preventDefault();
    this.paint();
  }

  /** @param {PointerEvent} event */
  grab(event) {
    if (event.button) return;
    // On a touch screen a drag scrolls the page, unless there is a cloud to turn.
    if (event.pointerType === "touch" && this.view instanceof Flat) return this.point(event);
    this.held = [event.offsetX, event.offsetY];
    this.canvas.setPointerCapture(event.pointerId);
  }

  /**
   * The box dragged out so far. A drag along one axis keeps the whole of the other.
   * @param {PointerEvent} event @returns {Box | null}
   */
  dragged({ offsetX, offsetY }) {
    const { view, held } = this;
    if (!(held && view instanceof Flat && view.plot)) return null;
    const { area } = view.plot;
    /** @param {number} from @param {number} to @param {number} least @param {number} most */
    const ends = (from, to, least, most) => {
      const low = Math.max(Math.min(from, to), least);
      const high = Math.min(Math.max(from, to), most);
      return high - low < LEAST_DRAG ? null : [low, high];
    };
    const across = ends(held[0], offsetX, area.left, area.right);
    const down = ends(held[1], offsetY, area.top, area.bottom);
    if (!across && !down) return null;
    const [left, right] = across ?? [area.left, area.right];
    const [top, bottom] = down ?? [area.top, area.bottom];
    return { left, right, top, bottom };
  }

  /** @param {PointerEvent} event */
  move(event) {
    if (!this.held) return this.point(event);
    if (this.view instanceof Solid) {
      this.view.turn(event.offsetX - this.held[0], event.offsetY - this.held[1]);
      this.held = [event.offsetX, event.offsetY];
      return this.paint();
    }
    const box = this.dragged(event);
    this.readout.hidden = true;
    this.selection.hidden = !box;
    if (!box) return;
    const { left, right, top, bottom } = box;
    Object.assign(this.selection.style, pixels({ left, top, width: right - left, height: bottom - top }));
  }

  /** @param {PointerEvent} event */
  release(event) {
    if (!this.held) return;
    const box = this.dragged(event);
    this.letGo();
    if (!(box && this.view instanceof Flat)) return;
    this.view.zoomTo(box);
    this.paint();
  }

  letGo() {
    this.held = null;
    this.selection.hidden = true;
    this.readout.hidden = true;
  }

  /**
   * Tells the value nearest to the pointer.
   * @param {PointerEvent} event
   */
  point({ offsetX, offsetY }) {
    const { readout, view } = this;
    if (!(view instanceof Flat)) return;
    const found = view.nearest(offsetX, offsetY);
    readout.hidden = !found;
    if (!found) return;
    const label = make("span", { textContent: found.text });
    readout.replaceChildren(label);
    Object.assign(readout.style, pixels({ left: found.left, top: found.top }), { borderColor: found.colour });
    const width = label.offsetWidth;
    label.style.left = `${Math.max(Math.min(-width / 2, view.width - found.left - width), -found.left)}px`;
  }

  /** What is on screen, for tests. */
  inspect() {
    const { view, element } = this;
    if (!view) return null;
    const plot = view instanceof Flat ? view.plot : null;
    const { title, x, y } = plot?.panel ?? view.panel;
    const cell = { x: element.offsetLeft, y: element.offsetTop, width: view.width, height: view.height };
    return { title, cell, area: plot?.area, ranges: [x.range, y.range], pose: view.pose };
  }
}
