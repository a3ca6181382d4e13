import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState, useSyncExternalStore } from "react";
import { Button } from "../components/controls";
import { CopyButton } from "../components/CopyButton";
import { codeFileName, isPage } from "../components/fileTypes";
import { LazyCode } from "../components/LazyCode";
import { SaveButton } from "../components/SaveButton";
import { fromCsv } from "../components/spreadsheet";
import { TableButtons } from "../components/Table";
import { t } from "../i18n";
import { PagePreviewButton } from "./PagePreview";

const isDark = (): boolean => document.documentElement.dataset.theme === "dark";

function watchTheme(onChange: () => void): () => void {
  const observer = new MutationObserver(onChange);
  observer.observe(document.documentElement, { attributeFilter: ["data-theme"] });
  return () => observer.disconnect();
}

/** `whole` is false while more of it may come. A diagram is drawn only after that, so it does not flicker. */
export function CodeBlock({ text, language, whole }: { text: string; language: string; whole: boolean }): ReactNode {
  const dark = useSyncExternalStore(watchTheme, isDark);
  const [asSource, setAsSource] = useState(false);
  const { data: drawing, isError } = useQuery({
    queryKey: ["diagram", language, text, dark],
    queryFn: async () => (await import("./diagram")).draw(text, dark),
    enabled: whole && language === "mermaid",
  });
  return (
    <div className="code-block" dir="ltr">
      <div className="row">
        <span className="hint grow">{isError ? t("chat.badDiagram") : language || t("chat.code")}</span>
        {drawing && (
          <Button look="quiet" onClick={() => setAsSource(!asSource)}>
            {t(asSource ? "chat.showDiagram" : "chat.showSource")}
          </Button>
        )}
        {whole && isPage(text, language) && (
          <PagePreviewButton look="quiet" name={language.toUpperCase() || t("chat.code")} html={text} />
        )}
        {/^[ct]sv$/i.test(language) ? (
          <TableButtons rows={() => fromCsv(text)} />
        ) : (
          <>
            <CopyButton text={text} />
            {drawing && !asSource ? (
              <SaveButton label={t("output.saveDiagram")} name="diagram.svg" text={() => drawing.svg} />
            ) : (
              <SaveButton name={codeFileName(language)} text={() => `${text}\n`} />
            )}
          </>
        )}
      </div>
      {drawing && !asSource ? (
        <div className="diagram" tabIndex={0} role="group" aria-label={t("chat.diagram")}>
          <img src={drawing.source} alt={text} style={{ minWidth: drawing.width * 0.6 }} />
        </div>
      ) : (
        <pre tabIndex={0}>
          <code>
            <LazyCode text={text} language={language} />
          </code>
        </pre>
      )}
    </div>
  );
}
