// What the page knows, and the one way to change it.

import { json, listen } from "../common/server.js";

// `shift` is the server's state, and `status` says how a solve or the compiler is getting on.
export const state = { shift: { revision: -1 }, status: {} };

const topics = new EventTarget();
export const on = (topic, listener) => topics.addEventListener(topic, () => listener());

// A control that is replaced or moved between the press and the release gets no click, so news waits for that.
let waiting = null;
export const afterClick = (task) => (waiting ? waiting.push(task) : task());
export const tell = (topic) => afterClick(() => topics.dispatchEvent(new Event(topic)));

function release() {
  const tasks = waiting ?? [];
  waiting = null;
  for (const task of tasks) task();
}

addEventListener("mousedown", ({ button, target }) => !button && target.closest("button, summary") && (waiting ??= []), true);
for (const type of ["mouseup", "dragend"]) addEventListener(type, () => setTimeout(release), true);
addEventListener("blur", release);

const held = () => [state.shift.picture_key, state.shift.list_key].filter(Boolean).map((key) => ["has", key]);

// The server leaves out a picture or a list that the page holds already.
function show(shift) {
  if (shift.picture_key && !shift.picture) {
    if (shift.picture_key !== state.shift.picture_key) fetchPictureSoon();
    Object.assign(shift, { picture: state.shift.picture, picture_key: state.shift.picture_key });
  }
  if (shift.list_key) shift.list ??= state.shift.list;
  state.shift = shift;
  tell("shift");
}

let queue = Promise.resolve();

function inTurn(task) {
  const outcome = queue.then(task);
  queue = outcome.catch(() => {});
  return outcome;
}

export const settled = () => queue;

const load = async () => show(await json("/api/state", null, held()));

const MILLISECONDS_TO_SHOW_A_TICK = 100;
let pictureTimer;

// Out of turn, so that drawing it holds up neither the tick that called for it nor the next.
function fetchPictureSoon() {
  clearTimeout(pictureTimer);
  pictureTimer = setTimeout(async () => {
    // The page hears of a lost connection by itself, and each later change asks again.
    const shift = await json("/api/state", null, held()).catch(() => null);
    if (shift?.revision === state.shift.revision) show(shift);
  }, MILLISECONDS_TO_SHOW_A_TICK);
}

// What this page's own changes have made of each revision. They do not make its next one stale.
const successors = new Map();

// `body` gives the request for a revision, when its turn comes. `seen` is the revision that the
// user was looking at: the server refuses the change if another page has made one since.
export function post(path, body, seen = state.shift.revision) {
  return inTurn(async () => {
    let revision = seen;
    while (successors.has(revision)) revision = successors.get(revision);
    try {
      // A tick is shown at once, even where its picture must be drawn anew.
      const has = path === "/api/tick" ? [...held(), ["has", "any picture"]] : held();
      const answer = await json(path, body(revision), has);
      if (!("revision" in answer)) return answer;
      if (answer.revision === revision + 1) successors.set(revision, answer.revision);
      if (answer.revision !== state.shift.revision) show(answer);
      return answer;
    } catch (error) {
      if (error.status === 409) await load();
      throw error;
    }
  });
}

export const command = (name, fields = {}, seen = undefined) =>
  post(`/api/${name}`, (revision) => ({ revision, ...fields }), seen);

// `change` may be a function, if it must use names that an earlier edit may yet alter.
// With `ask`, the server refuses a doubtful change. Without, its answer has `warnings`.
export const edit = (change, seen = undefined, ask = false) =>
  post("/api/edit", (revision) => ({ revision, ask, edit: change instanceof Function ? change() : change }), seen);

export async function connect(onLink) {
  let last;
  async function follow(status) {
    if (status.revision > state.shift.revision) await load();
    state.status = status;
    tell("status");
  }
  function onStatus(status) {
    if (last === (last = JSON.stringify(status))) return;
    inTurn(() => follow(status)).catch(() => ((last = null), onLink("offline")));
  }
  await inTurn(load);
  listen([["watching", ""]], onStatus, onLink);
}
