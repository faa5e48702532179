// Follows the shop's prices and asks it for quotes, in a page or in Node. The test restarts the shop
// when this says that it is halfway.

import { SocketError, createClient } from "./api/index.js";
import type { Options } from "./api/index.js";

export default async function follow(options: Options): Promise<void> {
  const api = createClient(options);
  const { data: prices } = await api.GET("/api/live/market");
  const socket = await api.connect("/api/live/quotes");
  const nextQuote = async () => {
    try {
      const { value: quote } = await socket[Symbol.asyncIterator]().next();
      return JSON.stringify(quote);
    } catch (error) {
      return error instanceof SocketError ? `${error.code ?? error.errors?.[0]?.path}` : `${error}`;
    }
  };
  socket.send({ product: 2, quantity: 0 });
  socket.send({ product: 2, quantity: 3 });
  const quotes = [await nextQuote(), await nextQuote()];

  const ticks: number[] = [];
  for await (const { tick } of prices ?? []) {
    if (ticks.push(tick) === 5) console.log("halfway");
    if (ticks.length === 30) break;
  }
  quotes.push(await nextQuote());
  console.log(`got ${ticks.map((tick) => tick - ticks[0]!)} and ${quotes}`);
}
