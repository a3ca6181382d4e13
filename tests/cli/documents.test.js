// The text that a model gets of real documents, compared with what was written in `tests/documents/`.

import assert from "node:assert/strict";
import test from "node:test";
import { writeDocuments } from "../support/documents.js";
import { says, setUp } from "../support/scripted.js";

/** `read` gives the text that the model got of a file, and what the user was told that it leaves out. */
async function withDocuments(t, kind) {
  const { world, bodies } = await setUp(t, [says("ok")]);
  const file = await writeDocuments(world, kind);
  world.under = ["prlimit", `--data=${384 << 20}`];
  const read = async (name) => {
    const { code, err } = await world.run(["chat", "--attach", file(name), "look"]);
    assert.equal(code, 0, err);
    assert.doesNotMatch(err, /panic/);
    const [, text] = /<file name=.*\n([^]*)\n<\/file>$/.exec(bodies.at(-1).messages.at(-1).content);
    return { text, lines: text.split("\n").filter(Boolean), told: /leaves out: (.*)\]/.exec(err)?.[1] };
  };
  return { world, file, read };
}

const rowsOf = (lines) =>
  lines
    .filter((line) => line.startsWith("|"))
    .map((line) =>
      line
        .split("|")
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );
const numbered = (count, write) => Array.from({ length: count }, (_, index) => write(index + 1));

const LEDGER = [
  ["Date", "Details", "Paid out", "Paid in", "Note"],
  ["3 May", "Seed", "120.50", "", "late"],
  ["9 May", "Market stall", "", "86.00", ""],
  ["", "Twine", "4.25", "", "cash"],
  ["21 May", "", "", "1,310.00", "grant"],
];

test("PDFs", async (t) => {
  const { world, file, read } = await withDocuments(t, "pdfs");

  await t.test("text comes whole and in reading order, however it was drawn", async () => {
    for (const [name, expected] of [
      ["width-range.pdf", ["Whole words are better"]],
      ["letter.pdf", numbered(8, (n) => `This is line ${n} of the letter.`)],
      ["bare-lf.pdf", ["It opens."]],
      ["spacing.pdf", ["SUMMARY OF COSTS", "Seed was dear"]],
      ["turned.pdf", ["Along the margin", "Bold by double printing"]],
      ["libreoffice/vertical.pdf", ["春は花が咲きます", "秋は実がなります"]],
      [
        "libreoffice/scripts.pdf",
        [
          "The field is 10⁴ square metres, ~~not fenced~~ and level",
          "今年のりんごは豊作でした。",
          "Größe, crème brûlée, Київ",
          "שלום עולם 2026",
          "1. Prune in March",
          "2. Pick in September",
        ],
      ],
    ]) {
      const { lines, told } = await read(name);
      assert.deepEqual([lines, told], [["[Page 1]", ...expected], undefined], name);
    }
    const { lines } = await read("libreoffice/columns.pdf");
    const sentence = "says that the office staff find fifty fine figs sufficient for an afternoon.";
    assert.equal(
      lines.filter((line) => !line.startsWith("[Page")).join(" "),
      numbered(30, (n) => `Paragraph ${n} ${sentence}`).join(" "),
    );
  });

  await t.test("it has the same words as pdftotext finds", async () => {
    const words = (text) => text.match(/[\p{L}\d.,]+/gu).sort();
    for (const name of ["letter.pdf", "long-table.pdf", "libreoffice/word-table.pdf", "libreoffice/columns.pdf"]) {
      const reference = await world.spawn("pdftotext", [file(name), "-"]).done;
      assert.deepEqual(words((await read(name)).text.replace(/\[Page \d+\]/g, "")), words(reference.out), name);
    }
  });

  await t.test("the values of a table with no borders keep their columns, on later pages too", async () => {
    const later = numbered(60, () => ["30 May", "Eggs", "", "9.00", ""]);
    for (const [name, expected] of [
      ["table.pdf", LEDGER],
      ["libreoffice/word-table.pdf", LEDGER],
      [
        "narrow-table.pdf",
        [
          ["", "Q1", "Q2", "Q3"],
          ["North", "1", "", "3"],
          ["South", "", "22", ""],
        ],
      ],
      ["long-table.pdf", [...LEDGER, ...later]],
      [
        "libreoffice/sheet-table.pdf",
        [
          ["Fruit", "Kg", "State"],
          ["Apple", "12", "ripe"],
          ["Pear", "", "hard"],
          ["Fig", "7", "soft"],
        ],
      ],
    ])
      assert.deepEqual(rowsOf((await read(name)).lines), expected, name);
  });

  await t.test("a form's answers stand beside their labels", async () => {
    const others = [
      ["Crop:", "Barley"],
      ["Organic:", "☒"],
      ["Irrigated:", "☐"],
      ["PIN:", "****"],
    ];
    assert.deepEqual(rowsOf((await read("form.pdf")).lines), [["Plot:", "North meadow"], ...others]);
    const { lines } = await read("refilled.pdf");
    assert.deepEqual(rowsOf(lines), [["Plot:", "北の畑"], ...others]);
    assert.equal(lines.at(-1), "[Comment: Check the plot number]");
  });

  await t.test("both the model and the user are told what could not be read", async () => {
    for (const [name, kept, missing] of [
      ["unmapped.pdf", ["The price is \uFFFD40 a crate"], "1 unreadable character"],
      ["partly-scanned.pdf", ["The signed page follows.", "[Page 2]"], "1 scanned page"],
      ["corrupt.pdf", ["The first page is whole.", "[Page 2]"], "1 damaged page"],
      ["drawing.pdf", ["Site plan, sheet 4"], "1 drawing"],
    ]) {
      const { lines, told } = await read(name);
      assert.deepEqual([lines, told], [["[Page 1]", ...kept, `[Not read: ${missing}]`], missing], name);
    }
  });

  await t.test("all of 3,000 pages are read", async () => {
    const expected = numbered(3000, (n) => `[Page ${n}]\nThis is page ${n}.`);
    assert.equal((await read("3000-pages.pdf")).text, expected.join("\n\n"));
  });

  await t.test("a parser that runs out of memory ends only its own process", async () => {
    const { code, err } = await world.run(["chat", "--attach", file("bomb.pdf"), "look"]);
    assert.equal(code, 1);
    assert.match(err, /^sayso: bomb\.pdf took too much time or memory to read/);
  });
});

