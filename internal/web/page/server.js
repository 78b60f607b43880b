// The connection to the server: its stream of events, and requests to it. Every address is relative to the
// page's, which holds the token.

import { byId, button, html } from "./dom.js";
import { announce, select, setModel, store } from "./store.js";

/** An answer of the server other than success. */
export class Refusal extends Error {
  /** @param {string} message @param {string} code */
  constructor(message, code) {
    super(message);
    this.code = code;
  }
}

/** @param {string} route @param {object} [body] posted as JSON @returns {Promise<any>} */
export async function request(route, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`api/${route}`, body && post).catch(() => {
    throw new Refusal("The server does not answer. Is pacss serve still running?", "offline");
  });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(answer.error, answer.code);
  return answer;
}

const noticeTime = 7000; // ms
let noticeTimer = 0;

/** Shows a message. One with choices stays until the user picks one.
 * @param {string} message @param {Record<string, () => unknown>} choices */
export function notify(message, choices = {}) {
  const notice = byId("notice", HTMLElement);
  const close = () => (notice.hidden = true);
  const buttons = Object.entries(choices).map(([label, action]) => button(label, () => (close(), action())));
  notice.replaceChildren(html("span", {}, message), ...buttons, button("×", close, { "aria-label": "Close" }));
  notice.hidden = false;
  clearTimeout(noticeTimer);
  if (buttons.length === 0) noticeTimer = setTimeout(close, noticeTime);
}

/** @param {unknown} error */
export function complain(error) {
  notify(error instanceof Error ? error.message : String(error));
}

/** Sends a command to the run, and reports whether it was accepted. @param {string} op @param {object} details */
export function command(op, details = {}) {
  return request("run", { op, ...details }).then(
    () => true,
    (error) => (complain(error), false),
  );
}

/** @type {Promise<unknown>} */
let lastEdit = Promise.resolve();

/** The newest version that an edit of this browser made. Its event may still be on the way. */
let ownVersion = 0;

export function latestVersion() {
  return Math.max(ownVersion, store.model?.version ?? 0);
}

/** Sends an edit once those before it are answered.
 * @param {Edit} change
 * @param {number} [version] the one that the user saw, if not the latest
 * @returns {Promise<Edited>} */
export function submit(change, version) {
  const sent = lastEdit.then(async () => {
    /** @type {Edited} */
    const answer = await request("edit", { ...change, version: version ?? latestVersion() });
    ownVersion = answer.version;
    return answer;
  });
  lastEdit = sent.catch(() => {});
  return sent;
}

/** Waits until every edit that was sent is answered. */
export function editsAnswered() {
  return lastEdit;
}

/** Makes an edit by pointing, and selects what it made unless the user has moved on.
 * @param {Edit} change @param {number} [version] */
export async function edit(change, version) {
  const { selections } = store;
  try {
    const answer = await submit(change, version);
    if (answer.id && selections === store.selections) select(answer.id);
  } catch (error) {
    complain(error);
  }
}

/** Follows the server's events while the page is in view. Browsers allow a host only six connections, which
 * hidden tabs would use up. */
export function listen() {
  /** @type {EventSource | undefined} */
  let events;
  const follow = () => {
    events?.close();
    if (document.hidden && store.model) return;
    events = new EventSource("api/events");
    events.onopen = () => document.body.classList.remove("offline");
    events.onerror = () => document.body.classList.add("offline");
    events.addEventListener("model", (event) => setModel(JSON.parse(event.data)));
    for (const topic of /** @type {const} */ (["state", "charts"])) {
      events.addEventListener(topic, (event) => {
        store[topic] = JSON.parse(event.data);
        announce(topic);
      });
    }
  };
  document.addEventListener("visibilitychange", follow);
  follow();
}
