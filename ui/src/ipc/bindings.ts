// Generated from the Rust types by scripts/generate. Do not edit.

export type Action = "allow" | "ask" | "deny";

export type Agent = "claude-code" | "codex" | "gemini";

export type AgentHook = {
  agent: Agent;
  app: string;
  path: string;
  /**
   * It is there for every tool and event.
   */
  guarded: boolean;
  /**
   * It is there for some at least.
   */
  present: boolean;
  /**
   * The agent's settings switch it off, or all hooks.
   */
  switched_off: boolean;
  /**
   * What the agent runs, or would, and on which events.
   */
  command: string;
  events: Array<string>;
};

/**
 * Why a check failed. Each message says how to fix it.
 */
export type Ailment =
  | {
      code: "problem";
      /**
       * The error.
       */
      problem: Problem;
    }
  | {
      code: "trouble";
      /**
       * Why not.
       */
      trouble: Trouble;
    }
  | { code: "broken-rules" }
  | {
      code: "proxy-gone";
      /**
       * The path in the other app's config.
       */
      program: string;
    }
  | {
      code: "other-data";
      /**
       * The folder that it uses.
       */
      folder: string;
    }
  | { code: "no-data-folder" }
  | { code: "hook-off" }
  | {
      code: "not-sent";
      /**
       * The error's message.
       */
      detail: string;
    };

/**
 * How many other waiting calls a remembered approval would answer.
 */
export type AlsoAnswered = {
  /**
   * The count over all chats and apps.
   */
  anywhere: number;
  /**
   * The count in the call's own chat.
   */
  in_this_chat: number;
};

export type Answer =
  { action: "accept"; content: { [key in string]: JsonValue } } | { action: "decline" } | { action: "cancel" };

/**
 * One server of another app. Secrets in its words are masked.
 */
export type AppServer = {
  /**
   * Names this very entry, as it is now.
   */
  id: string;
  name: string;
  project: string | null;
  /**
   * Whether it runs behind the proxy now. A change goes the other way.
   */
  guarded: boolean;
  remote: boolean;
  /**
   * Its command line or address now, and after a change.
   */
  before: Array<string>;
  after: Array<string>;
  /**
   * The keys and options that a change would drop.
   */
  not_kept: Array<string>;
  /**
   * Why it cannot be changed.
   */
  obstacle: EntryFault | null;
  /**
   * Of a guarded one: the `sayso` that it runs, the data folder that it names, and the server's own program.
   */
  proxy: string | null;
  data_folder: string | null;
  program: string | null;
  /**
   * What it is confined to, or if it is not guarded yet, what it would be on request.
   */
  grants: Grants | null;
  /**
   * `after`, if it is guarded and confined.
   */
  after_confined: Array<string> | null;
};

/**
 * A call that waits for a person.
 */
export type Approval = {
  chat_id: string | null;
  call_id: string;
  server: string;
  tool: string;
  /**
   * Exactly what will be sent, but for masked secrets.
   */
  arguments: JsonValue;
  reason: string;
  /**
   * Whether anything in `arguments` is masked.
   */
  masked: boolean;
  kind: Kind;
  /**
   * It is known to change nothing.
   */
  read_only: boolean;
  decision: Decision;
  client: string;
  project: string | null;
  confinement: Confinement | null;
  chat_title: string | null;
  time: string;
  /**
   * When the app that made the call may give up on it, where that is known.
   */
  answer_by: string | null;
  /**
   * Names all this. An answer that carries it is refused if the call has changed since.
   */
  digest: string;
};

export type ArgumentView = { path: string; role: Role };

/**
 * An attachment, and what its user should know before sending it.
 */
export type Attached = {
  /**
   * What will be sent.
   */
  attachment: Attachment;
  /**
   * It is a PDF with no text, which only some models can read.
   */
  scanned: boolean;
};

/**
 * A file that goes with a message, in a form that a model takes.
 */
export type Attachment =
  | {
      type: "image";
      /**
       * The file's name, without its folder.
       */
      name: string;
      /**
       * Its MIME type, as found from its content.
       */
      media_type: string;
      /**
       * Its bytes, in Base64.
       */
      data: string;
    }
  | {
      type: "file";
      /**
       * The file's name, without its folder.
       */
      name: string;
      /**
       * Its whole text.
       */
      text: string;
    };

export type Bounds = {
  /**
   * Each is a folder, or a single file.
   */
  folders: Array<string>;
  hosts: Array<string>;
  /**
   * The words that a command starts with.
   */
  commands: Array<string>;
  read_only_sql: boolean;
  /**
   * The commands count only while they read.
   */
  read_only?: boolean;
};

export type BrokenTool = {
  /**
   * Its name or, if it has none, its place in the list, as in `#3`.
   */
  name: string;
  flaw: ToolFlaw;
};

/**
 * A row of history. Secrets in it are masked.
 */
export type Call = {
  call_id: string;
  /**
   * Its place in the record.
   */
  seq: number;
  /**
   * When it was proposed, in RFC 3339.
   */
  time: string;
  client: string;
  chat_id: string | null;
  /**
   * Absent once the chat is deleted.
   */
  chat_title: string | null;
  message_id: number | null;
  /**
   * The working folder of the coding agent whose hook made it.
   */
  project: string | null;
  confinement: Confinement | null;
  server: string;
  tool: string;
  kind: Kind;
  /**
   * Null where a rule keeps them out of history, or they were not JSON.
   */
  arguments: JsonValue;
  /**
   * What the model gave, if a person edited the arguments.
   */
  proposed: JsonValue | null;
  status: Status;
  /**
   * Who or what had the last word: `user`, or the policy's source.
   */
  source: Source | "user";
  rule: string | null;
  /**
   * What the policy said, before any person answered.
   */
  decision: Decision;
  reason: string;
  /**
   * What the person who denied it said.
   */
  note: string | null;
  /**
   * Whether it reached its server.
   */
  sent: boolean;
  duration_ms: number | null;
  result: JsonValue | null;
};

export type CallProgress = { progress: number; total: number | null; message: string | null };

/**
 * The types that [`Problem::cause`] can hold. It exists for the TypeScript bindings.
 */
export type Cause = PolicyError | ImportError | EntryFault | Forbidden;

/**
 * An entry of the chain that is not a call.
 */
export type Change = { position: number; time: string; event: ChangeKind; details: JsonValue };

export type ChangeKind = "call" | "rules" | "remembered" | "revoked" | "pruned";

/**
 * A chat as the list shows it, without its messages.
 */
export type Chat = {
  /**
   * Identifies the chat in commands and events.
   */
  id: string;
  /**
   * Empty until the first message is sent.
   */
  title: string;
  /**
   * Whether its replies are the tour's script.
   */
  tour: boolean;
  /**
   * Its choices of model and tools.
   */
  options: ChatOptions;
  /**
   * Whether a turn is running, waiting for an answer, or over.
   */
  turn: Turn;
  /**
   * How the last turn ended.
   */
  ending: Ending | null;
  /**
   * When it was last used, in RFC 3339.
   */
  time: string;
  /**
   * Whether the user keeps it at the top of the list.
   */
  pinned: boolean;
};

/**
 * A chat's own choices of model and tools.
 */
