import { randomBytes } from "node:crypto";
import zlib from "node:zlib";

/** A grey PNG that shades from top to bottom. `claimed` is the height that its header gives. */
export function png(width, height, claimed = height) {
  return greyPng(width, height, claimed, (y) => Buffer.alloc(width + 1, (y * 255) / height));
}

/** A PNG of noise, which takes a byte for each pixel. */
export const noisyPng = (width, height) => greyPng(width, height, height, () => randomBytes(width + 1));

function greyPng(width, height, claimed, row) {
  const number = (value) => Buffer.from(new Uint32Array([value]).buffer).reverse();
  const part = (name, ...data) => {
    const named = Buffer.concat([Buffer.from(name), ...data]);
    return Buffer.concat([number(named.length - 4), named, number(zlib.crc32(named))]);
  };
  const rows = Array.from({ length: height }, (_, y) => row(y).fill(0, 0, 1));
  return Buffer.concat([
    Buffer.from("89504e470d0a1a0a", "hex"),
    part("IHDR", number(width), number(claimed), Buffer.from([8, 0, 0, 0, 0])),
    part("IDAT", zlib.deflateSync(Buffer.concat(rows))),
    part("IEND"),
  ]);
}

export const sizeOfPng = (bytes) => [bytes.readUInt32BE(16), bytes.readUInt32BE(20)];
