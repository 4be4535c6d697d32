// Streamlit calls `receive` with every reply from the server.

import { Lab } from "./lab.js";
import { load } from "./libraries.js";

let lab = null;

export async function receive(component, assets) {
  await load(assets);
  const reply = JSON.parse(new TextDecoder().decode(component.data));
  if (!component.parentElement.isConnected) return;
  if (lab?.page !== reply.page || lab.left) {
    lab?.leave();
    lab = new Lab(reply.page, assets);
  }
  lab.receive(component, reply);
}