export type ChatOptions = {
  /**
   * The provider's name. The default provider is used if it is absent.
   */
  provider: string | null;
  /**
   * The provider's own model is used if this is absent.
   */
  model: string | null;
  /**
   * The one under Settings is used if this is absent.
   */
  system_prompt: string | null;
  /**
   * The servers whose tools the model is not offered.
   */
  servers_off: Array<string>;
  /**
   * If given, no other server is offered, not even one that is added later.
   */
  servers_only?: Array<string>;
  /**
   * Single tools that the model is not offered.
   */
  tools_off: Array<ToolName>;
  /**
   * Asks about every call, even one that the rules allow.
   */
  ask_everything: boolean;
  /**
   * The language of a tour's script.
   */
  language: Language | null;
  /**
   * How hard the model thinks. The provider's setting applies if this is absent.
   */
  effort: Effort | null;
  /**
   * The sampling temperature. The provider's setting applies if this is absent.
   */
  temperature: number | null;
  /**
   * Offers every tool at once, however many there are.
   */
  no_tool_search: boolean;
};

/**
 * A model's notes on a chat's oldest messages.
 */
export type ChatSummary = {
  /**
   * The notes, which are sent to the model in place of the messages.
   */
  text: string;
  /**
   * The last message that it covers.
   */
  through: number;
  /**
   * How many messages it covers.
   */
  messages: number;
  /**
   * How many still older messages did not fit even in the request for the summary.
   */
  left_out: number;
};

/**
 * The result of one of `sayso doctor`'s checks.
 */
export type Checkup = {
  /**
   * What kind of thing was checked.
   */
  subject: CheckupSubject;
  /**
   * Which one, where there can be several.
   */
  name: string;
  /**
   * What is wrong. Absent if the check passed.
   */
  ailment: Ailment | null;
};

/**
 * The kinds of thing that `sayso doctor` checks.
 */
export type CheckupSubject =
  "data" | "rules" | "keychain" | "key-file" | "provider" | "server" | "guard" | "managed" | "collector";

/**
 * Where history is sent.
 */
export type Collector = {
  url: string;
  /**
   * Whether arguments go too.
   */
  arguments: boolean;
  headers: { [key in string]: Secret };
};

/**
 * An OpenTelemetry collector that history is sent to, and how far that has got.
 */
export type CollectorView = {
  /**
   * Its URL, without the parts that may hold a secret.
   */
  address: string;
  /**
   * Whether it is sent the calls' arguments.
   */
  arguments: boolean;
  /**
   * Whether a managed policy names it, so that the user cannot remove it.
   */
  managed: boolean;
  /**
   * How many entries it has yet to get.
   */
  waiting: number;
  /**
   * How many entries it has refused.
   */
  rejected: number;
  /**
   * Why the last attempt to send failed.
   */
  failure: string | null;
};

/**
 * Operators that one value must all meet.
 */
export type Condition = {
  equals?: JsonValue;
  one_of?: Array<JsonValue>;
  /**
   * A regex that is found anywhere in the text.
   */
  matches?: string;
  not_matches?: string;
  gt?: number;
  gte?: number;
  lt?: number;
  lte?: number;
  /**
   * The path is one of these folders, or inside one. `$project` is the server's base folder.
   */
  under?: OneOrMany<string>;
  not_under?: OneOrMany<string>;
  /**
   * The URL's host is one of these; `*.example.com` means any host below that.
   */
  host?: OneOrMany<string>;
  not_host?: OneOrMany<string>;
  /**
   * The command begins with these words.
   */
  starts_with_command?: OneOrMany<string>;
  sql?: SqlTest;
};

/**
 * A config to import: pasted text, or a path. A file is read here and never sent to the page, because it holds
 * keys.
 */
export type Config = { text: string } | { path: string };

export type ConfigFile = { app: string; path: string };

/**
 * Why a server cannot be confined. It then does not start.
 */
export type ConfineError =
  | { code: "unsupported" }
  | { code: "not-installed" }
  | { code: "forbidden"; detail: string }
  | { code: "missing"; path: string }
  | { code: "not-grantable"; path: string }
  | { code: "link"; path: string }
  | { code: "private"; detail: string };

/**
 * How a call's server was confined, if it was.
 */
export type Confinement = "offline" | "online";

/**
 * A chat with its latest messages.
 */
export type Conversation = {
  /**
   * The chat's title, options and state.
   */
  chat: Chat;
  /**
   * Oldest first. A tool's result is part of its call, and not a message.
   */
  messages: Array<Message>;
  /**
   * Whether there are older messages than these.
   */
  has_earlier: boolean;
  /**
   * The tokens of all replies in the chat.
   */
  usage: Usage;
  /**
   * The chat's tokens and cost, with those of summaries and failed attempts.
   */
  spent: Spent;
};

/**
 * What the user says of a tool. It overrides whatever is inferred.
 */
export type Correction = {
  kind: Kind | null;
  /**
   * By dotted path.
   */
  roles: { [key in string]: Role };
};

export type DayCount = {
  /**
   * Days since the start that was asked for.
   */
  day: number;
  allowed: number;
  asked: number;
  denied: number;
};

export type Decision = {
  action: Action;
  source: Source;
  /**
   * The matching rule, unless the call was turned away before the rules had their say.
   */
  rule: string | null;
  safeguard: Safeguard | null;
  /**
   * What decided.
   */
  why: Reason;
  /**
   * Everything else that a person should know before approving.
   */
  cautions: Array<Reason>;
};

/**
 * The changes that a call would make to a file as it is now.
 */
export type Diff = {
  /**
   * Whether the call creates the file.
   */
  is_new: boolean;
  /**
   * The changed parts, in order.
   */
  hunks: Array<Hunk>;
};

/**
 * A way in which the upgraded policy decides differently from the file it came from.
 */
export type Difference =
  | { code: "validation" }
  | { code: "safeguards" }
  | { code: "default-deny" }
  | { code: "lists" }
  | { code: "dotted-key"; rule: string; key: string }
  | { code: "rewritten"; rule: string; regex: string }
  | { code: "dot" };

/**
 * Why a condition has no answer.
 */
export type Doubt =
  "relative-path" | "unparsable" | "dynamic" | "wrong-type" | "regex-budget" | "no-project" | "may-reach";

/**
 * A message that the user is about to send.
 */
export type Draft = {
  /**
   * What the user typed.
   */
  text: string;
  /**
   * The files that go with it.
   */
  attachments: Array<Attachment>;
};

export type Effect = {
  argument: string;
  role: Role;
  /**
   * Where a path really leads, a URL's host, or the whole command line or query.
   */
  text: string;
};

/**
 * How hard a model is asked to think.
 */
export type Effort = "off" | "low" | "medium" | "high";

/**
 * How a turn ended.
 */
export type Ending =
  | { reason: "complete" }
  | { reason: "stopped" }
  | { reason: "interrupted" }
  | {
      reason: "step-limit";
      /**
       * How many replies it had.
       */
      steps: number;
    }
  | { reason: "stuck" }
  | {
      reason: "failed";
      /**
       * The error.
       */
      problem: Problem;
    };

export type EntryFault =
  | { code: "name" }
  | { code: "no-command" }
  | { code: "url"; found: string }
  | { code: "folder"; found: string }
  | { code: "entry"; key: string }
  | { code: "wrong-type"; key: string }
  | { code: "unsupported"; found: string }
  | { code: "transport"; found: string }
  | { code: "taken" }
  | { code: "callback"; found: string }
  | { code: "built-in" }
  | { code: "layout" }
  | { code: "not-confinable" }
  | { code: "proxied" };

/**
 * Something that happened. The window redraws from these, and `sayso chat --json` prints one a line.
 */
