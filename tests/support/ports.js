// Ports for programs that must be told where to listen, and for addresses at which nothing may listen.

import dgram from "node:dgram";
import { once } from "node:events";
import net from "node:net";

// The system picks from 32768 upwards for `listen(0)` and for outgoing connections, so it never takes one of these.
const FIRST_PORT = 20_000;
const PORT_COUNT = 12_000;
// Each process starts somewhere else, so that it rarely gets a port whose last connections are still closing.
let offset = process.pid * 100;

const listens = (socket) =>
  once(socket, "listening").then(
    () => true,
    (error) => (error.code === "EADDRINUSE" ? false : Promise.reject(error)),
  );

async function isUnused(port) {
  const server = net.createServer().listen(port, "127.0.0.1");
  if (!(await listens(server))) return false;
  await once(server.close(), "close");
  return true;
}

/**
 * Returns a TCP port on which nothing listens, and which no other test is given while this process lives.
 * The reservation is a UDP socket with the same number, which other processes see and which ends with this one.
 */
export async function freePort() {
  for (let tried = 0; tried < PORT_COUNT; tried++) {
    const port = FIRST_PORT + (offset++ % PORT_COUNT);
    const reservation = dgram.createSocket("udp4").unref().bind(port, "127.0.0.1");
    if ((await listens(reservation)) && (await isUnused(port))) return port;
    reservation.close();
  }
  throw new Error(`none of the ${PORT_COUNT} ports from ${FIRST_PORT} is free`);
}
