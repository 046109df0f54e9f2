// Building blocks. Users' text enters the page only as text nodes, never as markup.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function dataOf(root) {
  return JSON.parse(root.querySelector('script[type="application/json"]').textContent);
}

function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? letters.slice(0, most - 1).join("") + "…" : text;
}

function quantity(value, unit) {
  const rounded = (number) => String(Number(number.toPrecision(3)));
  if (value === null) return "–";
  if (unit === "%") return `${rounded(100 * value)}%`;
  if (!unit || !value) return `${rounded(value)} ${unit}`.trim();
  const exponent = Math.floor(Math.log10(Math.abs(rounded(value))) / 3);
  const power = Math.max(-4, Math.min(4, exponent));
  return `${rounded(value / 1000 ** power)} ${"pnµm kMGT"[power + 4].trim()}${unit}`;
}
