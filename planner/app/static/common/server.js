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
  const fallback = { faults: [say({ 403: "restarted", 413: "refused.too_large" }[response.status] ?? "offline")] };
  throw new Refusal((await response.json().catch(() => fallback)).faults, response.status);
}

export const json = async (...parts) => (await request(...parts)).json();

// `onStatus` gets each status, and `onLink` hears what is wrong with the link: "offline",
// "restarted" or null.
export function listen(query, onStatus, onLink) {
  let source;
  let silence;
  let trouble = "offline";
  const expectWord = () => {
    clearTimeout(silence);
    silence = setTimeout(() => (onLink(trouble), connect()), MILLISECONDS_OF_SILENCE);
  };
  function connect() {
    source?.close();
    source = new EventSource(address("/api/events", query));
    // A browser gives up only when it is refused, as it is by a planner that has a new token.
    source.onerror = () => onLink((trouble = source.readyState === EventSource.CLOSED ? "restarted" : "offline"));
    source.onmessage = ({ data }) => {
      trouble = "offline";
      expectWord();
      onLink(null);
      onStatus(JSON.parse(data));
    };
    expectWord();
  }
  connect();
}
