import { expect, test } from "vitest";
import { placeMenu } from "../src/components/placeMenu";

const viewport = { width: 800, height: 500 };
const menu = { width: 200, height: 120 };
const buttonAt = (left, top) => ({ left, top, right: left + 30, bottom: top + 30 });

test("a menu opens below its button when it fits", () => {
  expect(placeMenu(buttonAt(400, 300), menu, viewport, "end")).toMatchObject({ left: 230, top: 334 });
  expect(placeMenu(buttonAt(400, 300), menu, viewport, "start")).toMatchObject({ left: 400, top: 334 });
});

test("a menu opens upwards when there is no room below", () => {
  expect(placeMenu(buttonAt(400, 450), menu, viewport, "end").top).toBe(326);
});

test("a menu stays inside the window, and scrolls if it is too tall", () => {
  expect(placeMenu(buttonAt(10, 10), menu, viewport, "end").left).toBe(8);
  expect(placeMenu(buttonAt(760, 10), menu, viewport, "start").left).toBe(592);
  const tall = { width: 200, height: 900 };
  expect(placeMenu(buttonAt(400, 450), tall, viewport, "end")).toMatchObject({ top: 8, maxHeight: 438 });
});
