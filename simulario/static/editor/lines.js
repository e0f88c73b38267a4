// The copy of a text that lies under the editor's text area. The style sheet numbers its lines.

/**
 * An element for each line, with the fault's stretch marked. Places count code points, as Python does.
 * @param {string} text @param {{start: number, end: number} | null} fault
 */
export function numberedLines(text, fault) {
  let offset = 0;
  return text.split("\n").map((line) => {
    const element = document.createElement("div");
    const characters = [...line];
    const start = fault ? fault.start - offset : Infinity;
    const end = fault ? Math.max(fault.end - offset, start + 1) : Infinity;
    offset += characters.length + 1;
    if (start > characters.length || end <= 0) {
      element.textContent = line;
      return element;
    }
    const from = Math.max(start, 0);
    const mark = document.createElement("mark");
    mark.textContent = characters.slice(from, end).join("") || " ";
    element.append(characters.slice(0, from).join(""), mark, characters.slice(end).join(""));
    element.className = "sim-editor-faulty";
    return element;
  });
}
