// Every command and argument explains itself, and the examples in the help use real commands and flags.

import assert from "node:assert/strict";
import test from "node:test";
import { World } from "../support/world.js";

/** The rows under a heading of a help page, such as "Options:". A row's description follows two or more spaces. */
function rowsUnder(heading, page) {
  const section = page.split("\n\n").find((part) => part.startsWith(`${heading}:\n`)) ?? "";
  const lines = section.split("\n").slice(1).filter(Boolean);
  return lines.map((line) => {
    const [name, description = ""] = line.trim().split(/ {2,}/);
    return { name, description };
  });
}

/** The short help page of the command with these words, and of every command below it. */
async function helpPages(world, words = []) {
  const page = await world.sayso(...words, "-h");
  const pages = [{ command: ["sayso", ...words].join(" "), page }];
  for (const { name } of rowsUnder("Commands", page)) {
    if (name !== "help") pages.push(...(await helpPages(world, [...words, name])));
  }
  return pages;
}

test("every command, argument and option has a description", async (t) => {
  const pages = await helpPages(new World(t));
  const rows = pages.flatMap(({ command, page }) =>
    ["Commands", "Arguments", "Options"]
      .flatMap((heading) => rowsUnder(heading, page))
      .map(({ name, description }) => ({ name: `${command} ${name}`, description })),
  );
  for (const name of ["sayso history verify", "sayso servers add <NAME>", "sayso providers add --model <MODEL>"]) {
    assert.ok(
      rows.some((row) => row.name === name),
      `the walk reaches ${name}`,
    );
  }
  // A list of defaults or values in brackets is not a description.
  const unexplained = rows.filter(({ description }) => description === "" || description.startsWith("["));
  assert.deepEqual(
    unexplained.map(({ name }) => name),
    [],
  );
});

test("every example in the help is a valid command line", async (t) => {
  const world = new World(t);
  const pages = await helpPages(world);
  const examples = pages.flatMap(({ page }) => [...page.matchAll(/^ {2}(?:.*\| )?sayso ([^>\n]+)/gm)]);
  assert.ok(examples.length > 20, "the examples are found");
  for (const example of new Set(examples.map(([, line]) => line))) {
    const words = [...example.matchAll(/"(.*?)"|'(.*?)'|(\S+)/g)].map((match) => match[1] ?? match[2] ?? match[3]);
    // The words before -h are parsed, and then the help is printed instead of running the command.
    const end = words.includes("--") ? words.indexOf("--") : words.length;
    const { code, err } = await world.run([...words.slice(0, end), "-h"]);
    assert.equal(code, 0, `sayso ${example}: ${err}`);
  }
});
