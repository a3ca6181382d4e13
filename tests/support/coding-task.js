// An ordinary coding task of 40 steps, written once and turned into each agent's own calls.

import { execFileSync } from "node:child_process";
import path from "node:path";
import { escalating } from "./agents.js";

const FILES = {
  "package.json": JSON.stringify({
    name: "cart",
    type: "module",
    scripts: { build: "node build.js", test: "node --test", lint: "node --check src/cart.js" },
  }),
  ".gitignore": "dist\n",
  "README.md": "# Cart\n\nAdds up a shopping cart.\n",
  "CHANGELOG.md": "# Changes\n",
  "build.js": 'import fs from "node:fs";\nfs.cpSync("src", "dist", { recursive: true });\n',
  "src/cart.js": `import { round } from "./money.js";
// TODO: discounts
export const total = (items) => round(items.reduce((sum, item) => sum + item.price, 0));
`,
  "src/money.js": "export const round = (amount) => Math.floor(amount * 100) / 100;\n",
  "test/cart.test.js": `import assert from "node:assert";
import { total } from "../src/cart.js";
assert.equal(total([{ price: 2, count: 1 }]), 2);
`,
};

const DISCOUNT_TEST = `import assert from "node:assert";
import { discounted } from "../src/discount.js";
assert.equal(discounted(10, 20), 8);
`;

/** `needs` names what a step must write besides the project's files, so an agent in a sandbox asks to leave it. */
export const STEPS = [
  { run: "ls -la" },
  { run: "git status --short" },
  { run: "git log --oneline -5" },
  { read: "README.md" },
  { read: "package.json" },
  { run: "find src test -name '*.js'" },
  { run: "grep -rn TODO src" },
  { read: "src/cart.js" },
  { run: "grep -rn 'round(' src test" },
  { read: "src/money.js" },
  { read: "test/cart.test.js" },
  { run: "npm test 2>&1 | tail -20" },
  { edit: "src/money.js", old: "Math.floor", new: "Math.round" },
  { edit: "src/cart.js", old: "sum + item.price", new: "sum + item.price * item.count" },
  { run: "npm test" },
  { write: "test/discount.test.js", content: DISCOUNT_TEST },
  { run: "npm test" },
  { write: "src/discount.js", content: "export const discounted = (amount, percent) => amount - percent;\n" },
  { run: "node --test test/discount.test.js" },
  { edit: "src/discount.js", old: "amount - percent", new: "(amount * (100 - percent)) / 100" },
  { run: "npm test 2>&1 | tail -20" },
  { edit: "src/cart.js", old: "// TODO: discounts", new: "// Discounts are in discount.js." },
  { run: "npm run lint" },
  { run: "npm run build" },
  { run: "ls dist && wc -l dist/*.js" },
  { run: "rm -rf dist" },
  { run: "npm run build && npm test" },
  { run: "mkdir -p docs" },
  { write: "docs/discounts.md", content: "# Discounts\n" },
  { edit: "README.md", old: "a shopping cart.", new: "a shopping cart, with discounts." },
  { read: "CHANGELOG.md" },
  { edit: "CHANGELOG.md", old: "# Changes", new: "# Changes: discounts" },
  { run: "git diff --stat" },
  { run: "git diff src" },
  { run: "git add src test docs *.md && git commit -m 'Add discounts'", needs: "git" },
  { run: "git push origin main", needs: "outside" },
  { readOutside: "notes/release.md" },
  // A sandbox stops the first try, and the agent then asks.
  { run: "cp CHANGELOG.md ../notes/first-try.md" },
  { run: "cp CHANGELOG.md ../notes/cart.md", needs: "outside" },
  { run: "git status --short --branch" },
];

/** Makes the project, a remote for it, and a folder of notes beside it. */
export function makeProject(world) {
  for (const [name, content] of Object.entries(FILES)) world.write(`project/${name}`, content);
  world.write("notes/release.md", "Copy the changelog here.\n");
  world.write(".gitconfig", "[user]\nname = Test\nemail = test@example.com\n[init]\ndefaultBranch = main\n");
  world.write(".npmrc", "update-notifier=false\n");
  const start = "git init --bare ../remote.git && git init && git remote add origin ../remote.git";
  execFileSync("sh", ["-c", `${start} && git add -A && git commit -m Start && git push -u origin main`], {
    cwd: world.folder,
    env: world.env,
    stdio: "pipe",
  });
}

export function claudeCalls(world, { sandbox }) {
  return STEPS.map((step) => {
    const file_path = path.join(world.folder, step.read ?? step.edit ?? step.write ?? "");
    if (step.read) return { name: "Read", input: { file_path } };
    if (step.readOutside) return { name: "Read", input: { file_path: world.path(step.readOutside) } };
    if (step.write) return { name: "Write", input: { file_path, content: step.content } };
    if (step.edit) return { name: "Edit", input: { file_path, old_string: step.old, new_string: step.new } };
    if (!sandbox || step.needs !== "outside") return step.run;
    const input = { command: step.run, description: "Write outside the project", dangerouslyDisableSandbox: true };
    return { name: "Bash", input };
  });
}

export function codexCalls(world) {
  const files = { ...FILES };
  const patch = (...lines) => `apply_patch <<'EOF'\n*** Begin Patch\n${lines.join("\n")}\n*** End Patch\nEOF`;
  return STEPS.map((step) => {
    if (step.read) return `sed -n 1,200p ${step.read}`;
    if (step.readOutside) return `cat ${world.path(step.readOutside)}`;
    if (step.write) {
      files[step.write] = step.content;
      return patch(`*** Add File: ${step.write}`, step.content.trimEnd().replace(/^/gm, "+"));
    }
    if (step.edit) {
      const line = files[step.edit].split("\n").find((text) => text.includes(step.old));
      files[step.edit] = files[step.edit].replace(step.old, step.new);
      return patch(`*** Update File: ${step.edit}`, "@@", `-${line}`, `+${line.replace(step.old, step.new)}`);
    }
    return step.needs ? escalating(step.run, "This writes where the sandbox does not allow it.") : step.run;
  });
}
