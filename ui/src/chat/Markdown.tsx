// Markdown from a model. HTML in it stays text, no image is fetched, and links open in the browser.

import type { Element, ElementContent } from "hast";
import { Image } from "lucide-react";
import { createContext, type ReactNode, use } from "react";
import ReactMarkdown, { type Components, type Options } from "react-markdown";
import breaks from "remark-breaks";
import cjkFriendly from "remark-cjk-friendly/parseOnly";
import gfm from "remark-gfm";
import math from "remark-math";
import { lazily } from "../components/lazily";
import { TableButtons } from "../components/Table";
import { t } from "../i18n";
import { request } from "../ipc/client";
import { attempt } from "../state/toasts";
import { CodeBlock } from "./CodeBlock";
import { DISPLAY, withPlainFormulas } from "./formulas";
import { lineBreaks, ownDirections } from "./syntax";

const PLUGINS: Options["remarkPlugins"] = [
  gfm,
  cjkFriendly,
  [math, { singleDollarTextMath: false }],
  lineBreaks,
  breaks,
];
const PAGE_PLUGINS = [ownDirections];
const Formula = lazily(
  () => import("./Formula"),
  ({ tex }) => <code>{tex}</code>,
);
/** The Markdown that is being drawn. */
const Source = createContext("");

function webAddress(href: unknown): URL | undefined {
  try {
    const url = new URL(String(href));
    return ["http:", "https:", "mailto:"].includes(url.protocol) ? url : undefined;
  } catch {
    return undefined;
  }
}

/** The real host stands beside any text that could pass for another. */
function Link({ url, bare, children }: { url?: URL; bare: boolean; children: ReactNode }): ReactNode {
  if (!url) return children;
  const open = (event: { preventDefault: () => void }): void => {
    event.preventDefault();
    attempt(request("open_link", { url: url.href }));
  };
  return (
    <a href={url.href} title={url.href} onClick={open} onAuxClick={(event) => event.preventDefault()}>
      {children}
      {!bare && <span className="link-host">{url.host || url.pathname}</span>}
    </a>
  );
}

function textOf(node?: Element): string {
  return (
    node?.children
      .map((child) => (child.type === "text" ? child.value : child.type === "element" ? textOf(child) : ""))
      .join("") ?? ""
  );
}

/** A cell's text, with the addresses of its links and images. */
function cellText(node: ElementContent): string {
  if (node.type !== "element") return node.type === "text" ? node.value : "";
  const text = node.children.map(cellText).join("") || String(node.properties.alt ?? "");
  const address = String(node.properties.href ?? node.properties.src ?? "");
  if (!text) return address;
  return !address || address.replace(/^(https?:\/\/|mailto:)/, "") === text || address === text
    ? text
    : `${text} (${address})`;
}

function rowsOf(table?: Element): string[][] {
  const inside = (node?: Element): Element[] => node?.children.filter((child) => child.type === "element") ?? [];
  return inside(table)
    .flatMap(inside)
    .map((row) => inside(row).map(cellText));
}

function Fenced({ node }: { node?: Element }): ReactNode {
  const code = node?.children.find((child) => child.type === "element");
  const text = textOf(code).replace(/\n$/, "");
  const language = /language-(\S+)/.exec(String(code?.properties.className))?.[1] ?? "";
  const written = use(Source).slice(node?.position?.start.offset, node?.position?.end.offset);
  const whole = /\n[\s>]*(```|~~~)+[`~\s]*$/.test(written);
  return language === "math" && whole ? (
    <Formula tex={text} display />
  ) : (
    <CodeBlock text={text} language={language} whole={whole} />
  );
}

const COMPONENTS: Components = {
  pre: Fenced,
  code: ({ className, node, children }) => {
    const tex = textOf(node).trim();
    if (!className?.includes("math-inline")) return <code>{children}</code>;
    return tex.startsWith(DISPLAY) ? (
      <Formula tex={tex.slice(DISPLAY.length)} display />
    ) : (
      <Formula tex={tex} display={false} />
    );
  },
  a: ({ href, node, children }) => {
    const url = webAddress(href);
    return (
      <Link url={url} bare={textOf(node).startsWith(`${url?.origin}/`) || textOf(node) === url?.origin}>
        {children}
      </Link>
    );
  },
  img: ({ src, alt }) => {
    const url = webAddress(src);
    return (
      <Link url={url} bare>
        <Image size={14} aria-hidden /> {url ? t("chat.image", { host: url.host }) : alt}
      </Link>
    );
  },
  table: ({ node, children }) => (
    <div className="table-block">
      <div className="table-frame" dir="auto" tabIndex={0} role="group" aria-label={t("chat.table")}>
        <table>{children}</table>
      </div>
      <div className="row output-buttons">
        <TableButtons rows={() => rowsOf(node)} />
      </div>
    </div>
  ),
  input: ({ checked }) => <input type="checkbox" disabled checked={checked} aria-label={t("chat.taskDone")} />,
};

export default function Markdown({ text }: { text: string }): ReactNode {
  const source = withPlainFormulas(text);
  return (
    <Source value={source}>
      <ReactMarkdown remarkPlugins={PLUGINS} rehypePlugins={PAGE_PLUGINS} components={COMPONENTS}>
        {source}
      </ReactMarkdown>
    </Source>
  );
}
