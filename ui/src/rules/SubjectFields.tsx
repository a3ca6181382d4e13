// The fields in which a simple rule's folder, command or host is picked.

import { CircleAlert, TriangleAlert } from "lucide-react";
import { type ReactNode, useId, useRef } from "react";
import { Check, Field, FolderButton, Input } from "../components/controls";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { useRead } from "../ipc/client";
import { expandHome, withTilde } from "../policy/folders";
import type { Subject } from "../policy/simple";
import { checkCommand, type Checked, checkFolder, checkHost, isIpAddress } from "../policy/typed";
import type { Candidates } from "./useCandidates";

const MAX_CANDIDATES = 4;

/** The subject as a rule needs it, or nothing while a field is empty or has a mistake. */
export function checkedSubject(typed: Subject): Subject | undefined {
  switch (typed.type) {
    case "folder": {
      const folder = checkFolder(typed.folder).value;
      return folder ? { ...typed, folder } : undefined;
    }
    case "command": {
      const command = checkCommand(typed.command).value;
      const project = typed.project === null ? null : checkFolder(typed.project).value;
      return command && project !== undefined ? { ...typed, command, project } : undefined;
    }
    case "host": {
      const host = checkHost(typed.host).value;
      return host ? { ...typed, host, subdomains: typed.subdomains && !isIpAddress(host) } : undefined;
    }
    case "tool":
      return typed;
  }
}

interface Props {
  subject: Subject;
  onChange: (subject: Subject) => void;
  candidates: Candidates;
}

export function SubjectFields({ subject, onChange, candidates }: Props): ReactNode {
  switch (subject.type) {
    case "folder":
      return (
        <FolderPicker
          label={t("simple.folder")}
          value={subject.folder}
          onChange={(folder) => onChange({ ...subject, folder })}
          candidates={candidates.folders}
        />
      );
    case "command":
      return (
        <>
          <Picker
            label={t("simple.command")}
            placeholder={t("simple.commandExample")}
            value={subject.command}
            onChange={(command) => onChange({ ...subject, command })}
            checked={checkCommand(subject.command)}
            candidates={candidates.commands}
          />
          <div className="stack tight">
            {subject.project !== null && (
              <FolderPicker
                label={t("simple.project")}
                value={subject.project}
                onChange={(project) => onChange({ ...subject, project })}
                candidates={candidates.projects}
              />
            )}
            <Check
              value={subject.project === null}
              onChange={(on) => onChange({ ...subject, project: on ? null : "" })}
            >
              {t("simple.anyProject")}
            </Check>
          </div>
        </>
      );
    case "host":
      return <HostFields subject={subject} onChange={onChange} candidates={candidates} />;
    case "tool":
      return null;
  }
}

function HostFields({ subject, onChange, candidates }: Props & { subject: Subject & { type: "host" } }): ReactNode {
  const checked = checkHost(subject.host);
  const change = (text: string): void => {
    // An address that is typed key by key is left alone, because its host is not yet complete.
    const isPasted = Math.abs(text.length - subject.host.length) > 1 && text.includes("://");
    const host = isPasted ? (checkHost(text).value ?? text) : text;
    onChange({ ...subject, host, subdomains: subject.subdomains || text.startsWith("*.") });
  };
  return (
    <div className="stack tight">
      <Picker
        label={t("simple.host")}
        placeholder={t("simple.hostExample")}
        value={subject.host}
        onChange={change}
        checked={checked}
        candidates={candidates.hosts}
      />
      {!isIpAddress(checked.value ?? "") && (
        <Check value={subject.subdomains} onChange={(subdomains) => onChange({ ...subject, subdomains })}>
          {t("simple.subdomains")}
        </Check>
      )}
    </div>
  );
}

interface PickerProps {
  label: string;
  value: string;
  onChange: (value: string) => void;
  candidates: string[];
}

function FolderPicker(props: PickerProps): ReactNode {
  const home = useRead("home_folder").data;
  const checked = checkFolder(props.value);
  const path = expandHome(checked.value ?? "", home);
  const exists = useRead("path_exists", { path }, { enabled: path !== "", keep: true, fleeting: true }).data;
  return (
    <Picker
      {...props}
      placeholder={t("simple.folderExample")}
      checked={checked}
      warning={path && exists === false ? t("simple.noSuchFolder") : undefined}
      beside={<FolderButton onChoose={(folder) => props.onChange(withTilde(folder, home))} />}
    />
  );
}

function Picker({
  label,
  placeholder,
  value,
  onChange,
  checked: { mistake },
  warning,
  candidates,
  beside,
}: PickerProps & { placeholder: string; checked: Checked; warning?: string; beside?: ReactNode }): ReactNode {
  const messageId = useId();
  const input = useRef<HTMLInputElement>(null);
  const pick = (candidate: string): void => {
    onChange(candidate);
    input.current?.focus();
  };
  const typed = value.trim().toLowerCase();
  const offered = candidates
    .filter((one) => candidates.includes(value) || one.toLowerCase().includes(typed))
    .slice(0, MAX_CANDIDATES);
  // A few letters of a suggestion's name are a search for it, and not yet a mistake.
  const isSearching = mistake === "relativeFolder" && offered.length > 0;
  return (
    <div className="rule-field">
      <Field label={label} beside={beside}>
        <Input
          ref={input}
          className="mono"
          placeholder={placeholder}
          value={value}
          onChange={onChange}
          aria-invalid={!!mistake}
          aria-describedby={messageId}
        />
      </Field>
      <div id={messageId} aria-live="polite">
        {mistake && !isSearching && (
          <p className="row top warning mistake">
            <CircleAlert size={13} aria-hidden /> {t(`mistake.${mistake}`)}
          </p>
        )}
        {warning && (
          <p className="row top warning">
            <TriangleAlert size={13} aria-hidden /> {warning}
          </p>
        )}
      </div>
      {offered.length > 0 && (
        <div className="row wrap candidates" role="group" aria-label={t("simple.candidates")}>
          <span className="hint">{t("simple.candidates")}</span>
          {offered.map((one) => (
            <button key={one} type="button" className="tag mono" title={one} onClick={() => pick(one)}>
              <span className="clip">
                <Visible text={one} inline />
              </span>
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
