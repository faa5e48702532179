// Follows event streams of the app at the URL that it is given, across their reconnects.

import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import type { AddressInfo, Socket } from "node:net";

import { createClient } from "./api/index.js";
import type { Options } from "./api/index.js";

const baseUrl = process.argv[2]!;
const member = (name: string, options: Options = {}) => createClient({ baseUrl, headers: { "x-member": name }, ...options });
const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);

/** The first `count` items, or all. `each` is told how many have come. */
async function take<T>(count: number, items: AsyncIterable<T>, each = (_: number): unknown => 0): Promise<T[]> {
  const seen: T[] = [];
  for await (const item of items) {
    await each(seen.push(item));
    if (seen.length === count) break;
  }
  return seen;
}

// A removed member is cut off, while another misses nothing over several connections.
const [ann, bob] = [member("ann"), member("bob")];
let connections = 0;
ann.use({ onRequest: () => void connections++ });
const removeBob = () => ok(member("cy").DELETE("/club/members/{name}", { params: { path: { name: "bob" } } }));
const bobsNews = take(60, await ok(bob.GET("/club/news")), (count) => count === 3 && removeBob());
const isCutOff = assert.rejects(bobsNews, { name: "StreamError", message: "The stream was refused" });
is<number[]>(upTo(60))(await take(60, await ok(ann.GET("/club/news"))));
assert(connections >= 4);
await isCutOff;

// A client that has had no item yet goes on from where its stream started.
is<number[]>([8])(await take(1, await ok(ann.GET("/club/quiet"))));

// Without ids, each connection is a new stream.
is<number[]>([1, 1, 1])(await take(3, await ok(ann.GET("/club/state"))));

// A relay stops forwarding and keeps the connection open. It does not answer the next one either.
const relayed: [Socket, Socket][] = [];
let toIgnore = 0;
const relay = createServer((client) => {
  const server = connect(Number(new URL(baseUrl).port), "127.0.0.1");
  relayed.push([client.on("error", () => {}), server.on("error", () => {})]);
  if (toIgnore-- <= 0) client.pipe(server).pipe(client);
});
await once(relay.listen(0, "127.0.0.1"), "listening");
function fallSilent(): void {
  toIgnore = 1;
  for (const [client, server] of relayed) server.unpipe(client);
}
const far = member("ann", { baseUrl: `http://127.0.0.1:${(relay.address() as AddressInfo).port}` });
const start = Date.now();
is<number[]>(upTo(30))(await take(30, await ok(far.GET("/club/news")), (count) => count === 1 && fallSilent()));
assert(Date.now() - start < 40_000, "it went by the default keep-alive, not by the stream's");
for (const socket of relayed.flat()) socket.destroy();
relay.close();

/** The news, where each reconnect gets the answer of `later`. */
async function newsUntil(later: (request: Request) => Response) {
  let calls = 0;
  const client = member("ann", { fetch: async (request) => (calls++ === 0 ? fetch(request) : later(request)) });
  return take(Infinity, await ok(client.GET("/club/news")));
}
await newsUntil(() => new Response(null, { status: 204 }));
const loginPage = () => new Response("<form>", { headers: { "content-type": "text/html" } });
await assert.rejects(newsUntil(loginPage), { name: "StreamError", message: /text\/html/ });
// As a browser does, where the login page is of another origin.
function loginElsewhere({ redirect }: Request): Response {
  if (redirect === "follow") throw new TypeError("Failed to fetch");
  return Response.redirect("https://login.invalid/");
}
await assert.rejects(newsUntil(loginElsewhere), { name: "StreamError", message: "The stream was refused" });

// A signal still ends it after a reconnect.
const controller = new AbortController();
const states = await ok(ann.GET("/club/state", { signal: controller.signal }));
await assert.rejects(take(9, states, (count) => count === 2 && controller.abort()), { name: "AbortError" });

console.log("done");
