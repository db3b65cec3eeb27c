// Talks to the planner.

import { lang, say } from "./words.js";

const MILLISECONDS_OF_SILENCE = 15_000;

export class Refusal extends Error {
  constructor(faults, status = 0) {
    super(faults.join(" "));
    Object.assign(this, { faults, status });
  }
}

export const address = (path, query = []) => `${path}?${new URLSearchParams([["lang", lang], ...query])}`;

// With a `body` it posts. Throws a Refusal, whose faults are for the user.
export async function request(path, body, query) {
  const post = body && { method: "POST", body: body instanceof FormData ? body : JSON.stringify(body) };
  const response = await fetch(address(path, query), post).catch(() => {
    throw new Refusal([say("offline")]);
  });
  if (response.ok) return response;
  const fallback = { faults: [say(response.status === 413 ? "refused.too_large" : "offline")] };
  throw new Refusal((await response.json().catch(() => fallback)).faults, response.status);
}

export const json = async (...parts) => (await request(...parts)).json();

// `onStatus` gets each status, and `onLink` hears whether the planner can be reached.
export function listen(query, onStatus, onLink) {
  let source;
  let silence;
  const expectWord = () => {
    clearTimeout(silence);
    silence = setTimeout(() => (onLink(false), connect()), MILLISECONDS_OF_SILENCE);
  };
  function connect() {
    source?.close();
    source = new EventSource(address("/api/events", query));
    source.onerror = () => onLink(false);
    source.onmessage = ({ data }) => (expectWord(), onLink(true), onStatus(JSON.parse(data)));
    expectWord();
  }
  connect();
}
