// Loaded by a script tag, from the plotly package.
declare const Plotly: any;
