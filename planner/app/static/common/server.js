// Talks to the planner.

import { lang, say } from "./words.js";

const MILLISECONDS_OF_SILENCE = 10_000;

export class Refusal extends Error {
  constructor(faults, status = 0) {
    super(faults.join(" "));
    Object.assign(this, { faults, status });
  }
}

export const address = (path, query = []) => `${path}?${new URLSearchParams([["lang", lang], ...query])}`;

// With a `body` it posts. Throws a Refusal, whose faults are for the user.
export async function request(path, body, query, signal) {
  const post = body && { method: "POST", body: body instanceof FormData ? body : JSON.stringify(body) };
  const response = await fetch(address(path, query), { ...post, signal }).catch(() => {
    throw new Refusal([say("offline")]);
  });
  if (response.ok) return response;
  const fallback = { faults: [say({ 403: "restarted", 413: "refused.too_large" }[response.status] ?? "offline")] };
  throw new Refusal((await response.json().catch(() => fallback)).faults, response.status);
}

export const json = async (...parts) => (await request(...parts)).json();

// For what is small and changes nothing. It gives up rather than hang.
export const promptly = (path, query) => json(path, null, query, AbortSignal.timeout(MILLISECONDS_OF_SILENCE));

// `onStatus` gets each status, and `onLink` hears what is wrong with the link: "offline",
// "restarted" or null. The server ends each stream after one status, and the browser opens the next.
export function listen(query, onStatus, onLink) {
  let [source, silence, hasHeard, trouble] = [null, 0, false, "offline"];
  const expectWord = () => {
    clearTimeout(silence);
    silence = setTimeout(() => (onLink(trouble), connect()), MILLISECONDS_OF_SILENCE);
  };
  function connect() {
    source?.close();
    source = new EventSource(address("/api/events", [["once", ""], ...query]));
    source.onerror = async () => {
      if (!hasHeard) onLink(trouble);
      hasHeard = false;
      if (source.readyState !== EventSource.CLOSED) return;
      // A browser gives up when it is refused, as by a planner that has a new token. Some do when offline too.
      const status = await promptly("/api/words").then(() => 200, (error) => error.status);
      if (status === 403) onLink((trouble = "restarted"));
    };
    source.onmessage = ({ data }) => {
      [hasHeard, trouble] = [true, "offline"];
      expectWord();
      onLink(null);
      onStatus(JSON.parse(data));
    };
    expectWord();
  }
  connect();
}
