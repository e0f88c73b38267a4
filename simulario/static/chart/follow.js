// Draws the figure that comes inside the page's report. A component would get its data two or three tasks after the
// numbers had changed; this way both change in one frame.

import * as chart from "./chart.js";

const observers = new WeakMap();

export function mount(root, options) {
  const page = root.closest('[data-testid="stMain"]');
  if (!page) return;
  let drawn = null;
  const look = () => {
    const carrier = page.querySelector("[data-figure]");
    if (carrier && carrier !== drawn) chart.mount(root, { ...JSON.parse((drawn = carrier).dataset.figure), ...options });
  };
  observers.get(root)?.disconnect();
  observers.set(root, new MutationObserver(look));
  observers.get(root).observe(page, { childList: true, subtree: true });
  look();
}

export function unmount(root) {
  observers.get(root)?.disconnect();
  chart.unmount(root);
}