export type Event =
  | {
      type: "turn-started";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
    }
  | {
      type: "server-unavailable";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
      /**
       * The server's name.
       */
      server: string;
      /**
       * Why it is not connected. Absent while it is still starting.
       */
      trouble: Trouble | null;
    }
  | {
      type: "summarising";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
    }
  | {
      type: "summarised";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
      /**
       * The new summary.
       */
      summary: ChatSummary;
    }
  | {
      type: "spent";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
      /**
       * Its tokens and cost, with those of summaries and failed attempts.
       */
      spent: Spent;
    }
  | {
      type: "reply-started";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
      /**
       * How many earlier messages did not fit the context window.
       */
      left_out: number;
    }
  | {
      type: "text-delta";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
      /**
       * What to append.
       */
      text: string;
    }
  | {
      type: "reasoning-delta";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
      /**
       * What to append.
       */
      text: string;
    }
  | {
      type: "retrying";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
      /**
       * The number of the next attempt.
       */
      attempt: number;
      /**
       * How many attempts are made in all.
       */
      most: number;
      /**
       * The delay before the next attempt.
       */
      wait_ms: number;
      /**
       * Why the last attempt failed.
       */
      problem: Problem;
    }
  | {
      type: "reply-cut-short";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
      /**
       * What ended it.
       */
      finish: Finish;
    }
  | {
      type: "notice";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
      /**
       * What to tell the user.
       */
      notice: Notice;
    }
  | {
      type: "tools-searched";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
      /**
       * The query, and what it found.
       */
      search: ToolSearch;
    }
  | {
      type: "reply-finished";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
      /**
       * The stored reply.
       */
      message_id: number;
    }
  | ({ type: "call-updated" } & Call)
  | {
      type: "call-progress";
      /**
       * The running call.
       */
      call_id: string;
      /**
       * The server's figures and message.
       */
      progress: CallProgress;
    }
  | ({ type: "approval-requested" } & Approval)
  | {
      type: "turn-suspended";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
    }
  | {
      type: "turn-finished";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
      /**
       * How it ended.
       */
      ending: Ending;
    }
  | {
      type: "changed";
      /**
       * Which data.
       */
      topic: Topic;
    }
  | {
      type: "export-progress";
      /**
       * How far it is, from 0 to 1.
       */
      done: number;
    }
  | { type: "summoned" }
  | {
      type: "verify-progress";
      /**
       * How far it is, from 0 to 1.
       */
      done: number;
    };

/**
 * Events as the page gets them.
 */
export type EventBatch = {
  /**
   * In the order in which they happened.
   */
  events: Array<Event>;
  /**
   * The commands whose cached results these events have put out of date.
   */
  stale: Array<keyof Commands>;
  /**
   * For each `approval-requested` event, by call id: the values in the call's arguments that have a role.
   */
  roles: { [key in string]: Array<RoleValue> };
};

export type Expected = "mapping" | "list" | "text" | "number" | "count" | "flag" | "period" | "operator";

export type Fault =
  | { code: "too-large"; mebibytes: number }
  | { code: "not-text" }
  | { code: "empty" }
  | { code: "syntax"; detail: string }
  | { code: "unknown-key"; found: string; suggestion: string | null; known: Array<string> }
  | { code: "unknown-value"; found: string; suggestion: string | null; known: Array<string> }
  | { code: "missing"; key: string }
  | { code: "wrong-type"; expected: Expected }
  | { code: "needs-version2"; found: string }
  | { code: "regex"; pattern: string; detail: string }
  | { code: "glob"; pattern: string; detail: string }
  | { code: "folder"; found: string }
  | { code: "host"; found: string }
  | { code: "command"; found: string }
  | { code: "address" };

/**
 * What a safeguard found.
 */
export type Finding = {
  safeguard: Safeguard;
  hazard: Hazard;
  /**
   * The path, command or statement.
   */
  subject: string;
};

export type Finish = "complete" | "length" | "filtered";

export type Flaw =
  | { code: "entry-altered"; position: number }
  | { code: "entry-removed"; position: number }
  | { code: "call-altered"; call_id: string }
  | { code: "call-removed"; call_id: string }
  | { code: "call-unchained"; call_id: string }
  | { code: "rules-altered" }
  | { code: "head-unknown"; head: string };

/**
 * What a managed policy refuses, whatever its rules say.
 */
export type Forbidden =
  | { code: "unreadable"; file: string; detail: string }
  | { code: "writable"; path: string }
  | { code: "server" }
  | { code: "unconfined" }
  | { code: "unguarded" }
  | { code: "provider"; address: string };

/**
 * The file formats that history is exported in.
 */
export type Format = "jsonl" | "csv";

export type Grant = { type: "read"; path: string } | { type: "write"; path: string } | { type: "network" };

/**
 * Each path is a full one, or starts with `~`.
 */
export type Grants = {
  read: Array<string>;
  /**
   * It can read these too.
   */
  write: Array<string>;
  network: boolean;
};

export type Hazard =
  | "data-folder"
  | "above-data-folder"
  | "policy-file"
  | "credentials"
  | "system-path"
  | "vital-folder"
  | "disk"
  | "fork-bomb"
  | "always-true"
  | "stacked"
  | "secret-file"
  | "recursive-removal"
  | "runs-download"
  | "force-push"
  | "hard-reset"
  | "elevated"
  | "unreadable-command"
  | "drops"
  | "every-row"
  | "unreadable-sql"
  | "sends-data"
  | "drops-branch"
  | "drops-data"
  | "drops-cloud"
  | "searches-secrets"
  | "maybe-data-folder"
  | "own-command"
  | "guard-config"
  | "wrong-folder";

/**
 * Values are secrets, so only the names are ever written out, each with a null. A null that is
 * read stands for the value that is stored.
 */
export type Headers = { [key in string]: Secret | null };

export type Health = "off" | "starting" | "ready" | "failed";

/**
 * Every condition that is given must hold.
 */
export type HistoryFilter = {
  /**
   * Found in the server, tool, rule, arguments or result.
   */
  text?: string;
  server?: string;
  tool?: string;
  status?: Status;
  /**
   * What the policy said: `allow`, `ask` or `deny`.
   */
  decision?: string;
  source?: string;
  client?: string;
  /**
   * Where it was made: a chat's id, or a coding agent's project.
   */
  chat_id?: string;
  /**
   * In milliseconds since 1970.
   */
  since?: number;
  until?: number;
};

/**
 * A run of changed lines, with the unchanged lines around it.
 */
export type Hunk = {
  /**
   * The number of its first line in the current file, from 1. It is 0 where that is not known.
   */
  line: number;
  /**
   * Each starts with `+`, `-` or a space, or with `@` if it is a heading.
   */
  lines: Array<string>;
};

export type ImportError =
  | { code: "too-large" }
  | { code: "not-text"; line: number }
  | { code: "syntax"; line: number; detail: string }
  | { code: "no-servers" }
  | { code: "other-syntax"; format: string; line: number; detail: string };

/**
 * One entry of another app's config. The values of its variables and headers are not shown.
 */
export type ImportRow = {
  /**
   * The name that the config gives the server.
   */
  name: string;
  /**
   * How the server is reached. Absent if the entry could not be read.
   */
  transport: Transport | null;
  /**
   * The exact command line or address.
   */
  summary: string;
  /**
   * The names of its environment variables or headers.
   */
  entry_names: Array<string>;
  /**
   * Whether the config has it switched on.
   */
  enabled: boolean;
  /**
   * Whether the same server has been added already.
   */
  known: boolean;
  /**
   * Why it cannot be imported.
   */
  fault: EntryFault | null;
  /**
   * The keys and options that importing it drops.
   */
  not_kept: Array<string>;
  /**
   * What its config confines it to already.
   */
  confined: Grants | null;
  /**
   * What it seems to need if it is confined.
   */
  proposed: Grants | null;
};

