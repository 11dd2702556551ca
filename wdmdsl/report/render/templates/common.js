// What both maps need. Users' names reach the page only as text nodes, never as markup.
async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

const networkSection = document.getElementById("network");
const network = networkSection && unpack(networkSection.dataset.network);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const figure = (value) => value.toLocaleString("en", value < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;

function write(parent, tag, text) {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function copyLine(group, line, style) {
  const copy = group.appendChild(document.createElementNS(group.namespaceURI, "path"));
  copy.setAttribute("d", line.getAttribute("d"));
  copy.setAttribute("class", style);
  return copy;
}

// Lines are thin, so a press that misses one by a few pixels still picks it.
function shapeNear(x, y, selector) {
  for (let turn = 0; turn <= 48; turn++) {
    const shape = document.elementFromPoint(x + (turn / 6) * Math.cos(turn), y + (turn / 6) * Math.sin(turn));
    if (shape?.matches(selector)) return shape;
  }
}
