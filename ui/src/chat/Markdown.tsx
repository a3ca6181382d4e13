// Markdown from a model. HTML in it stays text, no image is fetched, and links open in the browser.

import type { Element } from "hast";
import { Image } from "lucide-react";
import type { ReactNode } from "react";
import ReactMarkdown, { type Components } from "react-markdown";
import cjkFriendly from "remark-cjk-friendly/parseOnly";
import gfm from "remark-gfm";
import { CopyButton } from "../components/CopyButton";
import { LazyCode } from "../components/LazyCode";
import { t } from "../i18n";
import { request } from "../ipc/client";
import { attempt } from "../state/toasts";

const PLUGINS = [gfm, cjkFriendly];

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

function CodeBlock({ node }: { node?: Element }): ReactNode {
  const code = node?.children.find((child) => child.type === "element");
  const text = textOf(code).replace(/\n$/, "");
  const language = /language-(\S+)/.exec(String(code?.properties.className))?.[1] ?? "";
  return (
    <div className="code-block">
      <div className="row">
        <span className="hint grow">{language || t("chat.code")}</span>
        <CopyButton text={text} />
      </div>
      <pre tabIndex={0}>
        <code>
          <LazyCode text={text} language={language} />
        </code>
      </pre>
    </div>
  );
}

const COMPONENTS: Components = {
  pre: CodeBlock,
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
  table: ({ children }) => (
    <div className="table-frame" tabIndex={0} role="group" aria-label={t("chat.table")}>
      <table>{children}</table>
    </div>
  ),
  input: ({ checked }) => <input type="checkbox" disabled checked={checked} aria-label={t("chat.taskDone")} />,
};

export default function Markdown({ text }: { text: string }): ReactNode {
  return (
    <ReactMarkdown remarkPlugins={PLUGINS} components={COMPONENTS}>
      {text}
    </ReactMarkdown>
  );
}