/**
 * A policy file, ready to be saved.
 */
export type Imported = {
  /**
   * The policy, upgraded to the current version.
   */
  document: PolicyDocument;
  /**
   * What behaves differently after the upgrade of a version 1 file.
   */
  differences: Array<Difference>;
  /**
   * Rules that probably do not do what was meant.
   */
  warnings: Array<Warning>;
};

/**
 * One bad file does not stop the others.
 */
export type Incoming = { files: Array<Attached>; problems: Array<Problem> };

export type JsonValue = number | string | boolean | Array<JsonValue> | { [key in string]: JsonValue } | null;

/**
 * Where a master key lives.
 */
export type KeyHome = "keychain" | "file";

/**
 * What sort of thing a tool does.
 */
export type Kind = "read" | "write" | "command" | "database" | "network" | "other";

/**
 * A language that Sayso's screens are written in.
 */
export type Language = "en" | "ja";

/**
 * At most `calls` calls of one tool in any stretch of `per`.
 */
export type Limit = {
  calls: number;
  /**
   * Such as `30s`, `1m`, `2h` or `1d`.
   */
  per: string;
  /**
   * What happens over the limit: `deny` if absent, or `ask`.
   */
  then?: Action;
};

export type LogLevel = "debug" | "info" | "warn";

/**
 * Where a proxy that reads this file logs its decisions.
 */
export type Logging = { level?: LogLevel; file?: string };

/**
 * A managed policy as it is shown. The user cannot change it.
 */
export type ManagedView = {
  /**
   * The path of its file.
   */
  file: string;
  /**
   * Why the file cannot be used. Every call is then denied.
   */
  broken: Forbidden | null;
  /**
   * Its rules. Absent if it is broken.
   */
  document: PolicyDocument | null;
  /**
   * The servers that it permits, if it restricts them.
   */
  servers: Array<string> | null;
  /**
   * The providers that it permits, if it restricts them.
   */
  providers: Array<string> | null;
  /**
   * Whether local servers must run confined.
   */
  require_confinement: boolean;
};

/**
 * A message of the user's or a reply of the model's, as it is shown.
 */
export type Message = {
  /**
   * Identifies the message for editing, regenerating and switching versions.
   */
  id: number;
  /**
   * Who wrote it.
   */
  speaker: Speaker;
  /**
   * Its text, attachments and calls, in order.
   */
  pieces: Array<Piece>;
  /**
   * The paths, URLs, commands and SQL in each of its calls, by call id.
   */
  roles: { [key in string]: Array<RoleValue> };
  /**
   * The model that wrote a reply.
   */
  model: string | null;
  /**
   * The tokens that the provider counted for a reply.
   */
  usage: Usage | null;
  /**
   * Whether a reply came to its own end.
   */
  finish: Finish;
  /**
   * What the user is told beside a reply.
   */
  notices: Array<Notice>;
  /**
   * The searches for tools that a reply made.
   */
  searches: Array<ToolSearch>;
  /**
   * A summary that was written for this reply. It stands in for the earlier messages from here on.
   */
  summary: ChatSummary | null;
  /**
   * A reply's tokens and cost, with those of its summary and failed attempts.
   */
  spent: Spent;
  /**
   * The size of the model's context window, where it is known.
   */
  window: number | null;
  /**
   * How many earlier messages did not fit when this reply was asked for.
   */
  left_out: number;
  /**
   * False while it streams, and for good if it was cut off.
   */
  whole: boolean;
  /**
   * The ids of this message and its other versions, oldest first.
   */
  versions: Array<number>;
  /**
   * When it was stored, in RFC 3339.
   */
  time: string;
};

/**
 * Something that the user is told beside a reply, and that is stored with it. Its message is what the command line
 * prints.
 */
export type Notice =
  | { type: "images-left-out" }
  | { type: "no-tools" }
  | { type: "no-reasoning" }
  | { type: "no-temperature" }
  | {
      type: "tools-refused";
      /**
       * Each as its server's name and its own.
       */
      tools: Array<string>;
    }
  | {
      type: "tools-crowded-out";
      /**
       * Each as its server's name and its own.
       */
      tools: Array<string>;
    }
  | { type: "not-summarised" }
  | { type: "calls-not-run" }
  | { type: "call-as-text" }
  | { type: "no-answer" }
  | { type: "pdfs-as-text" }
  | { type: "scanned-pdf" }
  | { type: "plain-schemas" };

/**
 * For a server that does not register clients by itself.
 */
export type OauthClient = {
  client_id: string | null;
  /**
   * The address of a client ID metadata document.
   */
  metadata_url: string | null;
  /**
   * The loopback port of the redirect; any free one if absent.
   */
  port: number | null;
};

export type Oddity = "quote" | "no-break-space" | "wide-space" | "dash" | "invisible";

export type Offer = {
  scope: Scope;
  /**
   * How many past calls it would have covered.
   */
  covered: number;
};

export type OneOrMany<T> = T | Array<T>;

/**
 * One part of a [`Message`].
 */
export type Piece =
  | {
      type: "text";
      /**
       * It is in Markdown.
       */
      text: string;
    }
  | {
      type: "reasoning";
      /**
       * As much as the provider shows.
       */
      text: string;
    }
  | {
      type: "attachment";
      /**
       * A PDF appears as its text.
       */
      attachment: Attachment;
    }
  | {
      type: "call";
      /**
       * Its record, with secrets masked.
       */
      call: Call;
    };

/**
 * A Sayso policy.
 */
export type PolicyDocument = {
  /**
   * 2 for Sayso's own format; 1 for a file of mcp-runtime-guard.
   */
  version: number;
  /**
   * What happens to a call that no rule matches.
   */
  default_action: Action;
  /**
   * Whether the safeguards are on. `own-data` always is.
   */
  safeguards: boolean;
  logging?: Logging;
  /**
   * Read from top to bottom; the first match decides.
   */
  rules: Array<Rule>;
};

export type PolicyError = {
  /**
   * Counted from 1. Absent when the policy did not come from text.
   */
  line: number | null;
  /**
   * Keys and list positions from the top of the document down to the fault.
   */
  path: Array<string>;
  fault: Fault;
};

export type PresetName = "ask-every-time" | "reads-run" | "work-in-the-project" | "relaxed";

/**
 * What a waiting call would do, and how its approval can be remembered.
 */
export type Preview = {
  /**
   * The paths, hosts, commands and queries in its arguments.
   */
  effects: Array<Effect>;
  /**
   * How it would change a file, where that can be worked out exactly.
   */
  diff: Diff | null;
  /**
   * The scopes for which an approval can be remembered.
   */
  offers: Array<Offer>;
  /**
   * Whether the stored rules decide this call, so that a new rule would apply to similar calls.
   */
  by_stored_rules: boolean;
};

/**
 * US dollars for a million tokens, as the user has entered them.
 */
export type Prices = {
  input?: number | null;
  output?: number | null;
  /**
   * Without these two, such tokens cost what other input does.
   */
  cached?: number | null;
  cache_write?: number | null;
};

/**
 * An error as it is sent to the window, printed as JSON, or stored with a turn. Secrets in its text are masked.
 */
