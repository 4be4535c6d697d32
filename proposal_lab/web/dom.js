// Builds elements. Strings only ever become text nodes, so typed text cannot become markup.

export function el(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag || "div");
  if (classes.length) node.className = classes.join(" ");
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat().filter((child) => child != null && child !== false));
  return node;
}

export function button(label, onclick, attributes = {}) {
  return el("button", { type: "button", onclick, ...attributes }, label);
}

export function setText(node, text) {
  if (node.textContent === text) return;
  // Keeping the text node spares the browser a restyling.
  if (text && node.childNodes.length === 1 && node.firstChild instanceof Text) node.firstChild.data = text;
  else node.textContent = text;
}

export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
}

export function setValue(control, value) {
  if (control.value !== value) control.value = value;
}

// Leaves the children alone when they are already right, which keeps focus and scroll.
export function setChildren(node, children) {
  const same = children.length === node.children.length && children.every((child, i) => child === node.children[i]);
  if (!same) node.replaceChildren(...children);
}

export function download(name, address) {
  el("a", { href: address, download: name }).click();
}
