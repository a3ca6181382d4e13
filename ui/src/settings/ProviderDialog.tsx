import { Radar } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Advanced, Button, Check, Field, NumberInput, OptionalInput, Input, Select } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Entries, type Entry } from "../components/Entries";
import { ModelField } from "../components/ModelField";
import { Notice, ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import type { Provider, ProviderType, ProviderView } from "../ipc/bindings";
import { request, useRead, useWork } from "../ipc/client";
import { PriceFields } from "./PriceFields";

const TYPES: ProviderType[] = ["openai", "anthropic", "gemini", "mistral", "azure", "ollama", "openai-compatible"];
/** The types that have no address of their own, each with an example. */
const NEEDS_URL: Partial<Record<ProviderType, string>> = {
  azure: "https://NAME.openai.azure.com",
  "openai-compatible": "http://localhost:1234/v1",
};
/** Well-known servers of the type `openai-compatible`, each with its base URL. */
const SERVICES = [
  ["https://openrouter.ai/api/v1", "OpenRouter"],
  ["https://api.deepseek.com/v1", "DeepSeek"],
  ["https://api.groq.com/openai/v1", "Groq"],
  ["https://api.x.ai/v1", "xAI"],
  ["http://localhost:1234/v1", "LM Studio"],
] as const;
const NUMBERS = [
  ["context_tokens", "providers.context"],
  ["max_output_tokens", "providers.output"],
  ["timeout_seconds", "providers.timeout"],
] as const;

export function ProviderDialog({
  view,
  onSaved,
  onClose,
}: {
  view?: ProviderView;
  onSaved?: () => void;
  onClose: () => void;
}): ReactNode {
  const [name, setName] = useState(view?.name ?? "");
  const [provider, setProvider] = useState<Provider>(view ?? { type: "openai", model: "" });
  // Null keeps the stored key. A new provider has none, whatever its name.
  const [key, setKey] = useState<string | null>(view ? null : "");
  const [headers, setHeaders] = useState<Entry[]>(Object.keys(view?.headers ?? {}).map((header) => [header, null]));
  const [extra, setExtra] = useState(view?.extra_body ? JSON.stringify(view.extra_body) : "");
  const extra_body = parseExtraFields(extra);
  const service = SERVICES.find(([url]) => url === provider.base_url);
  const draft = {
    name: name || (service?.[1] ?? provider.type),
    provider: {
      ...provider,
      extra_body,
      headers: Object.fromEntries(headers.map(([header, value]) => [header.trim(), value])),
    },
    key,
  };
  const test = useWork(() => request("test_provider", { draft }));
  const change = (part: Partial<Provider>): void => {
    setProvider({ ...provider, ...part });
    test.reset();
  };
  const save = (): Promise<void> => request("save_provider", { draft, replace: !!view }).then(onSaved);
  // A key is sent automatically only to the address that was in the form when the key was typed.
  const address = `${provider.type} ${provider.base_url}`;
  const [keyFor, setKeyFor] = useState<string>();
  // OpenAI is the form's default type, and must not be sent another provider's key.
  const mayBeOtherProvidersKey =
    provider.type === "openai" && !provider.base_url && !/^\s*sk-(proj|svcacct)-/.test(key ?? "");
  const exampleUrl = NEEDS_URL[provider.type];
  const hasAddress = !!provider.base_url || !exampleUrl;
  const listsModelsWithKey = keyFor === address && hasAddress && !mayBeOtherProvidersKey;
  return (
    <Dialog
      title={t(view ? "providers.edit" : "welcome.connect")}
      onClose={onClose}
      submit={{ label: t("save"), work: save, disabled: extra_body === undefined }}
      aside={
        <Button disabled={test.isPending || !provider.model} onClick={() => test.mutate()}>
          {t(test.isPending ? "providers.testing" : "providers.test")}
        </Button>
      }
    >
      {!view && (
        <DetectedProviders
          onUse={(found) => {
            setName(found.name);
            setProvider(found);
          }}
        />
      )}
      <div className="sides">
        <Field label={t("providers.type")}>
          <Select
            disabled={!!view}
            value={provider.type}
            onChange={(type) => change({ type, base_url: null, key_env: null })}
            options={TYPES.map((type) => [type, typeLabel(type)])}
          />
        </Field>
        <Field label={t("name")}>
          <Input disabled={!!view} placeholder={draft.name} value={name} onChange={setName} />
        </Field>
      </div>
      {provider.type === "openai-compatible" && !view && (
        <Field label={t("providers.service")}>
          <Select<string>
            value={service?.[0] ?? ""}
            onChange={(url) => change({ base_url: url || null, key_env: null })}
            options={[["", t("providers.otherService")], ...SERVICES]}
          />
        </Field>
      )}
      <Field label={t("providers.baseUrl")}>
        <OptionalInput
          required={!!exampleUrl}
          placeholder={exampleUrl ?? t("providers.baseUrlDefault")}
          value={provider.base_url}
          onChange={(base_url) => change({ base_url })}
        />
      </Field>
      <Field label={t("providers.key")} hint={keyHint(provider)}>
        <Input
          type="password"
          placeholder={key === null && view?.key_home ? t("providers.keyKept") : undefined}
          value={key ?? ""}
          onChange={(text) => {
            setKey(text);
            setKeyFor(address);
            change({ key_env: null });
          }}
        />
      </Field>
      <ModelField
        key={provider.type}
        newKey={listsModelsWithKey ? key?.trim() : undefined}
        draft={draft}
        value={provider.model}
        onChange={(model) => change({ model })}
      />
      {(test.isSuccess || test.isError) && (
        <div ref={scrollIntoView}>
          {test.isSuccess ? <Notice tone="good" text={t("providers.works")} /> : <ProblemNotice error={test.error} />}
        </div>
      )}
      <Advanced>
        <div className="sides">
          <Field label={t("providers.keyEnv")}>
            <OptionalInput
              pattern="[A-Za-z_][A-Za-z0-9_]*"
              value={provider.key_env}
              onChange={(key_env) => change({ key_env })}
            />
          </Field>
          {NUMBERS.map(([field, label]) => (
            <Field key={field} label={t(label)}>
              <NumberInput value={provider[field]} onChange={(value) => change({ [field]: value })} />
            </Field>
          ))}
        </div>
        <Check value={!!provider.reasoning} onChange={(reasoning) => change({ reasoning })}>
          {t("providers.reasoning")}
        </Check>
        <Entries label={t("servers.headers")} entries={headers} onChange={setHeaders} />
        <Field
          label={t("providers.extraBody")}
          hint={t(extra_body === undefined ? "providers.extraBodyBad" : "providers.extraBodyHint")}
        >
          <Input className="mono" placeholder={'{"top_p": 0.9}'} value={extra} onChange={setExtra} />
        </Field>
        <PriceFields provider={provider} onChange={(prices) => change({ prices })} />
      </Advanced>
    </Dialog>
  );
}

/** The test's button is in the footer, and its result may be in a part of the form that is scrolled away. */
function scrollIntoView(result: HTMLElement | null): void {
  result?.scrollIntoView({ block: "nearest" });
}

function typeLabel(type: ProviderType): string {
  return t(type === "openai-compatible" ? "providerType.compatibleExamples" : `providerType.${type}`);
}

function keyHint({ type, key_env }: Provider): string {
  if (key_env) return t("providers.key.env", { name: key_env });
  const mayBeLocal = type === "ollama" || type === "openai-compatible";
  return t(mayBeLocal ? "providers.keyOptionalHint" : "providers.keyHint");
}

/** Null for no text, and undefined for text that is not a JSON object. */
function parseExtraFields(text: string): Provider["extra_body"] {
  try {
    const value: unknown = JSON.parse(text.trim() || "null");
    return typeof value === "object" && !Array.isArray(value) ? (value as Provider["extra_body"]) : undefined;
  } catch {
    return undefined;
  }
}

/** Offers the keys in the environment and, on request, the model servers on this computer. */
function DetectedProviders({ onUse }: { onUse: (found: ProviderView) => void }): ReactNode {
  const inEnvironment = useRead("providers_in_environment").data ?? [];
  const local = useWork(() => request("providers_on_this_machine"));
  return (
    <div className="row wrap">
      {[...inEnvironment, ...(local.data ?? [])].map((found) => (
        <Button key={found.key_env ?? found.name} onClick={() => onUse(found)}>
          {t("providers.use", found)} <span className="hint">{found.key_env ?? found.model}</span>
        </Button>
      ))}
      <Button icon={Radar} disabled={local.isPending} onClick={() => local.mutate()}>
        {t("providers.lookLocal")}
      </Button>
      {local.data?.length === 0 && (
        <p className="hint" role="status">
          {t("providers.noneLocal")}
        </p>
      )}
    </div>
  );
}