export type Problem = {
  /**
   * Selects the sentence that the window shows.
   */
  code: ProblemCode;
  /**
   * The complete message, in English.
   */
  message: string;
  /**
   * A name, a figure, or the words of a provider, a server or the system.
   */
  detail: string;
  /**
   * The structured error, for the codes `policy`, `import`, `entry` and `forbidden`.
   */
  cause: Cause | null;
};

/**
 * The kinds of [`Problem`]. The window has a sentence for each, in every language.
 */
export type ProblemCode =
  | "data-newer"
  | "data-damaged"
  | "disk-full"
  | "data-locked"
  | "data-read-only"
  | "sealed"
  | "file"
  | "policy"
  | "import"
  | "entry"
  | "rules-changed"
  | "already-answered"
  | "not-offered"
  | "edit-denied"
  | "edit-masked"
  | "gone"
  | "name-taken"
  | "not-connected"
  | "server-refused"
  | "sign-in"
  | "bad-answer"
  | "changed-again"
  | "no-command-line"
  | "bad-url"
  | "bad-key"
  | "model-not-found"
  | "rate-limited"
  | "unavailable"
  | "unreachable"
  | "broken-off"
  | "stalled"
  | "context-full"
  | "too-many-tools"
  | "refused"
  | "unreadable"
  | "no-provider"
  | "no-key"
  | "busy"
  | "nothing-waits"
  | "empty"
  | "out-of-range"
  | "too-large"
  | "not-attachable"
  | "bad-json"
  | "unexpected"
  | "withheld"
  | "botched"
  | "out-of-tokens"
  | "bad-header"
  | "own-field"
  | "needs-client"
  | "file-locked"
  | "file-damaged"
  | "file-scanned"
  | "forbidden"
  | "collector";

export type Prompt = { server: string; name: string; description: string | null; arguments: Array<PromptArgument> };

export type PromptArgument = { name: string; description: string | null; required: boolean };

/**
 * A prompt or a resource, ready for the composer.
 */
export type PromptText = {
  /**
   * Its text blocks, joined by blank lines.
   */
  text: string;
  /**
   * Its images and embedded files.
   */
  attachments: Array<Attachment>;
};

export type Provider = {
  type: ProviderType;
  model: string;
  base_url?: string | null;
  /**
   * The environment variable that holds the key. It is read on each request and never stored.
   */
  key_env?: string | null;
  /**
   * The model's context window. Without it, Sayso finds out when the provider refuses.
   */
  context_tokens?: number | null;
  max_output_tokens?: number | null;
  /**
   * How long the provider may stay silent.
   */
  timeout_seconds?: number | null;
  /**
   * Asks the model to think first and to show it.
   */
  reasoning?: boolean | null;
  /**
   * Takes the place of `reasoning`.
   */
  effort?: Effort | null;
  temperature?: number | null;
  /**
   * Sent with every request, in place of any of Sayso's with the same name.
   */
  headers?: Headers | null;
  /**
   * Merged into the body of every request for a reply.
   */
  extra_body?: { [key in string]: JsonValue } | null;
  /**
   * By the model's name.
   */
  prices?: { [key in string]: Prices } | null;
};

/**
 * A provider that is to be saved or tried out.
 */
export type ProviderDraft = {
  /**
   * What the user calls it.
   */
  name: string;
  /**
   * Its type, address, model and limits.
   */
  provider: Provider;
  /**
   * The API key. `None` keeps the stored key, and an empty one removes it.
   */
  key: Secret | null;
};

export type ProviderType = "openai" | "openai-compatible" | "azure" | "anthropic" | "gemini" | "mistral" | "ollama";

/**
 * A stored or suggested provider, without its key.
 */
export type ProviderView = {
  /**
   * What the user calls it. Names are unique.
   */
  name: string;
  /**
   * Whether new chats use it.
   */
  default: boolean;
  /**
   * Where the master key of its stored key lives, if it has one.
   */
  key_home: KeyHome | null;
  type: ProviderType;
  model: string;
  base_url?: string | null;
  /**
   * The environment variable that holds the key. It is read on each request and never stored.
   */
  key_env?: string | null;
  /**
   * The model's context window. Without it, Sayso finds out when the provider refuses.
   */
  context_tokens?: number | null;
  max_output_tokens?: number | null;
  /**
   * How long the provider may stay silent.
   */
  timeout_seconds?: number | null;
  /**
   * Asks the model to think first and to show it.
   */
  reasoning?: boolean | null;
  /**
   * Takes the place of `reasoning`.
   */
  effort?: Effort | null;
  temperature?: number | null;
  /**
   * Sent with every request, in place of any of Sayso's with the same name.
   */
  headers?: Headers | null;
  /**
   * Merged into the body of every request for a reply.
   */
  extra_body?: { [key in string]: JsonValue } | null;
  /**
   * By the model's name.
   */
  prices?: { [key in string]: Prices } | null;
};

export type Question = {
  id: string;
  server: string;
  /**
   * The call that it belongs to, where that is certain.
   */
  call_id: string | null;
  message: string;
  /**
   * A flat JSON Schema to build a form from.
   */
  schema: JsonValue | null;
  /**
   * A page that the server wants the user to visit instead.
   */
  url: string | null;
};

export type Reason =
  | { code: "unknown-tool" }
  | { code: "malformed" }
  | { code: "too-large"; mebibytes: number; depth: number }
  | { code: "schema"; problems: Array<string> }
  | { code: "broken-schema"; detail: string }
  | { code: "broken-policy"; detail: string }
  | { code: "safeguard"; finding: Finding }
  | { code: "rule"; rule: string; action: Action; message: string | null }
  | { code: "default"; action: Action }
  | { code: "remembered"; scope: Scope }
  | { code: "undecidable"; rule: string; key: string; doubt: Doubt }
  | { code: "not-gated" }
  | { code: "tool-changed" }
  | { code: "ask-everything" }
  | { code: "may-have-run" }
  | { code: "already-ran" }
  | { code: "repeating" }
  | { code: "limit"; rule: string; calls: number; per: string; wait_seconds: number }
  | { code: "server-changed" }
  | { code: "left-to-agent" }
  | { code: "managed"; reason: Reason }
  | { code: "forbidden"; cause: Forbidden };

export type Remembered = {
  id: string;
  server: string;
  tool: string | null;
  scope: Scope;
  /**
   * For an exact scope, masked.
   */
  arguments: JsonValue | null;
  chat_id: string | null;
  /**
   * It holds only for one run of a coding agent, or only in this project.
   */
  one_run: boolean;
  project: string | null;
  until: string | null;
  most_uses: number | null;
  uses: number;
  last_used: string | null;
};

/**
 * How other rules would have decided a batch of past calls.
 */
export type Replay = {
  /**
   * How many calls were decided again.
   */
  examined: number;
  /**
   * How many would have gone differently.
   */
  changed: number;
  /**
   * The first hundred of them: those once denied that would now run, then others that would run, then the rest.
   */
  calls: Array<Replayed>;
  /**
   * Where [`crate::Sayso::replay_before`] goes on, if there may be older calls.
   */
  next: number | null;
  /**
   * How much of history has been gone through, from 0 to 1.
   */
  done: number;
};

/**
 * A past call that other rules would decide differently.
 */
export type Replayed = {
  /**
   * Its record, abridged.
   */
  call: Call;
  /**
   * The paths, URLs, commands and SQL in its arguments.
   */
  roles: Array<RoleValue>;
  /**
   * What the rules in force do with it.
   */
  before: Action;
  /**
   * What the other rules would do.
   */
  after: Action;
};

