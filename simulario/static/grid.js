// Where each panel of a figure or a scene goes, in pixels, for the room that there is.

const NARROWEST_PANEL = 250;

/**
 * The height from the top of `element` to the foot of the window, as if the page were not scrolled.
 * @param {Element} element
 */
export function heightBelow(element) {
  let top = element.getBoundingClientRect().top;
  for (let parent = element.parentElement; parent; parent = parent.parentElement) {
    if (parent !== document.scrollingElement) top += parent.scrollTop;
  }
  return window.innerHeight - top - window.scrollY;
}

/**
 * Cells {x, y, width, height} for `figure.panels`, and their total height.
 * They fill `room` when that is a sensible height, and stack when the screen is narrow.
 * @param {{panels: unknown[], columns: number, featured: boolean}} figure @param {number} width
 * @param {number} room @param {number} scale @returns {{cells: Cell[], height: number}}
 */
export function arrange(figure, width, room, scale = 1) {
  const { panels } = figure;
  const fitting = Math.max(Math.floor(width / NARROWEST_PANEL), 1);
  const cramped = figure.columns + Number(figure.featured) > fitting;
  const columns = cramped ? Math.min(fitting, 2, panels.length) : figure.columns;
  const featured = figure.featured && !cramped ? 1 : 0;
  const rows = Math.ceil((panels.length - featured) / columns);
  const least = fitting === 1 || rows > 2 ? 250 * rows : rows === 1 ? 280 : 330;
  const height = Math.round(Math.min(Math.max(room, least), Math.max(least, 560 * scale * Math.sqrt(rows))));
  const left = featured ? width * (columns === 1 ? 0.52 : 0.36) : 0;
  const cells = panels.map((_, index) => {
    if (featured && index === 0) return { x: 0, y: 0, width: left, height };
    const place = index - featured;
    const row = Math.floor(place / columns);
    const across = (width - left) / Math.min(columns, panels.length - featured - row * columns);
    return { x: left + (place % columns) * across, y: (row * height) / rows, width: across, height: height / rows };
  });
  return { cells, height };
}

/** @param {HTMLCanvasElement} canvas */
export function contextOf(canvas) {
  const context = canvas.getContext("2d");
  if (!context) throw new Error("the browser gave no 2-D context for a canvas");
  return context;
}

const ruler = contextOf(document.createElement("canvas"));

/** @param {string} text @param {string} font */
export function textWidth(text, font) {
  ruler.font = font;
  return ruler.measureText(text).width;
}

/**
 * `text` broken into lines no wider than `width`.
 * @param {string | null | undefined} text @param {string} font @param {number} width
 */
export function wrap(text, font, width) {
  /** @type {string[]} */
  const lines = [];
  for (const word of text ? text.split(" ") : []) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && textWidth(longer, font) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}
