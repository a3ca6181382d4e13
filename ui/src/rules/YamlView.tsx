import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { yaml } from "@codemirror/lang-yaml";
import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useDeferredValue, useEffect, useEffectEvent, useRef } from "react";
import { create } from "zustand";
import { Button } from "../components/controls";
import { ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import { policyErrorText } from "../i18n/words";
import type { PolicyDocument, PolicyError, Rules } from "../ipc/bindings";
import { asProblem, request, useRead, useWork } from "../ipc/client";
import { attempt } from "../state/toasts";
import { Findings } from "./Findings";
import { saveRules } from "../calls/SaveRules";

/** Unsaved text, with the revision that it started from. It outlasts a visit to another screen. */
const useEdit = create<{ edit?: { text: string; revision: number } }>(() => ({}));

const LOOK = [
  EditorView.theme({
    "&": { height: "min(56vh, 560px)", color: "var(--text)" },
    "&.cm-focused": { outline: "none" },
    ".cm-scroller": { font: "12.5px/1.6 var(--mono)" },
    ".cm-content": { caretColor: "var(--text)" },
    ".cm-gutters": { background: "var(--sunken)", color: "var(--muted)", border: "none" },
    ".cm-tooltip": { background: "var(--raised)", border: "1px solid var(--line-strong)" },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.definition(tags.propertyName), color: "var(--accent-text)" },
      { tag: tags.string, color: "var(--good)" },
      { tag: tags.comment, color: "var(--muted)" },
    ]),
  ),
];

export default function YamlView({ rules: { document, revision, warnings } }: { rules: Rules }): ReactNode {
  const stored = useQuery({ queryKey: ["yaml", revision], queryFn: () => request("rules_as_yaml", { document }) }).data;
  const edit = useEdit((state) => state.edit);
  const checked = useDeferredValue(edit?.text ?? "");
  const reading = useRead("read_rules", { text: checked }, { enabled: !!edit, keep: true, fleeting: true });
  const setText = (text: string): void =>
    useEdit.setState((state) => ({ edit: { text, revision: state.edit?.revision ?? revision } }));
  const rewrite = (changed: PolicyDocument): void =>
    attempt(request("rules_as_yaml", { document: changed }).then(setText));
  const discard = (): void => useEdit.setState({ edit: undefined });
  const save = useWork(async () => {
    if (edit) await saveRules((await request("read_rules", { text: edit.text })).document, edit.revision);
  }, discard);
  const fault = edit && reading.error ? (asProblem(reading.error).cause as PolicyError | null) : null;
  return (
    <div className="stack tight">
      {stored !== undefined && <Editor text={edit?.text ?? stored} fault={fault} onChange={setText} />}
      {edit && <ProblemNotice error={reading.error ?? save.error} />}
      {!edit && <Findings imported={{ document, warnings, differences: [] }} onChange={rewrite} />}
      {edit && !reading.error && reading.data && <Findings imported={reading.data} onChange={rewrite} />}
      <div className="row">
        <p className="hint grow">{t("rules.yamlHint")}</p>
        <Button disabled={!edit} onClick={discard}>
          {t("rules.revert")}
        </Button>
        <Button look="primary" disabled={!edit || !!fault || save.isPending} onClick={() => save.mutate()}>
          {t("save")}
        </Button>
      </div>
    </div>
  );
}

function Editor({
  text,
  fault,
  onChange,
}: {
  text: string;
  fault: PolicyError | null;
  onChange: (text: string) => void;
}): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const edited = useEffectEvent(onChange);
  useEffect(() => {
    // In a shadow root the editor styles itself without a style tag, which the CSP forbids.
    const root = host.current?.attachShadow({ mode: "open" });
    const listener = EditorView.updateListener.of((update) => {
      if (update.docChanged && !update.transactions.some((change) => change.isUserEvent("stored")))
        edited(update.state.doc.toString());
    });
    const label = EditorView.contentAttributes.of({ "aria-label": t("rules.yamlLabel"), tabindex: "0" });
    const extensions = [
      lineNumbers(),
      lintGutter(),
      history(),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      yaml(),
      LOOK,
      label,
      listener,
    ];
    view.current = new EditorView({ parent: root, root, extensions });
    return () => view.current?.destroy();
  }, []);
  useEffect(() => {
    const doc = view.current?.state.doc;
    if (doc && doc.toString() !== text)
      view.current?.dispatch({ changes: { from: 0, to: doc.length, insert: text }, userEvent: "stored" });
  }, [text]);
  useEffect(() => {
    const state = view.current?.state;
    if (!state) return;
    const { from, to } = state.doc.line(Math.min(fault?.line ?? 1, state.doc.lines));
    view.current?.dispatch(
      setDiagnostics(
        state,
        fault ? [{ from, to, severity: "error", message: policyErrorText({ ...fault, line: null }) }] : [],
      ),
    );
  }, [fault]);
  return <div className="card yaml" ref={host} />;
}