export type Resource = { server: string; uri: string; name: string; description: string | null };

/**
 * Resources whose address has parts for the user to fill in.
 */
export type ResourceTemplate = {
  server: string;
  /**
   * As in RFC 6570.
   */
  template: string;
  name: string;
  description: string | null;
  variables: Array<string>;
};

export type Role = "path" | "url" | "command" | "sql" | "none";

/**
 * A text in a call's arguments that has a role, exactly as it was written.
 */
export type RoleValue = {
  /**
   * Whether it is a path, a URL, a command line or SQL.
   */
  role: Role;
  /**
   * The argument's value, or one element of it.
   */
  text: string;
  /**
   * Whether the argument's name says that something is moved, copied or written to it.
   */
  is_destination: boolean;
};

export type Rule = {
  /**
   * Shown with every decision that the rule makes.
   */
  name: string;
  /**
   * A rule that is switched off matches nothing.
   */
  enabled?: boolean;
  /**
   * Which servers; any if absent.
   */
  server?: Selector;
  /**
   * Which tools; any if absent.
   */
  tool?: Selector;
  /**
   * Which kinds of tool; any if absent.
   */
  kind?: OneOrMany<Kind>;
  /**
   * Conditions that must all hold, by argument name, dotted path, `$paths`, `$urls`, `$commands`, `$sql`, `$read_only`, `$confined` or `$client`.
   */
  when?: { [key in string]: Condition };
  action: Action;
  limit?: Limit;
  /**
   * Whether a remembered approval may answer this rule's ask.
   */
  remember?: boolean;
  /**
   * Shown in the dialog, and told to the model on a denial.
   */
  message?: string;
  /**
   * Arguments to mask in history and logs.
   */
  sensitive?: Array<string>;
  /**
   * `false` skips the check against the tool's JSON Schema.
   */
  validate?: boolean;
  /**
   * `false` keeps the arguments out of history. The decision is still recorded.
   */
  log_arguments?: boolean;
  /**
   * Safeguards that do not apply to calls this rule matches.
   */
  waive?: Array<Safeguard>;
};

/**
 * The stored policy, and all else that the Rules screen shows.
 */
export type Rules = {
  /**
   * Pass it back when saving, so that a change made elsewhere is not overwritten.
   */
  revision: number;
  /**
   * The policy as the user wrote it.
   */
  document: PolicyDocument;
  /**
   * Rules that probably do not do what was meant.
   */
  warnings: Array<Warning>;
  /**
   * Why the stored policy cannot be read. `document` is then empty, and every call is denied.
   */
  broken: string | null;
  /**
   * The policies that an administrator has installed.
   */
  managed: Array<ManagedView>;
  /**
   * The built-in safeguards, in the order in which they are listed.
   */
  safeguards: Array<SafeguardView>;
};

/**
 * Where several apply, the first in this order is the one reported.
 */
export type Safeguard =
  | "destructive-command"
  | "own-data"
  | "credentials"
  | "system-paths"
  | "sql-injection"
  | "secret-files"
  | "risky-command"
  | "risky-sql"
  | "data-flow";

/**
 * A built-in safeguard, and what it does when it finds something.
 */
export type SafeguardView = {
  /**
   * The name by which a rule waives it.
   */
  name: Safeguard;
  /**
   * Whether it denies or asks.
   */
  action: Action;
  /**
   * Whether it applies even if safeguards are switched off or a rule waives it.
   */
  mandatory: boolean;
};

/**
 * A scope holds on one server, and those that are not of reads for one tool.
 */
export type Scope =
  | { type: "exact"; digest: string }
  | ({ type: "within" } & Bounds)
  | { type: "tool" }
  | { type: "reads" }
  | { type: "reads-in"; folder: string };

export type SearchHit = {
  chat_id: string;
  title: string;
  /**
   * Absent where only the title matches.
   */
  message_id: number | null;
  excerpt: string;
};

/**
 * Text that prints as `[redacted]` and cannot be serialised.
 */
export type Secret = string;

/**
 * A name or glob, a list of those, or a regex.
 */
export type Selector = OneOrMany<string> | { matches: string };

export type Server = {
  enabled: boolean;
  transport: Transport;
  /**
   * What the server resolves relative paths against.
   */
  base_folder: string | null;
  /**
   * Whether the server's hints may make a tool's kind milder.
   */
  trust_hints: boolean;
  /**
   * Whether its results are outside content, as mail or issues are.
   */
  outside_content: boolean;
  /**
   * How long a call may go without progress.
   */
  timeout_seconds: number | null;
  /**
   * By tool.
   */
  corrections: { [key in string]: Correction };
  oauth: OauthClient;
  /**
   * The redirect address that is registered for `oauth.client_id`. It is on this machine.
   */
  callback: string | null;
  /**
   * What a sign-in asks for, where the server does not say.
   */
  scopes: Array<string>;
  /**
   * If there are any, no other tools are used.
   */
  only_tools: Array<string>;
  left_out_tools: Array<string>;
  /**
   * The user has been told what it can do.
   */
  introduced: boolean;
  /**
   * If present, a stdio server reaches only this, or does not start.
   */
  confined: Grants | null;
};

/**
 * A server as it is entered, with its secrets.
 */
export type ServerDraft = {
  name: string;
  server: Server;
  /**
   * Environment variables or HTTP headers. A null keeps the stored value.
   */
  entries: { [key in string]: Secret | null };
  /**
   * Null keeps the stored one.
   */
  client_secret: Secret | null;
};

export type ServerView = {
  name: string;
  server: Server;
  /**
   * Another app runs it, behind the proxy.
   */
  guarded: boolean;
  /**
   * The exact command line, address or folder.
   */
  summary: string;
  /**
   * The names of its environment variables or headers.
   */
  entry_names: Array<string>;
  key_home: KeyHome | null;
  health: Health;
  trouble: Trouble | null;
  signed_in: boolean;
  protocol: string | null;
  /**
   * As last seen, if it is not connected.
   */
  tools: Array<ToolView>;
  broken_tools: Array<BrokenTool>;
  /**
   * What it wants a model to know, as the user accepted that.
   */
  instructions: string;
  /**
   * What it says now, where that differs.
   */
  changed_instructions: string | null;
  /**
   * What a confined server was probably refused, by its own words.
   */
  refused: Grant | null;
  /**
   * Holds a confined server's own home.
   */
  private_folder: string | null;
};

/**
 * A change to one of the [`Settings`]. It leaves the others as they are stored.
 */
export type SettingChange =
  | { language: Language | null }
  | { theme: Theme | null }
  | { step_limit: number }
  | { system_prompt: string }
  | { keep_days: number | null }
  | { ask_in_agent: boolean }
  | { stay_in_tray: boolean }
  | { model_titles: boolean }
  | { zoom: number }
  | { save_setup: Setup }
  | { remove_setup: string };

/**
 * The user's settings. The window and the command line share them.
 */
export type Settings = {
  /**
   * The window's language. The system's is used if this is absent.
   */
  language: Language | null;
  /**
   * The window's colours. The system's are used if this is absent.
   */
  theme: Theme | null;
  /**
   * How many replies one turn may have before the user is asked whether to go on.
   */
  step_limit: number;
  /**
   * The system prompt of chats that have none of their own. The built-in one is used if this is empty.
   */
  system_prompt: string;
  /**
   * How long history keeps a call that is in no chat; for ever if absent.
   */
  keep_days: number | null;
  /**
   * Coding agents show their own approval prompt where they can, even while the window is open.
   */
  ask_in_agent: boolean;
  /**
   * Closing the window leaves Sayso in the tray, where there is one.
   */
  stay_in_tray: boolean;
  /**
   * In the window, the model titles a chat after its first reply.
   */
  model_titles: boolean;
  /**
   * The window's zoom, in per cent.
   */
  zoom: number;
  /**
   * The saved setups that a new chat can start from.
   */
  setups: Array<Setup>;
};

