// What the language of a block of code says about it as a file.

/** For the languages whose files do not end in the language's own name. */
const EXTENSIONS: Record<string, string> = {
  bash: "sh",
  "c#": "cs",
  "c++": "cpp",
  console: "txt",
  csharp: "cs",
  golang: "go",
  haskell: "hs",
  javascript: "js",
  kotlin: "kt",
  latex: "tex",
  markdown: "md",
  mermaid: "mmd",
  perl: "pl",
  plaintext: "txt",
  powershell: "ps1",
  python: "py",
  ruby: "rb",
  rust: "rs",
  shell: "sh",
  text: "txt",
  typescript: "ts",
};

/** The name to propose for a file of code. */
export function codeFileName(language: string): string {
  const name = language.toLowerCase();
  const extension = Object.hasOwn(EXTENSIONS, name) ? EXTENSIONS[name] : /^[a-z\d]{1,8}$/.exec(name)?.[0];
  return `code.${extension ?? "txt"}`;
}

/** Whether it is HTML or SVG. Models often mark SVG as XML, or not at all. */
export function isPage(text: string, language: string): boolean {
  const name = language.toLowerCase();
  const looksLikePage = /<(svg|html|!doctype html)[\s>]/i.test(text.slice(0, 400)) && text.trimStart().startsWith("<");
  return ["html", "htm", "xhtml", "svg"].includes(name) || (["", "xml"].includes(name) && looksLikePage);
}
