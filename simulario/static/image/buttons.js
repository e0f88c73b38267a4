// The buttons that save the figure. The image is made in the browser, when it is asked for.

import { loadPlotly, save } from "./save.js";

/** @param {HTMLElement} root @param {{figure: Sent<Figure>, name: string, formats: Record<string, string>}} options */
export function mount(root, { figure, name, formats }) {
  loadPlotly();
  root.classList.add("sim-buttons");
  root.replaceChildren(
    ...Object.entries(formats).map(([format, textContent]) =>
      Object.assign(document.createElement("button"), { type: "button", textContent, onclick: () => save(figure, format, name) }),
    ),
  );
}
