// The buttons that save the figure. The image is made in the browser, when it is asked for.

import { save } from "./chart.js";

export function mount(root, { figure, name, formats }) {
  root.classList.add("sim-buttons");
  root.replaceChildren(
    ...Object.entries(formats).map(([format, textContent]) =>
      Object.assign(document.createElement("button"), { type: "button", textContent, onclick: () => save(figure, format, name) }),
    ),
  );
}
