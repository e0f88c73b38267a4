// One panel on the page: its canvas, its description in words, and what the pointer and the keys do to it.

import { Flat } from "./flat.js";
import { Solid } from "./solid.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };
const LEAST_DRAG = 8;

const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const pixels = (box) => Object.fromEntries(Object.entries(box).map(([side, length]) => [side, `${length}px`]));

export class Frame {
  constructor(parent) {
    this.canvas = make("canvas", { ariaHidden: "true" });
    this.caption = make("figcaption");
    this.readout = make("div", { className: "sim-readout", hidden: true });
    this.selection = make("div", { className: "sim-selection", hidden: true });
    this.undo = make("button", { type: "button", hidden: true, onclick: () => this.reset() });
    this.element = parent.appendChild(make("figure", { tabIndex: 0, onkeydown: (event) => this.press(event) }));
    this.element.append(this.canvas, this.selection, this.readout, this.undo, this.caption);
    Object.assign(this.canvas, {
      onpointerdown: (event) => this.grab(event),
      onpointermove: (event) => this.move(event),
      onpointerup: (event) => this.release(event),
      onpointercancel: () => this.letGo(),
      onpointerleave: (event) => event.pointerType === "touch" || this.letGo(),
      ondblclick: () => this.reset(),
    });
  }

  show(panel, cell, style, words) {
    const { ratio } = style;
    const [left, top, width, height] = [cell.x, cell.y, cell.width, cell.height].map((length) => Math.floor(length * ratio) / ratio);
    const view = new (panel.z ? Solid : Flat)(panel, width, height, style, words);
    if (this.view?.panel === panel) view.pose = this.view.pose;
    Object.assign(this, { view, ratio });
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
    const context = this.canvas.getContext("2d");
    context.reset();
    context.scale(this.ratio, this.ratio);
    this.view.paint(context);
    this.undo.hidden = !this.view.pose;
    this.readout.hidden = true;
  }

  reset() {
    if (document.activeElement === this.undo) this.element.focus();
    this.view.pose = null;
    this.paint();
  }

  press(event) {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key === "Escape") return this.reset();
    if (!(ARROWS[key] ? this.view.nudge(...ARROWS[key]) : ZOOMS[key] && this.view.magnify?.(ZOOMS[key]))) return;
    event.preventDefault();
    this.paint();
  }

  grab(event) {
    if (event.button) return;
    // On a touch screen a drag scrolls the page, unless there is a cloud to turn.
    if (event.pointerType === "touch" && !this.view.turn) return this.point(event);
    this.held = [event.offsetX, event.offsetY];
    this.canvas.setPointerCapture(event.pointerId);
  }

  /** The box dragged out so far. A drag along one axis keeps the whole of the other. */
  dragged({ offsetX, offsetY }) {
    const { left, right, top, bottom } = this.view.plot.area;
    const ends = (from, to, least, most) => {
      const [low, high] = [Math.max(Math.min(from, to), least), Math.min(Math.max(from, to), most)];
      return high - low < LEAST_DRAG ? null : [low, high];
    };
    const [across, down] = [ends(this.held[0], offsetX, left, right), ends(this.held[1], offsetY, top, bottom)];
    return across || down ? [...(across ?? [left, right]), ...(down ?? [top, bottom])] : null;
  }

  move(event) {
    if (!this.held) return this.point(event);
    if (this.view.turn) {
      this.view.turn(event.offsetX - this.held[0], event.offsetY - this.held[1]);
      this.held = [event.offsetX, event.offsetY];
      return this.paint();
    }
    const box = this.dragged(event);
    this.readout.hidden = true;
    this.selection.hidden = !box;
    if (box) Object.assign(this.selection.style, pixels({ left: box[0], width: box[1] - box[0], top: box[2], height: box[3] - box[2] }));
  }

  release(event) {
    if (!this.held) return;
    const box = !this.view.turn && this.dragged(event);
    this.letGo();
    if (!box) return;
    this.view.zoomTo(...box);
    this.paint();
  }

  letGo() {
    this.held = null;
    this.selection.hidden = this.readout.hidden = true;
  }

  /** Tells the value nearest to the pointer. */
  point({ offsetX, offsetY }) {
    const { readout, view } = this;
    const found = view.nearest?.(offsetX, offsetY);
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
    const { title, x, y } = view.plot?.panel ?? view.panel;
    const cell = { x: element.offsetLeft, y: element.offsetTop, width: view.width, height: view.height };
    return { title, cell, area: view.plot?.area, ranges: [x.range, y.range], pose: view.pose };
  }
}
