// One colour for each concept, from the colour-blind-safe sets of Okabe and Ito, and of Tol.

const LIGHT = {
  target: "#0072b2", proposal: "#d55e00", optimal: "#009e73", integrand: "#d9b300", exact: "#1c2430",
  snis: "#b8538f", muted: "#7d8794", rival1: "#332288", rival2: "#2f9fd8", rival3: "#882255", rival4: "#808019",
  text: "#3d4654", grid: "#e9ecf0", paper: "#ffffff",
};
const DARK = {
  target: "#56b4e9", proposal: "#ff8a3d", optimal: "#2fd0a0", integrand: "#f0e442", exact: "#e8ecf2",
  snis: "#e79ac4", muted: "#8e99a8", rival1: "#a99bff", rival2: "#b5ecff", rival3: "#ff7f96", rival4: "#c2c24d",
  text: "#c3cad5", grid: "#252c38", paper: "#11151c",
};

export function palette(dark) {
  return dark ? DARK : LIGHT;
}

export function isDark(node) {
  const [red, green, blue] = getComputedStyle(node).color.match(/[\d.]+/g) ?? [0, 0, 0];
  return Number(red) + Number(green) + Number(blue) > 384;
}

export function faded(colour, opacity) {
  return `rgba(${[1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16))},${opacity})`;
}
