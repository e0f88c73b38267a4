// What the page needs that Streamlit has no option for: its language and colours, and Plotly fetched early.

import "./chart.js";
import { paletteOf } from "./looks.js";
import { usePhrases } from "./phrases.js";

// After a reconnection the session may be a new one, on another replica, which would ignore the first control used.
// Going to the present address again, as the Back button would, has it draw the page first.
const app = document.querySelector(".stApp");
new MutationObserver(() => {
  if (app.dataset.testConnectionState === "CONNECTED") window.dispatchEvent(new PopStateEvent("popstate"));
}).observe(app, { attributeFilter: ["data-test-connection-state"] });

export function mount(root, { language, phrases, home }) {
  usePhrases(phrases);
  document.body.classList.toggle("sim-home", home);
  document.documentElement.lang = language;
  const palette = paletteOf(root);
  for (const name of ["ink", "c0", "c1", "good", "muted", "paper", "grid"]) {
    document.documentElement.style.setProperty(`--sim-${name}`, palette[name]);
  }
}
