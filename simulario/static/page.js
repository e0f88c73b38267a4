// What the page needs that Streamlit has no option for: its language, and Plotly fetched before a chart asks for it.

import "./chart.js";
import { paletteOf } from "./looks.js";
import { usePhrases } from "./phrases.js";

export function mount(root, { language, phrases }) {
  usePhrases(phrases);
  document.documentElement.lang = language;
  const palette = paletteOf(root);
  for (const name of ["ink", "c0", "c1", "good", "muted", "paper", "grid"]) {
    document.documentElement.style.setProperty(`--sim-${name}`, palette[name]);
  }
}