/**
 * Saved options that a new chat can start from.
 */
export type Setup = {
  /**
   * What the user calls it. Names are unique.
   */
  name: string;
  /**
   * The options that the new chat gets.
   */
  options: ChatOptions;
  /**
   * The servers that it offers. One that is added later is not among them.
   */
  servers: Array<string>;
};

/**
 * The step of a decision that had the last word.
 */
export type Source = "invalid" | "safeguard" | "rule" | "default" | "remembered" | "caution" | "limit";

/**
 * How long an approval is remembered.
 */
export type Span =
  | { type: "chat" }
  | { type: "minutes"; count: number }
  | { type: "calls"; count: number }
  | { type: "always" }
  | { type: "run" }
  | { type: "project" };

/**
 * Whose message it is.
 */
export type Speaker = "user" | "assistant" | "tool";

/**
 * What any number of requests took together.
 */
export type Spent = {
  input: number;
  output: number;
  /**
   * How much of the input came from the provider's cache.
   */
  cached: number;
  /**
   * In US dollars.
   */
  cost: number | null;
  /**
   * Whether there were requests that `cost` leaves out.
   */
  unpriced: boolean;
};

export type SqlTest = "read_only";

export type Stance = {
  tool: string;
  action: Action;
  /**
   * The rule that gives it; none for the default.
   */
  rule: string | null;
  /**
   * Rules above that one which give something else to some calls.
   */
  exceptions: Array<string>;
};

/**
 * Where a call stands. The gate has the table of how it gets from one to the next.
 */
export type Status =
  "pending" | "approved" | "running" | "denied" | "cancelled" | "expired" | "succeeded" | "failed" | "outcome-unknown";

/**
 * One step of a decision.
 */
export type Step = {
  name: StepName;
  /**
   * False where the step is switched off, has nothing to check, or was never reached.
   */
  ran: boolean;
  /**
   * What the step made of the call, if it had a say.
   */
  action: Action | null;
  reasons: Array<Reason>;
};

export type StepName = "validation" | "safeguards" | "rules" | "remembered" | "cautions" | "limit";

export type Suggestion = {
  rule: Rule;
  /**
   * How many of the approved calls it would have let run.
   */
  covers: number;
};

/**
 * The window's colour scheme.
 */
export type Theme = "light" | "dark";

export type ToolChange = {
  /**
   * Null for a tool that appeared later.
   */
  before: JsonValue | null;
  after: JsonValue;
  /**
   * Names this very definition when it is accepted.
   */
  fingerprint: string;
};

export type ToolFlaw = "no-name" | "name-taken" | "schema";

/**
 * Identifies a tool among those of all servers.
 */
export type ToolName = {
  /**
   * The name under which the server was added.
   */
  server: string;
  /**
   * The name that the server gives the tool.
   */
  tool: string;
};

/**
 * A model's search for tools.
 */
export type ToolSearch = {
  /**
   * The id of the model's call of the search tool.
   */
  call_id: string;
  /**
   * The words that the model searched for.
   */
  query: string;
  /**
   * The tools that it found, the best match first.
   */
  found: Array<ToolName>;
};

export type ToolView = {
  name: string;
  description: string;
  schema: JsonValue;
  kind: Kind;
  /**
   * An ordinary call of it is known to change nothing.
   */
  only_reads: boolean;
  arguments: Array<ArgumentView>;
  /**
   * Present until the user accepts it.
   */
  change: ToolChange | null;
};

/**
 * Which stored data has changed.
 */
export type Topic = "chats" | "rules" | "servers" | "settings" | "anything";

/**
 * How a call was decided, and what became of its result.
 */
export type Trace = {
  /**
   * The steps of the decision that were reached.
   */
  steps: Array<Step>;
  /**
   * The text that the model was sent, with secrets masked.
   */
  told: string | null;
};

export type Transport =
  | { type: "stdio"; command: string; args: Array<string>; cwd: string | null }
  | { type: "http"; url: string }
  | { type: "sse"; url: string }
  | { type: "folder"; path: string };

/**
 * The tray's count and texts. The page supplies them, because it has the translations.
 */
export type TrayLabels = { waiting: number; status: string; open: string; quit: string };

/**
 * What the rules would do with a call that was only tried out.
 */
export type Trial = {
  /**
   * The action, and what decided it.
   */
  decision: Decision;
  /**
   * What each step of the decision made of the call.
   */
  steps: Array<Step>;
  /**
   * The tool's kind. Absent for a tool that no server is known to have.
   */
  kind: Kind | null;
};

export type Trouble =
  | { code: "not-found"; command: string }
  | { code: "no-variable"; name: string }
  | { code: "no-folder"; path: string }
  | { code: "cannot-start"; detail: string }
  | { code: "exited"; status: number | null; detail: string }
  | { code: "silent"; seconds: number }
  | { code: "unreachable"; detail: string }
  | { code: "protocol"; detail: string }
  | { code: "sign-in" }
  | { code: "token-rejected" }
  | { code: "cannot-confine"; cause: ConfineError }
  | { code: "cannot-fetch"; detail: string }
  | { code: "forbidden"; cause: Forbidden };

export type Turn = "idle" | "running" | "waiting";

export type Usage = { input: number; output: number };

export type Verification = {
  entries: number;
  /**
   * The last entry's hash. Kept elsewhere, it shows whether the whole chain was rewritten.
   */
  head: string;
  /**
   * The first hundred.
   */
  flaws: Array<Flaw>;
};

export type Warning = {
  /**
   * The rule's place in the list, from 0.
   */
  position: number;
  rule: string;
  kind: WarningKind;
};

export type WarningKind =
  | { code: "shadowed"; by: string }
  | { code: "no-tool" }
  | { code: "no-argument"; key: string }
  | { code: "waives-own-data" }
  | { code: "odd-character"; character: Oddity; point: string };

/**
 * A call or an approval, with the values in its arguments that have a role.
 */
export type WithRoles<T> = { roles: Array<RoleValue> } & T;

