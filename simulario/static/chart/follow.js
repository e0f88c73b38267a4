// Draws the figure that comes inside the page's report. A component would get its data two or three tasks after the
// numbers had changed; this way both change in one frame.

import * as chart from "./chart.js";

/** @type {WeakMap<HTMLElement, MutationObserver>} */
const observers = new WeakMap();

/** @param {HTMLElement} root @param {ChartOptions} options */
export function mount(root, options) {
  const page = root.closest('[data-testid="stMain"]');
  if (!page) return;
  /** @type {Element | null} */
  let drawn = null;
  const look = () => {
    const carrier = page.querySelector("[data-figure]");
    const json = carrier !== drawn && carrier?.getAttribute("data-figure");
    if (!json) return;
    drawn = carrier;
    chart.mount(root, { ...JSON.parse(json), ...options });
  };
  observers.get(root)?.disconnect();
  const observer = new MutationObserver(look);
  observers.set(root, observer);
  observer.observe(page, { childList: true, subtree: true });
  look();
}

/** @param {HTMLElement} root */
export function unmount(root) {
  observers.get(root)?.disconnect();
  chart.unmount(root);
}
