// Which rows of the review panel start unticked because of what is on disk.

import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { Window } from "../support/window.js";
import { becomes, World } from "../support/world.js";

const THESIS = "line\n".repeat(30);

/** For each row, by the first of `marks` that it holds: its warning, or "ticked". */
function rowStates(window, marks) {
  const read = (sought) =>
    sought.map((mark) => {
      const row = [...document.querySelectorAll(".review-row")].find((one) => one.textContent.includes(mark));
      const flag = row?.querySelector(".review-flag")?.textContent;
      return row?.querySelector(".review-line > input").checked ? "ticked" : flag;
    });
  return window.run(read, marks);
}

/** `calls` has, for each call, a text that only its row holds, the hook's event, and the state that is expected. */
async function checkAgentBatch(world, agent, calls) {
  const window = await Window.open(world);
  for (const [mark, event] of calls) hook(world, agent, { ...event, tool_use_id: mark });
  await window.shows(String(calls.length), ".rail .count");
  await window.go("approvals");
  await becomes(
    () =>
      rowStates(
        window,
        calls.map(([mark]) => mark),
      ),
    calls.map(([, , state]) => state),
  );
}

const exists = (name) => `${name} already exists, and this may replace it.`;

test("a command or an edit that would replace a file's content starts unticked", async (t) => {
  const world = new World(t);
  for (const name of ["one", "two", "three", "four"]) world.write(`project/${name}.md`, THESIS);
  const edit = { file_path: world.path("project/four.md"), old_string: "line", new_string: "", replace_all: true };
  await checkAgentBatch(world, "claude-code", [
    ["one.md", bash("echo x > one.md"), exists("one.md")],
    ["two.md", bash("cp /dev/null two.md"), exists("two.md")],
    ["three.md", bash("echo x >> three.md"), "ticked"],
    ["fresh.md", bash("echo x > fresh.md"), "ticked"],
    ["four.md", { tool_name: "Edit", tool_input: edit }, "Everything in four.md will be lost."],
  ]);
});

test("a patch that replaces a file, or removes most of one, starts unticked", async (t) => {
  const world = new World(t);
  for (const name of ["one", "two", "three", "four"]) world.write(`project/${name}.md`, THESIS);
  const patch = (body) => ({
    tool_name: "apply_patch",
    tool_input: { command: `*** Begin Patch\n${body}*** End Patch` },
  });
  await checkAgentBatch(world, "codex", [
    ["one.md", patch("*** Add File: one.md\n+x\n"), exists("one.md")],
    ["two.md", patch("*** Update File: old.md\n*** Move to: two.md\n"), exists("two.md")],
    [
      "three.md",
      patch(`*** Update File: three.md\n@@\n${"-line\n".repeat(20)}`),
      "This removes or replaces more than half of three.md.",
    ],
    ["four.md", patch("*** Update File: four.md\n@@\n-line\n+first\n"), "ticked"],
    [
      "new-0.md",
      patch(Array.from({ length: 201 }, (_, at) => `*** Add File: new-${at}.md\n+x\n`).join("")),
      "Sayso cannot look at new-200.md, so this may replace an existing file.",
    ],
  ]);
});

test("a write to a path that Sayso cannot resolve starts unticked, and says how to change that", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  world.write("project/thesis.md", THESIS);
  const write = (path) => ["write_file", { path, content: "x" }];
  world.script("go", [write("thesis.md"), write(world.path("project/fresh.md"))]);
  const window = await Window.open(world);
  await window.say("go");
  await becomes(
    () => rowStates(window, ["thesis.md", "fresh.md"]),
    [
      "Sayso cannot check whether this replaces a file, because the path thesis.md is relative. You can set the server's base folder under Servers.",
      "ticked",
    ],
  );
});