export type Commands = {
  chats: { payload: undefined; result: Array<Chat> };
  search_chats: { payload: { text: string }; result: Array<SearchHit> };
  conversation: { payload: { chat_id: string; limit: number }; result: Conversation };
  new_chat: { payload: { options: ChatOptions }; result: Chat };
  start_tour: { payload: { language: Language }; result: Chat };
  rename_chat: { payload: { chat_id: string; title: string }; result: null };
  set_chat_options: { payload: { chat_id: string; options: ChatOptions }; result: null };
  delete_chat: { payload: { chat_id: string }; result: null };
  draft: { payload: { chat_id: string | null }; result: string };
  save_draft: { payload: { chat_id: string | null; text: string }; result: null };
  draft_files: { payload: { chat_id: string | null }; result: Array<Attachment> };
  save_draft_files: { payload: { chat_id: string | null; files: Array<Attachment> }; result: null };
  pin_chat: { payload: { chat_id: string; pinned: boolean }; result: null };
  title_chat: { payload: { chat_id: string }; result: null };
  send: { payload: { chat_id: string; draft: Draft }; result: null };
  edit: { payload: { chat_id: string; message_id: number; draft: Draft }; result: null };
  regenerate: { payload: { chat_id: string; message_id: number }; result: null };
  show_message: { payload: { chat_id: string; message_id: number }; result: number };
  resume: { payload: { chat_id: string }; result: null };
  stop: { payload: { chat_id: string }; result: null };
  approvals: { payload: { reveal: boolean }; result: Array<WithRoles<Approval>> };
  approve: { payload: { call_id: string; digest: string | null }; result: Call };
  deny: { payload: { call_id: string; reason: string | null }; result: Call };
  deny_and_stop: { payload: { call_id: string; reason: string | null }; result: Call };
  always_deny: { payload: { call_id: string }; result: null };
  preview: { payload: { call_id: string; reveal: boolean }; result: Preview };
  try_edit: { payload: { call_id: string; arguments: string }; result: Decision };
  approve_edited: {
    payload: { call_id: string; arguments: string; shown: Decision; digest: string | null };
    result: Call;
  };
  remember: { payload: { call_id: string; scope: Scope; span: Span; digest: string | null }; result: Call };
  remembered: { payload: undefined; result: Array<Remembered> };
  revoke: { payload: { id: string }; result: boolean };
  questions: { payload: undefined; result: Array<Question> };
  answer_question: { payload: { id: string; answer: Answer }; result: null };
  history: { payload: { filter: HistoryFilter; before: number | null; limit: number }; result: Array<WithRoles<Call>> };
  call: { payload: { call_id: string }; result: WithRoles<Call> };
  trace: { payload: { call_id: string }; result: Trace };
  day_counts: { payload: { filter: HistoryFilter; start: number }; result: Array<DayCount> };
  changes: { payload: { limit: number }; result: Array<Change> };
  verify: { payload: undefined; result: Verification };
  collectors: { payload: undefined; result: Array<CollectorView> };
  set_collector: { payload: { collector: Collector | null }; result: null };
  stop_export: { payload: undefined; result: null };
  rules: { payload: undefined; result: Rules };
  save_rules: { payload: { document: PolicyDocument; revision: number }; result: null };
  with_preset: { payload: { document: PolicyDocument; preset: PresetName }; result: PolicyDocument };
  stances: { payload: { server: string }; result: Array<Stance> };
  with_stance: {
    payload: { document: PolicyDocument; server: string; tools: Array<string>; action: Action };
    result: PolicyDocument;
  };
  also_answered: { payload: { call_id: string; scopes: Array<Scope> }; result: Array<AlsoAnswered> };
  replay: { payload: { document: PolicyDocument; before: number | null }; result: Replay };
  suggestions: { payload: { changing: boolean }; result: Array<Suggestion> };
  rules_as_yaml: { payload: { document: PolicyDocument }; result: string };
  read_rules: { payload: { text: string }; result: Imported };
  try_call: { payload: { server: string; tool: string; arguments: string }; result: Trial };
  servers: { payload: undefined; result: Array<ServerView> };
  server_log: { payload: { name: string }; result: Array<string> };
  add_server: { payload: { draft: ServerDraft }; result: null };
  update_server: { payload: { draft: ServerDraft }; result: null };
  enable_server: { payload: { name: string; enabled: boolean }; result: null };
  introduce_server: { payload: { name: string }; result: null };
  correct_tool: { payload: { name: string; tool: string; correction: Correction }; result: null };
  correct_kind: { payload: { name: string; tool: string; kind: Kind }; result: null };
  correct_role: { payload: { name: string; tool: string; path: string; role: Role }; result: null };
  accept_tool: { payload: { name: string; tool: string; fingerprint: string }; result: null };
  remove_server: { payload: { name: string }; result: null };
  restart_server: { payload: { name: string }; result: null };
  sign_out: { payload: { name: string }; result: null };
  set_client: { payload: { name: string; id: string; secret: Secret | null; callback: string }; result: null };
  accept_instructions: { payload: { name: string; shown: string }; result: null };
  has_program: { payload: { name: string }; result: boolean };
  config_files: { payload: undefined; result: Array<ConfigFile> };
  cannot_confine: { payload: undefined; result: ConfineError | null };
  propose_grants: { payload: { draft: ServerDraft }; result: Grants | null };
  confine_server: { payload: { name: string; grants: Grants | null }; result: null };
  agent_hooks: { payload: undefined; result: Array<AgentHook> };
  toggle_hook: { payload: { agent: Agent; guarded: boolean }; result: string };
  run_tool: { payload: { server: string; tool: string; arguments: string }; result: string };
  stop_call: { payload: { call_id: string }; result: null };
  prompts: { payload: { server: string }; result: Array<Prompt> };
  prompt_text: {
    payload: { server: string; name: string; arguments: { [key in string]: string } };
    result: PromptText;
  };
  resources: { payload: { server: string }; result: Array<Resource> };
  resource_templates: { payload: { server: string }; result: Array<ResourceTemplate> };
  template_text: {
    payload: { server: string; template: string; values: { [key in string]: string } };
    result: PromptText;
  };
  resource_text: { payload: { server: string; uri: string }; result: PromptText };
  settings: { payload: undefined; result: Settings };
  save_settings: { payload: { settings: Settings }; result: null };
  change_setting: { payload: { change: SettingChange }; result: null };
  built_in_prompt: { payload: undefined; result: string };
  check_up: { payload: undefined; result: Array<Checkup> };
  data_folder: { payload: undefined; result: string };
  providers: { payload: undefined; result: Array<ProviderView> };
  save_provider: { payload: { draft: ProviderDraft; replace: boolean }; result: null };
  remove_provider: { payload: { name: string }; result: null };
  set_default_provider: { payload: { name: string }; result: null };
  models: { payload: { draft: ProviderDraft }; result: Array<string> };
  test_provider: { payload: { draft: ProviderDraft }; result: null };
  providers_in_environment: { payload: undefined; result: Array<ProviderView> };
  providers_on_this_machine: { payload: undefined; result: Array<ProviderView> };
  export_chat: { payload: { chat_id: string }; result: boolean };
  attach: { payload: { name: string; data: string }; result: Attached };
  dropped_files: { payload: undefined; result: Incoming };
  pasted_files: { payload: undefined; result: Incoming };
  export_history: { payload: { filter: HistoryFilter; format: Format }; result: null };
  open_rules_file: { payload: undefined; result: Imported | null };
  export_rules: { payload: undefined; result: boolean };
  sign_in: { payload: { name: string }; result: null };
  choose_config: { payload: undefined; result: string | null };
  preview_servers: { payload: { config: Config }; result: Array<ImportRow> };
  import_servers: {
    payload: { config: Config; chosen: Array<string>; confined: { [key in string]: Grants } };
    result: null;
  };
  app_servers: { payload: { path: string }; result: Array<AppServer> };
  toggle_guards: {
    payload: { path: string; ids: Array<string>; confined: { [key in string]: Grants } };
    result: string;
  };
  choose_folder: { payload: undefined; result: string | null };
  open_link: { payload: { url: string }; result: null };
  notify: { payload: { title: string; body: string }; result: boolean };
  zoom: { payload: { percent: number }; result: null };
  home_folder: { payload: undefined; result: string | null };
  has_tray: { payload: undefined; result: boolean };
  show_tray: { payload: { labels: TrayLabels | null }; result: null };
  starts_at_login: { payload: undefined; result: boolean };
  start_at_login: { payload: { on: boolean }; result: null };
};
