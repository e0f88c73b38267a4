// Streamlit's few words of its own are English, with no option to change them. This writes ours over them.

const TEXTS = [
  '[data-testid="stFileUploaderDropzone"] :is(button, [role="alert"])',
  '[data-testid="stTooltipErrorContent"]',
  '[data-testid="stTopNavSection"]',
  '[data-testid="stDialog"]',
  '[role="listbox"]',
  '[role="tooltip"]',
  'a[href^="#"]',
].join();
const ATTRIBUTES = ["aria-label", "title"];

let rules = [];
let waiting = null;

const pattern = (phrase) => new RegExp(`^${phrase.replace(/[.*+?^$()|[\]\\]/g, "\\$&").replace("{x}", "(.+)")}$`);

function translated(text) {
  const [from, to] = rules.find(([from]) => from.test(text)) ?? [];
  return from ? to.replace("{x}", () => from.exec(text)[1]) : text;
}

function translatePage() {
  waiting = null;
  for (const element of document.querySelectorAll(TEXTS)) {
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    for (let node; (node = walker.nextNode()); ) {
      if (translated(node.data) !== node.data) node.data = translated(node.data);
    }
  }
  for (const name of ATTRIBUTES) {
    for (const element of document.querySelectorAll(`:is(button, section, nav)[${name}]`)) {
      element.setAttribute(name, translated(element.getAttribute(name)));
    }
  }
}

function soon() {
  waiting ??= setTimeout(translatePage, 120);
}

new MutationObserver(soon).observe(document.body, { childList: true, subtree: true });

/** `phrases` pairs each wording to look for with the one to show. `{x}` stands for any text. */
export function usePhrases(phrases) {
  rules = phrases.map(([from, to]) => [pattern(from), to]);
  soon();
}
