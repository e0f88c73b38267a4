// The one Streamlit component: it hands its element and its data to a module of this folder.

/** @param {Component} component */
export default function ({ parentElement, data, setTriggerValue }) {
  let root = parentElement.querySelector(".sim-root");
  if (!root) root = parentElement.appendChild(Object.assign(document.createElement("div"), { className: "sim-root" }));
  /** @type {Promise<Mountable>} */
  const loading = import(new URL(data.module, document.baseURI).href);
  loading.then((module) => module.mount(root, data.json, (value) => setTriggerValue("sent", value)));
  return () => loading.then((module) => module.unmount?.(root));
}
