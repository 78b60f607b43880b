// The bar at the top (the run's controls, undo and saving), the list of breakpoints, and the keyboard.

import { button, byId, formatNumber, setText, timeUnit } from "./dom.js";
import { command, complain, edit, editsAnswered, latestVersion, notify, Refusal, request } from "./server.js";
import { on, select, selection, store } from "./store.js";
import { hasUnsentText, sendText } from "./text.js";

/** The slider's stops, in the model's seconds a second; 0 is flat out. */
const speeds = [1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1e3, 1e4, 1e5, 0];

const speed = byId("speed", HTMLInputElement);
const play = byId("play", HTMLButtonElement);
let shownBreakpoints = "";

/** @param {string} id @param {string} text */
function show(id, text) {
  setText(byId(id, HTMLElement), text);
}

/** @param {number} factor */
function speedName(factor) {
  return factor === 0 ? "flat out" : factor === 1 ? "real time" : `${formatNumber(factor)} ×`;
}

/** Words the clock with digits that keep their places. @param {number} seconds */
function clock(seconds) {
  if (seconds < 1) return `${(seconds / timeUnit(seconds)[1]).toFixed(3)} ${timeUnit(seconds)[0]}`;
  if (seconds < 60) return `${seconds.toFixed(4)} s`;
  const days = Math.floor(seconds / 86400);
  return (days ? `${formatNumber(days)} d ` : "") + new Date((seconds % 86400) * 1000).toISOString().slice(11, 23);
}

function showState() {
  const { state } = store;
  if (!state) return;
  setText(play, state.running ? "Pause" : "Play");
  play.classList.toggle("running", state.running);
  show("clock", clock(state.time));
  show("events", `${formatNumber(state.events)} events`);
  show("clients", state.clients > 1 ? `${state.clients} watching` : "");
  show("note", state.note ?? "");
  byId("note", HTMLElement).classList.toggle("error", state.failed === true);
  show("speed-name", speedName(state.speed));
  const stop = state.speed ? speeds.findIndex((factor) => factor >= state.speed) : -1;
  if (!speed.matches(":active")) speed.valueAsNumber = stop < 0 ? speeds.length - 1 : stop;

  const breakpoints = JSON.stringify(state.breakpoints);
  if (breakpoints === shownBreakpoints) return;
  shownBreakpoints = breakpoints;
  const chips = state.breakpoints.map(({ id, text }) =>
    button(`${text} ×`, () => command("unbreak", { breakpoint: id }), { title: "Remove this breakpoint" }),
  );
  byId("breakpoints", HTMLElement).replaceChildren(...chips);
}

function showModel() {
  const { model } = store;
  if (!model) return;
  document.title = `${model.saved ? "" : "• "}${model.title} – pacss`;
  show("title", model.title);
  show("file", model.saved ? model.file : `${model.file} (not saved)`);
  byId("undo", HTMLButtonElement).disabled = !model.canUndo;
  byId("redo", HTMLButtonElement).disabled = !model.canRedo;
  byId("save", HTMLButtonElement).classList.toggle("due", !model.saved);
  byId("unapplied", HTMLElement).hidden = model.applied;
}

async function save() {
  if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur(); // which applies the field
  await sendText();
  await editsAnswered();
  if (hasUnsentText()) return notify("Nothing was saved, because the server has not accepted the text that you typed.");
  try {
    await request("save", { version: latestVersion() });
  } catch (error) {
    if (!(error instanceof Refusal) || error.code !== "changed") return complain(error);
    notify(error.message, { "Download my text": download, "Load the file": () => edit({ op: "load" }) });
  }
}

function download() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([store.model?.text ?? ""], { type: "text/plain" }));
  link.download = store.model?.file ?? "";
  link.click();
}

/** @type {Record<string, () => unknown>} */
const actions = {
  play: () => command(store.state?.running ? "pause" : "play"),
  step: () => command("step"),
  reset: () => sendText().then(() => command("reset")),
  undo: () => sendText().then(() => edit({ op: "undo" })),
  redo: () => sendText().then(() => edit({ op: "redo" })),
  save,
};

/** Returns what a key does where it was pressed. @param {KeyboardEvent} event */
function shortcut({ key, ctrlKey, metaKey, shiftKey, target }) {
  const inField = target instanceof HTMLInputElement && target.type === "text";
  if (ctrlKey || metaKey) {
    const letter = key.toLowerCase();
    if (letter === "s") return actions.save;
    if (inField) return undefined;
    return letter === "z" ? (shiftKey ? actions.redo : actions.undo) : letter === "y" ? actions.redo : undefined;
  }
  if (target instanceof Element && target.closest("input, textarea, select")) return undefined;
  if (key === " " && !(target instanceof HTMLButtonElement)) return actions.play;
  if (key === "Escape") return () => select("");
  if ((key === "Delete" || key === "Backspace") && selection()) return () => edit({ op: "remove", id: store.selected });
  return key === "." ? actions.step : undefined;
}

export function startControls() {
  for (const [id, action] of Object.entries(actions)) byId(id, HTMLElement).addEventListener("click", action);
  speed.max = String(speeds.length - 1);
  speed.addEventListener("input", () => command("speed", { speed: speeds[speed.valueAsNumber] }));
  for (const op of ["break", "do"]) {
    const field = byId(op, HTMLInputElement);
    field.addEventListener("keydown", async ({ key }) => {
      if (key === "Enter" && (await command(op, { text: field.value }))) field.value = "";
    });
  }
  document.addEventListener("keydown", (event) => {
    const action = shortcut(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
  window.addEventListener("beforeunload", (event) => hasUnsentText() && event.preventDefault());
  on("state", showState);
  on("model", showModel);
}