test("Word, Excel and PowerPoint, as a library writes them and as LibreOffice saves them", async (t) => {
  const { read } = await withDocuments(t, "office");

  await t.test("a Word document keeps its numbers, equations and everything around its text", async () => {
    // LibreOffice saves the Japanese numerals as digits.
    for (const [name, eleven] of [
      ["contract.docx", "十一"],
      ["libreoffice/contract.docx", "11"],
    ]) {
      const { lines, told } = await read(name);
      assert.deepEqual(lines, [
        "[Header] Draft, not signed",
        "# Lease",
        "4. Rent",
        "  4.1 It is due monthly.",
        "    (a) in cash",
        "    (b) in kind",
        "5. Term",
        "  5.1 One year.",
        `第${eleven}条 賃料`,
        "  ア 毎月払う",
        "1. Sign here",
        "- Keep a copy",
        "The share is 3/4",
        "Rate: (a+b)/sqrt(x^2+1)",
        "The field is 10⁴ square metres, for ~~900~~ 800 a month. [Comment by Tenant: Is this agreed?]",
        "At most 5 μg of lead. See the terms <https://example.com/terms>",
        "| Crop |  | Kg |",
        "| Rye \\| oats |  | 42 |",
        "[Not read: 1 image]",
        "[Footer] Reference LS-204",
      ]);
      assert.equal(told, "1 image");
    }
  });

  await t.test("a cell is given as the sheet shows it, with no loss of precision", async () => {
    for (const [name, sum, missing] of [
      ["orders.xlsx", "=B1+B6", "1 image, 1 formula result"],
      ["libreoffice/orders.xlsx", "2146", "1 image"],
      ["libreoffice/orders.xls", "2146", "1 drawing, 1 image"],
    ]) {
      const { lines, told } = await read(name);
      assert.deepEqual(lines.slice(0, 10), [
        "[Sheet Orders]",
        "Postcode,02134",
        "Share,25%",
        'Price,"$1,234.50 [Comment: Without tax]"',
        "Refund,(40.00)",
        "Rounded,3.14 (=3.14159)",
        "Weight,12 kg",
        "Order,123456789012345",
        "Day,2026-09-04",
        `Sum,${sum}`,
      ]);
      assert.equal(lines[10], name.endsWith(".xls") ? "[Not read: 1 drawing]" : "[Chart: Orders by size]");
      const last = ["10⁶,~~900~~750,106,~~500~~,INV-12", "[Header] In thousands", "[Sheet Old, hidden]", ",,last year"];
      assert.deepEqual([lines.slice(-4), told], [last, missing], name);
    }
  });

  await t.test("a presentation gives its slides in order, with their notes", async () => {
    for (const name of ["plan.pptx", "libreoffice/plan.pptx"]) {
      const { lines, told } = await read(name);
      // LibreOffice writes out the bullets and the chart's title, which the other file leaves to its template.
      assert.deepEqual(
        lines.map((line) => line.replace(/^- |: Rain/, "")),
        [
          "[Slide 1]",
          "# Harvest plan",
          "Prune in March",
          "九月に収穫する",
          "1. Borrow a ladder",
          "2. Call the pickers",
          "[Notes]",
          "Mention the frost.",
          "[Slide 2]",
          "# Figures",
          "| Crop | Sown | Kg |",
          "| Rye |  | 42 |",
          "[Chart]",
          "|  | June | July |",
          "| Rain | 31 | 12.5 |",
          "[Not read: 1 image] [Its description: picture.png]",
        ],
      );
      assert.equal(told, "1 image");
    }
  });
});
