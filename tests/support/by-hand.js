import { chunk, until } from "./world.js";

/** A provider whose stream the test writes by hand. */
export async function byHand(world) {
  const streams = [];
  const url = await world.serveModel((_, response) =>
    streams.push(response.writeHead(200, { "content-type": "text/event-stream" })),
  );
  await world.provider(url);
  return async (number, delta, finish_reason) => {
    await until("the model is asked", () => streams[number]);
    streams[number][finish_reason ? "end" : "write"](chunk(delta, finish_reason));
  };
}
