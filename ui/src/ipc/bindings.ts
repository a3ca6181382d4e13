// Generated from the Rust types by scripts/generate. Do not edit.

/**
 * What happens to a call.
 */
export type Action = "allow" | "ask" | "deny";

/**
 * A coding agent that can run `sayso hook` before and after each call of a tool.
 */
export type Agent = "claude-code" | "codex" | "gemini";

/**
 * The state of Sayso's hook in a coding agent's settings.
 */
export type AgentHook = {
  /**
   * The agent whose settings these are.
   */
  agent: Agent;
  /**
   * The agent's name for display.
   */
  app: string;
  /**
   * The file that holds the user's hooks.
   */
  path: string;
  /**
   * Whether the hook is installed for every tool, and is not broken. It may still be out of date.
   */
  guarded: boolean;
  /**
   * Whether the hook is installed for at least one event.
   */
  present: boolean;
  /**
   * Whether the agent's settings switch off this hook or all hooks.
   */
  switched_off: boolean;
  /**
   * The command that the agent runs before a call, or would run once the hook is installed.
   */
  command: string;
  /**
   * The events on which the agent has to run the command.
   */
  events: Array<string>;
  /**
   * Whether the installed hook has `--defer`, so that the agent keeps its own permissions.
   */
  defers: boolean;
  /**
   * What guarding the agent again would repair, the worst first.
   */
  defects: Array<HookDefect>;
  /**
   * The `sayso` program that the installed hook runs.
   */
  program: string | null;
  /**
   * The data folder that the installed hook names.
   */
  data_folder: string | null;
  /**
   * The command that installing or repairing the hook with `--defer` would write.
   */
  deferring_command: string;
  /**
   * The command that installing or repairing the hook without `--defer` would write.
   */
  deciding_command: string;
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
  /**
   * The ids of the calls that `anywhere` counts.
   */
  call_ids: Array<string>;
};

/**
 * The user's reply to a [`Question`].
 */
export type Answer =
  | {
      action: "accept";
      /**
       * The values by field. Fields that are left out take their defaults.
       */
      content: { [key in string]: JsonValue };
    }
  | { action: "decline" }
  | { action: "cancel" };

/**
 * One server of another app, and what guarding it or undoing that would change. Secrets in its words are masked.
 */
export type AppServer = {
  /**
   * Identifies the entry as it is now. Any change to the entry changes its id.
   */
  id: string;
  /**
   * The server's name in the config.
   */
  name: string;
  /**
   * The folder of the project that the entry belongs to.
   */
  project: string | null;
  /**
   * Whether the server runs behind the proxy now. A change does the opposite.
   */
  guarded: boolean;
  /**
   * Whether the server is reached over HTTP.
   */
  remote: boolean;
  /**
   * The command line or address now.
   */
  before: Array<string>;
  /**
   * The command line or address after a change.
   */
  after: Array<string>;
  /**
   * The keys and options that a change would drop.
   */
  not_kept: Array<string>;
  /**
   * Why the entry cannot be changed.
   */
  obstacle: EntryFault | null;
  /**
   * For a guarded server, the `sayso` program that the entry runs.
   */
  proxy: string | null;
  /**
   * For a guarded server, the data folder that the entry names.
   */
  data_folder: string | null;
  /**
   * For a guarded server, the server's own program.
   */
  program: string | null;
  /**
   * What a guarded server is confined to, or what an unguarded one would be confined to on request.
   */
  grants: Grants | null;
  /**
   * The command line after a change that both guards and confines the server.
   */
  after_confined: Array<string> | null;
};

/**
 * One MCP server of another app.
 */
export type AppServerStatus = {
  entry: AppServer;
  /**
   * Whether the server is guarded by a policy file of its own instead of the stored rules.
   */
  has_own_policy: boolean;
  /**
   * What is wrong with the command of a guarded server.
   */
  ailment: Ailment | null;
};

/**
 * An app that Sayso can guard.
 */
export type AppStatus = {
  name: string;
  /**
   * The names under which History lists the app's calls.
   */
  clients: Array<string>;
  configs: Array<ConfigStatus>;
};

/**
 * A call that waits for a person.
 */
export type Approval = {
  /**
   * The chat whose model made the call, if one did.
   */
  chat_id: string | null;
  /**
   * The id by which to answer it.
   */
  call_id: string;
  /**
   * The name that rules know its server by.
   */
  server: string;
  /**
   * The tool's name on that server.
   */
  tool: string;
  /**
   * Exactly what will be sent, except that secrets may be masked.
   */
  arguments: JsonValue;
  /**
   * Why it asks, as English sentences.
   */
  reason: string;
  /**
   * Whether anything in `arguments` is masked.
   */
  masked: boolean;
  /**
   * What the tool does, such as reading or writing.
   */
  kind: Kind;
  /**
   * Whether it is known to change nothing.
   */
  read_only: boolean;
  /**
   * Why it asks, in a form that can be translated.
   */
  decision: Decision;
  /**
   * `chat`, `tour`, or the name of the app or agent that made it.
   */
  client: string;
  /**
   * The working folder of the coding agent whose hook made it.
   */
  project: string | null;
  /**
   * Tells one run of that agent from its others.
   */
  run_id: string | null;
  /**
   * How its server is confined, if it is.
   */
  confinement: Confinement | null;
  /**
   * The title of its chat.
   */
  chat_title: string | null;
  /**
   * When it was proposed, in RFC 3339.
   */
  time: string;
  /**
   * When the app that made the call may give up on it, where that is known.
   */
  answer_by: string | null;
  /**
   * Identifies this version of the call. An answer that carries it is refused if the call has changed since.
   */
  digest: string;
  /**
   * The call as one English sentence, written from `arguments`.
   */
  summary: string;
  /**
   * The summary in a form that can be translated.
   */
  summary_parts: SummaryParts;
  /**
   * Whether a coding agent asks to run it outside its own sandbox.
   */
  escalated: boolean;
  /**
   * How much of it can be undone. It is absent for a call that only reads.
   */
  undo: Undoable | null;
};

/**
 * An argument of a tool, and what Sayso takes it to be.
 */
export type ArgumentView = {
  /**
   * Where the argument is among the call's arguments.
   */
  path: string;
  /**
   * What kind of value it holds, such as a path or a command line.
   */
  role: Role;
};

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
  /**
   * What the file shows and its text does not have.
   */
  omissions: Array<Omission>;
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

/**
 * The places, hosts and commands that a call has to stay within.
 */
export type Bounds = {
  /**
   * Each is a folder, or a single file.
   */
  folders: Array<string>;
  /**
   * The hosts that its URLs may lead to.
   */
  hosts: Array<string>;
  /**
   * The words that a command starts with.
   */
  commands: Array<string>;
  /**
   * Whether it covers SQL that only reads.
   */
  read_only_sql: boolean;
  /**
   * The commands count only while they read.
   */
  read_only?: boolean;
};

/**
 * An entry of a tool list that cannot be used.
 */
export type BrokenTool = {
  /**
   * Its name or, if it has none, its place in the list, as in `#3`.
   */
  name: string;
  /**
   * What is wrong with it.
   */
  flaw: ToolFlaw;
};

/**
 * A row of history. Secrets in it are masked.
 */
export type Call = {
  /**
   * The id by which commands and events name the call.
   */
  call_id: string;
  /**
   * Its place in the record.
   */
  seq: number;
  /**
   * When it was proposed, in RFC 3339.
   */
  time: string;
  /**
   * `chat`, `tour`, or the name of the app or agent that made it.
   */
  client: string;
  /**
   * The chat that made it, which may have been deleted since.
   */
  chat_id: string | null;
  /**
   * That chat's title, for as long as the chat exists.
   */
  chat_title: string | null;
  /**
   * The model's reply that made it.
   */
  message_id: number | null;
  /**
   * The working folder of the coding agent whose hook made it.
   */
  project: string | null;
  /**
   * Tells one run of that agent from its others. Release 0.1.1 and earlier did not record it.
   */
  run_id: string | null;
  /**
   * How its server was confined, if it was.
   */
  confinement: Confinement | null;
  /**
   * The name that rules know its server by.
   */
  server: string;
  /**
   * The tool's name on that server.
   */
  tool: string;
  /**
   * What the tool does, such as reading or writing.
   */
  kind: Kind;
  /**
   * The arguments. They are null if a rule keeps them out of history, or they were not JSON.
   */
  arguments: JsonValue;
  /**
   * What the model gave, if a person edited the arguments.
   */
  proposed: JsonValue | null;
  /**
   * Where the call is in its life.
   */
  status: Status;
  /**
   * Who or what had the last word: `user`, or the policy's source.
   */
  source: Source | "user";
  /**
   * The name of the rule that matched.
   */
  rule: string | null;
  /**
   * What the policy said, before any person answered.
   */
  decision: Decision;
  /**
   * The decision's reasons as English sentences.
   */
  reason: string;
  /**
   * What the person who denied it said.
   */
  note: string | null;
  /**
   * Whether it reached its server.
   */
  sent: boolean;
  /**
   * The time from sending it to its outcome, if that is known.
   */
  duration_ms: number | null;
  /**
   * The server's result, unless a rule keeps it out of history.
   */
  result: JsonValue | null;
  /**
   * The call as one English sentence, written from `arguments`.
   */
  summary: string;
  /**
   * The summary in a form that can be translated.
   */
  summary_parts: SummaryParts;
  /**
   * Whether a coding agent asked to run it outside its own sandbox.
   */
  escalated: boolean;
};

/**
 * The latest progress that a server has reported for a running call.
 */
export type CallProgress = {
  /**
   * How much is done, in units of the server's choice.
   */
  progress: number;
  /**
   * The value that `progress` will reach, if the server knows it.
   */
  total: number | null;
  /**
   * What the server says it is doing.
   */
  message: string | null;
};

/**
 * Who makes the call that is tried.
 */
export type Caller =
  | { type: "chat" }
  | { type: "app"; client: string }
  | { type: "agent"; agent: Agent; project: string; escalated: boolean }
  | { type: "past-call"; call_id: string };

/**
 * The types that [`Problem::cause`] can hold. It exists for the TypeScript bindings.
 */
export type Cause = PolicyError | ImportError | EntryFault | Forbidden | SkillError;

/**
 * An entry of the chain that is not a call.
 */
export type Change = {
  /**
   * Its place in the chain, from 1.
   */
  position: number;
  /**
   * When it happened, in RFC 3339.
   */
  time: string;
  /**
   * The kind of change.
   */
  event: ChangeKind;
  /**
   * What changed. The shape depends on `event`.
   */
  details: JsonValue;
};

/**
 * What an entry of the hash chain records.
 */
export type ChangeKind = "call" | "rules" | "remembered" | "revoked" | "pruned";

/**
 * What some calls have changed in files.
 */
export type Changes = {
  /**
   * In the order of their paths.
   */
  files: Array<FileRow>;
  /**
   * Whether any of the calls has a snapshot. If none has, nothing is known of what they changed.
   */
  has_snapshot: boolean;
  /**
   * How many of the calls have not ended, so that their changes are not known yet.
   */
  running: number;
  /**
   * Whether the snapshots of the earlier calls may have been deleted, to keep within a limit or by the user.
   */
  is_partly_expired: boolean;
  /**
   * Why some calls' files were not saved.
   */
  obstacles: Array<Obstacle>;
  /**
   * Whether a call created so many files that they could not be listed.
   */
  misses_new_files: boolean;
  /**
   * The most important of the files and folders that the snapshots left out.
   */
  left_out: Array<LeftOut>;
  /**
   * Whether more were left out than that.
   */
  has_more_left_out: boolean;
  /**
   * The folder that holds everything that is listed here.
   */
  folder: string | null;
};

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
   * Replaces Sayso's built-in prompt, with its safety instructions. The choice in Settings applies if this is
   * absent, and the built-in prompt is used if this is empty.
   */
  system_prompt: string | null;
  /**
   * The user's instructions for this chat. They are added to the system prompt, after those in Settings.
   */
  instructions?: string;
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
  /**
   * The id of the project that the chat belongs to. The chat then has only the project's servers and those in
   * `servers_only`.
   */
  project?: string;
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
  /**
   * For a coding agent, the state and the mode of its hook, its last event, and each problem with its fix.
   */
  hook?: HookHealth;
};

/**
 * The kinds of thing that `sayso doctor` checks.
 */
export type CheckupSubject =
  | "data"
  | "rules"
  | "keychain"
  | "key-file"
  | "provider"
  | "server"
  | "guard"
  | "managed"
  | "collector"
  | "unguarded-agent";

/**
 * An OpenTelemetry collector that history is sent to.
 */
export type Collector = {
  /**
   * Its OTLP/HTTP address, with or without `/v1/logs`.
   */
  url: string;
  /**
   * Whether the masked arguments of calls are sent too.
   */
  arguments: boolean;
  /**
   * HTTP headers for each request, such as a token.
   */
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
 * Whether a recorded call is decided now as it was then, or else why not.
 */
export type Comparison =
  "same" | "tour" | "masked" | "tool" | "rules" | "approval-ended" | "approval-added" | "warnings" | "limit";

/**
 * Operators that one value must all meet.
 */
export type Condition = {
  /**
   * The value is exactly this.
   */
  equals?: JsonValue;
  /**
   * The value is exactly one of these.
   */
  one_of?: Array<JsonValue>;
  /**
   * A regex that is found anywhere in the text.
   */
  matches?: string;
  /**
   * A regex that is found nowhere in the text.
   */
  not_matches?: string;
  /**
   * The value is a number greater than this.
   */
  gt?: number;
  /**
   * The value is a number greater than or equal to this.
   */
  gte?: number;
  /**
   * The value is a number less than this.
   */
  lt?: number;
  /**
   * The value is a number less than or equal to this.
   */
  lte?: number;
  /**
   * The path is one of these folders, or inside one. `$project` is the server's base folder, and `$protected` is the paths in it from which other programs run code.
   */
  under?: OneOrMany<string>;
  /**
   * The path is outside all of these folders. `$project` and `$protected` can be used as in `under`.
   */
  not_under?: OneOrMany<string>;
  /**
   * The URL's host is one of these; `*.example.com` means any host below that.
   */
  host?: OneOrMany<string>;
  /**
   * The URL's host is none of these; `*.example.com` means any host below that.
   */
  not_host?: OneOrMany<string>;
  /**
   * The command begins with these words.
   */
  starts_with_command?: OneOrMany<string>;
  /**
   * What the value has to be when it is read as SQL.
   */
  sql?: SqlTest;
};

/**
 * A config to import: pasted text, or a path. A file is read here and never sent to the page, because it holds
 * keys.
 */
export type Config = { text: string } | { path: string };

/**
 * A config file of another app.
 */
export type ConfigFile = {
  /**
   * The app's name for display. It is empty for a file that the user named.
   */
  app: string;
  /**
   * Where the file is.
   */
  path: string;
};

/**
 * The MCP servers in one config file of another app.
 */
export type ConfigStatus = {
  path: string;
  servers: Array<AppServerStatus>;
  /**
   * Why the file cannot be read.
   */
  problem: Problem | null;
};

/**
 * Why a server cannot be confined. Such a server is not started.
 */
export type ConfineError =
  | { code: "unsupported" }
  | { code: "not-installed" }
  | {
      code: "forbidden";
      /**
       * The message from bubblewrap or from compiling the filter.
       */
      detail: string;
    }
  | {
      code: "missing";
      /**
       * The grant as it was written.
       */
      path: string;
    }
  | {
      code: "not-grantable";
      /**
       * The grant as it was written.
       */
      path: string;
    }
  | {
      code: "link";
      /**
       * The path as it was written.
       */
      path: string;
    }
  | {
      code: "private";
      /**
       * The operating system's error message.
       */
      detail: string;
    }
  | {
      code: "app-armor";
      /**
       * The message from bubblewrap.
       */
      detail: string;
    }
  | {
      code: "host";
      /**
       * The grant as it was written.
       */
      found: string;
    }
  | {
      code: "local-port";
      /**
       * The grant as it was written.
       */
      found: string;
    };

/**
 * How a call's server was confined, if it was.
 */
export type Confinement = "offline" | "online";

/**
 * What the page reads of a chat.
 */
export type Conversation = {
  /**
   * Whether the messages are only those after the one that the page named, which has the others.
   */
  continues: boolean;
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
  /**
   * The tool's kind, if the user has set one.
   */
  kind: Kind | null;
  /**
   * The roles that the user has given to arguments, by dotted path.
   */
  roles: { [key in string]: Role };
};

/**
 * How the calls of one day were decided.
 */
export type DayCount = {
  /**
   * Days since the start that was asked for.
   */
  day: number;
  /**
   * The number that ran without a question.
   */
  allowed: number;
  /**
   * The number that needed a person's answer.
   */
  asked: number;
  /**
   * The number that the policy denied.
   */
  denied: number;
  /**
   * The number that were left to a coding agent's own permissions. They count as neither allowed nor asked.
   */
  left_to_agent: number;
};

/**
 * What happens to a call, and why.
 */
export type Decision = {
  /**
   * Whether the call runs, waits for a person or is refused.
   */
  action: Action;
  /**
   * The part of the gate that decided.
   */
  source: Source;
  /**
   * The matching rule, unless the call was turned away before the rules had their say.
   */
  rule: string | null;
  /**
   * The safeguard that objected, if one did.
   */
  safeguard: Safeguard | null;
  /**
   * The main reason for the action.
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
  /**
   * How many lines it adds.
   */
  added: number;
  /**
   * How many lines it removes.
   */
  removed: number;
};

/**
 * A way in which the upgraded policy decides differently from the file it came from.
 */
export type Difference =
  | { code: "validation" }
  | { code: "safeguards" }
  | { code: "default-deny" }
  | { code: "lists" }
  | {
      code: "dotted-key";
      /**
       * The rule's name.
       */
      rule: string;
      /**
       * The key of the condition.
       */
      key: string;
    }
  | {
      code: "rewritten";
      /**
       * The rule's name.
       */
      rule: string;
      /**
       * The regex as it is now written.
       */
      regex: string;
    }
  | { code: "dot" }
  | { code: "paths" };

/**
 * The space that the data folder takes, in bytes.
 */
export type DiskUse = {
  /**
   * The database, with its write-ahead log.
   */
  database: number;
  /**
   * The part of `database` that holds nothing, and is filled before the file grows.
   */
  unused: number;
  /**
   * The copies of the database that were made before migrations.
   */
  backups: number;
  /**
   * Everything else, such as logs and the private folders of confined servers.
   */
  other: number;
  /**
   * The copies of files that are kept for undo.
   */
  snapshots: number;
};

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

/**
 * Something that a call reaches or runs, as it is shown to an approver.
 */
export type Effect = {
  /**
   * The name of the argument that holds it.
   */
  argument: string;
  /**
   * Whether it is a path, a URL, a command line or SQL.
   */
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

/**
 * Why one server cannot be saved, imported or guarded.
 */
export type EntryFault =
  | { code: "name" }
  | { code: "no-command" }
  | {
      code: "url";
      /**
       * The address as it is written.
       */
      found: string;
    }
  | {
      code: "folder";
      /**
       * The path as it is written.
       */
      found: string;
    }
  | {
      code: "entry";
      /**
       * The name of the variable or header.
       */
      key: string;
    }
  | {
      code: "wrong-type";
      /**
       * The key of that value.
       */
      key: string;
    }
  | {
      code: "unsupported";
      /**
       * The key or the variable that needs the feature.
       */
      found: string;
    }
  | {
      code: "transport";
      /**
       * The transport as it is written.
       */
      found: string;
    }
  | { code: "taken" }
  | {
      code: "callback";
      /**
       * The address as it is written.
       */
      found: string;
    }
  | { code: "built-in" }
  | { code: "layout" }
  | { code: "not-confinable" }
  | { code: "proxied" }
  | {
      code: "grant";
      /**
       * What is wrong with it.
       */
      cause: ConfineError;
    }
  | { code: "not-built-in" }
  | {
      code: "home-for-commands";
      /**
       * The folder as it was written.
       */
      found: string;
    }
  | { code: "not-confined" }
  | { code: "no-hosts" };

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
    }
  | {
      type: "text-withdrawn";
      /**
       * The chat that it happened in.
       */
      chat_id: string;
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
  /**
   * The commands whose results are out of date only if their `chat_id` is among `chats`.
   */
  stale_in_chats: Array<keyof Commands>;
  /**
   * The ids of the chats that have changed.
   */
  chats: Array<string>;
};

/**
 * The type that a value in a policy file should have had.
 */
export type Expected = "mapping" | "list" | "text" | "number" | "count" | "flag" | "period" | "operator";

/**
 * A mistake in a policy. It displays as an English phrase.
 */
export type Fault =
  | {
      code: "too-large";
      /**
       * The largest size that is read.
       */
      mebibytes: number;
    }
  | { code: "not-text" }
  | { code: "empty" }
  | {
      code: "syntax";
      /**
       * The YAML parser's message.
       */
      detail: string;
    }
  | {
      code: "unknown-key";
      /**
       * The key as it is written.
       */
      found: string;
      /**
       * The known key that it most resembles, if any is close.
       */
      suggestion: string | null;
      /**
       * The keys that can be used there.
       */
      known: Array<string>;
    }
  | {
      code: "unknown-value";
      /**
       * The value as it is written.
       */
      found: string;
      /**
       * The known value that it most resembles, if any is close.
       */
      suggestion: string | null;
      /**
       * The values that can be used there.
       */
      known: Array<string>;
    }
  | {
      code: "missing";
      /**
       * The name of the key.
       */
      key: string;
    }
  | {
      code: "wrong-type";
      /**
       * The type that it should have.
       */
      expected: Expected;
    }
  | {
      code: "needs-version2";
      /**
       * The key or the form that it uses.
       */
      found: string;
    }
  | {
      code: "regex";
      /**
       * The regex as it is written.
       */
      pattern: string;
      /**
       * The error from compiling it.
       */
      detail: string;
    }
  | {
      code: "glob";
      /**
       * The glob as it is written.
       */
      pattern: string;
      /**
       * The error from compiling it.
       */
      detail: string;
    }
  | {
      code: "folder";
      /**
       * The folder as it is written.
       */
      found: string;
    }
  | {
      code: "host";
      /**
       * The entry as it is written.
       */
      found: string;
    }
  | {
      code: "command";
      /**
       * The entry as it is written.
       */
      found: string;
    }
  | { code: "address" };

/**
 * What a call does to the one file that it writes.
 */
export type FileChange = "create" | "overwrite" | "empty" | "edit";

/**
 * What happened to a file, all in all.
 */
export type FileChangeKind = "created" | "modified" | "deleted" | "moved" | "permissions";

/**
 * How one file was changed.
 */
export type FileComparison = {
  /**
   * The lines that changed. A symbolic link has one line, with an arrow and its target.
   */
  diff: Diff | null;
  /**
   * Why there is no diff, although the content changed.
   */
  withheld: Withheld | null;
  /**
   * The permissions before and after, in octal, if they changed.
   */
  permissions: [string, string] | null;
};

/**
 * A way in which a call would lose what is in a file.
 */
export type FileLoss =
  | {
      code: "emptied";
      /**
       * The file.
       */
      path: string;
    }
  | {
      code: "mostly-removed";
      /**
       * The file.
       */
      path: string;
    }
  | {
      code: "replaced-unseen";
      /**
       * The file.
       */
      path: string;
    }
  | {
      code: "destination-exists";
      /**
       * The destination.
       */
      path: string;
    }
  | {
      code: "no-base-folder";
      /**
       * The path as it is written.
       */
      path: string;
    }
  | {
      code: "not-checked";
      /**
       * The path as it is written.
       */
      path: string;
    }
  | {
      code: "replaces-earlier-call";
      /**
       * The file.
       */
      path: string;
    };

/**
 * One file that was changed. It is a line of `sayso diff --json`.
 */
export type FileRow = {
  /**
   * Its absolute path.
   */
  path: string;
  /**
   * What happened to it, all in all.
   */
  change: FileChangeKind;
  /**
   * The last call that changed it.
   */
  call_id: string;
  /**
   * Whether it can be put back without force, or is back already.
   */
  undoable: boolean;
  /**
   * Whether it is as it was before.
   */
  undone: boolean;
  /**
   * Why it cannot be put back.
   */
  skip: Skip | null;
  /**
   * Whether forcing the undo would put it back all the same.
   */
  can_force: boolean;
  /**
   * Where it was moved from.
   */
  from: string | null;
  /**
   * Whether it is a folder.
   */
  is_folder: boolean;
  /**
   * Whether other work was going on in the same place, so that the change may be from either.
   */
  overlaps: boolean;
  /**
   * Every call that changed it, in order.
   */
  call_ids: Array<string>;
  /**
   * How it differs, if that was asked for.
   */
  comparison?: FileComparison;
};

/**
 * What a safeguard found.
 */
export type Finding = {
  /**
   * The safeguard that objects.
   */
  safeguard: Safeguard;
  /**
   * What it objects to.
   */
  hazard: Hazard;
  /**
   * The path, command or statement.
   */
  subject: string;
};

/**
 * How a reply ended.
 */
export type Finish = "complete" | "length" | "filtered";

/**
 * A mismatch between the record and its hash chain.
 */
export type Flaw =
  | {
      code: "entry-altered";
      /**
       * The place of the entry in the chain, from 1.
       */
      position: number;
    }
  | {
      code: "entry-removed";
      /**
       * The place of the first missing entry.
       */
      position: number;
    }
  | {
      code: "call-altered";
      /**
       * The id that the entry names.
       */
      call_id: string;
    }
  | {
      code: "call-removed";
      /**
       * The id that the entry names.
       */
      call_id: string;
    }
  | {
      code: "call-unchained";
      /**
       * The id in the call's record.
       */
      call_id: string;
    }
  | { code: "rules-altered" }
  | {
      code: "head-unknown";
      /**
       * The hash that was asked for.
       */
      head: string;
    };

/**
 * What the user has chosen for a folder.
 */
export type FolderChoice = {
  /**
   * A full path, or one that starts with `~`.
   */
  path: string;
  /**
   * Whether the model may run commands there.
   */
  commands: boolean;
  /**
   * Whether the rules of "Work in the project" apply to this folder's server.
   */
  auto_approve: boolean;
};

/**
 * What a managed policy refuses, whatever its rules say.
 */
export type Forbidden =
  | {
      code: "unreadable";
      /**
       * The path of the policy.
       */
      file: string;
      /**
       * The error from reading or parsing it, with secrets masked.
       */
      detail: string;
    }
  | {
      code: "writable";
      /**
       * The file, or a folder on the way to it.
       */
      path: string;
    }
  | { code: "server" }
  | { code: "unconfined" }
  | { code: "unguarded" }
  | {
      code: "provider";
      /**
       * The provider's URL, without any password or query.
       */
      address: string;
    };

/**
 * What the user has entered in a [`ServerForm`].
 */
export type FormAnswers = {
  /**
   * The form's own `source`.
   */
  source: FormSource;
  /**
   * The position of the chosen way.
   */
  way: number;
  /**
   * By the field's key. A field that is absent has its default.
   */
  values: { [key in string]: Secret };
};

/**
 * One field of a server's form.
 */
export type FormField = {
  /**
   * The name of the variable, header or option. It is unique in its form.
   */
  key: string;
  /**
   * What the server's makers say of it.
   */
  description: string;
  /**
   * Whether the server cannot be added without it.
   */
  is_required: boolean;
  /**
   * Whether it is hidden as it is typed, and stored encrypted.
   */
  is_secret: boolean;
  /**
   * Whether it is a file or a folder.
   */
  is_path: boolean;
  /**
   * If there are any, the value is one of these.
   */
  choices: Array<string>;
  /**
   * What the field holds at first.
   */
  default: string;
};

/**
 * Where a `server.json` comes from.
 */
export type FormSource = { gallery: string } | { pasted: string };

/**
 * One package or address of a server.
 */
export type FormWay = {
  /**
   * The runner and the package, or the address.
   */
  label: string;
  /**
   * What it needs to know.
   */
  fields: Array<FormField>;
};

/**
 * The file formats that history is exported in.
 */
export type Format = "jsonl" | "csv";

/**
 * A skill on the disk, which the user may want to add.
 */
export type FoundSkill = {
  /**
   * The name that it gives itself, or else its folder's.
   */
  name: string;
  /**
   * When to use it. This is empty if it is unreadable.
   */
  description: string;
  /**
   * Where its files are.
   */
  folder: string;
  /**
   * Whether it can be added.
   */
  state: FoundState;
  /**
   * Why it is unreadable.
   */
  error: SkillError | null;
};

/**
 * Whether a skill on the disk can be added.
 */
export type FoundState = "new" | "known" | "name-taken" | "unreadable";

/**
 * One thing that a confined server may be given.
 */
export type Grant =
  | {
      type: "read";
      /**
       * A full path, or one that starts with `~`.
       */
      path: string;
    }
  | {
      type: "write";
      /**
       * A full path, or one that starts with `~`.
       */
      path: string;
    }
  | { type: "network" }
  | {
      type: "host";
      /**
       * `HOST` or `HOST:PORT`.
       */
      host: string;
    };

/**
 * A problem that the user should know of before confining a server. It displays as English sentences.
 */
export type GrantWarning =
  | {
      code: "database";
      /**
       * The grant as it was written.
       */
      path: string;
      /**
       * The folder to grant instead. It is absent if that would be the home folder.
       */
      folder: string | null;
    }
  | {
      code: "single-file";
      /**
       * The grant as it was written.
       */
      path: string;
      /**
       * The folder to grant instead. It is absent if that would be the home folder.
       */
      folder: string | null;
    }
  | { code: "no-repository" }
  | { code: "no-network" }
  | { code: "needs-desktop" }
  | {
      code: "data-in-home";
      /**
       * The data file.
       */
      path: string;
    };

/**
 * Everything that a confined server may reach. Each path is a full one, or starts with `~`.
 */
export type Grants = {
  /**
   * The files and folders that it can read but not change.
   */
  read: Array<string>;
  /**
   * The files and folders that it can read and change.
   */
  write: Array<string>;
  /**
   * Whether it can use the network, including services on this machine.
   */
  network: boolean;
  /**
   * The hosts that it can connect to without `network`, each written as `HOST` or `HOST:PORT`.
   */
  hosts?: Array<string>;
};

/**
 * How far a coding agent's own tools are guarded, from best to worst.
 */
export type GuardState = "guarded" | "partly-guarded" | "not-working" | "not-installed";

/**
 * One thing that a safeguard objects to. It displays as the rest of a sentence that starts with "this".
 */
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
  | "wrong-folder"
  | "hidden-file"
  | "interactive-shell";

/**
 * Extra HTTP headers for a provider, by name.
 *
 * The values are secrets, so each is serialised as null. When settings are read back, a null means that the stored
 * value is kept.
 */
export type Headers = { [key in string]: Secret | null };

/**
 * The state of Sayso's connection to a server.
 */
export type Health = "off" | "starting" | "ready" | "failed";

/**
 * Selects calls from history. Every condition that is given must hold.
 */
export type HistoryFilter = {
  /**
   * Text to find in the server, tool, rule, note, arguments or result.
   */
  text?: string;
  /**
   * The exact name of the server.
   */
  server?: string;
  /**
   * The exact name of the tool.
   */
  tool?: string;
  /**
   * The status that the call has now.
   */
  status?: Status;
  /**
   * What the policy said: `allow`, `ask` or `deny`. `left-to-agent` selects the calls that a coding agent's own
   * permissions then decided, and `auto-approved` and `needed-approval` are `allow` and `ask` without those.
   */
  decision?: string;
  /**
   * Who or what had the last word: `user`, or a source of the policy such as `rule`.
   */
  source?: string;
  /**
   * The app or agent that made the call.
   */
  client?: string;
  /**
   * Where it was made: a chat's id, or a coding agent's project.
   */
  chat_id?: string;
  /**
   * The earliest time at which the call was made, in milliseconds since 1970.
   */
  since?: number;
  /**
   * The call was made before this time.
   */
  until?: number;
};

/**
 * Why an installed hook does not guard an agent, or needs attention.
 */
export type HookCause =
  | {
      code: "broken";
      /**
       * What is wrong with the entry.
       */
      defects: Array<HookDefect>;
    }
  | {
      code: "outdated";
      /**
       * What the entry lacks.
       */
      defects: Array<HookDefect>;
    }
  | {
      code: "other-data";
      /**
       * The folder that it uses.
       */
      folder: string;
    }
  | { code: "no-data-folder" }
  | {
      code: "switched-off";
      /**
       * The file that has the setting.
       */
      file: string;
      /**
       * The setting's name.
       */
      setting: string;
      /**
       * The project that it applies to. Absent if it applies everywhere.
       */
      project: string | null;
    }
  | {
      code: "managed";
      /**
       * The file that has the setting.
       */
      file: string;
      /**
       * The setting's name.
       */
      setting: string;
    }
  | {
      code: "ignored-file";
      /**
       * The file that holds the hook.
       */
      file: string;
      /**
       * The first line that the agent cannot read.
       */
      line: number;
    }
  | {
      code: "cannot-check";
      /**
       * That file.
       */
      file: string;
    }
  | {
      code: "untrusted";
      /**
       * The events whose hooks Codex skips.
       */
      events: Array<string>;
    }
  | {
      code: "trust-outdated";
      /**
       * The events whose hooks Codex skips.
       */
      events: Array<string>;
    }
  | {
      code: "disabled";
      /**
       * The events whose hooks Codex skips.
       */
      events: Array<string>;
    }
  | {
      code: "untrusted-folder";
      /**
       * That folder.
       */
      project: string;
    };

/**
 * A flaw in an installed hook, which guarding the agent again repairs. It displays as an English clause.
 */
export type HookDefect =
  | {
      code: "program-gone";
      /**
       * The program in the hook's command.
       */
      program: string;
    }
  | {
      code: "not-executable";
      /**
       * The program in the hook's command.
       */
      program: string;
    }
  | { code: "wrong-shell" }
  | { code: "wrong-agent" }
  | {
      code: "missing-events";
      /**
       * The agent's names for them.
       */
      events: Array<string>;
    }
  | { code: "narrow-matcher" }
  | { code: "in-background" }
  | { code: "short-timeout" }
  | {
      code: "new-events";
      /**
       * The agent's names for them.
       */
      events: Array<string>;
    }
  | { code: "fails-open" }
  | { code: "duplicates" };

/**
 * Whether a coding agent is really guarded, and how to fix it if not.
 */
export type HookHealth = {
  /**
   * The agent that was checked.
   */
  agent: Agent;
  /**
   * What the problems add up to.
   */
  state: GuardState;
  /**
   * Whether the hook keeps the agent's own permissions.
   */
  defers: boolean;
  /**
   * When the agent last ran the hook, in RFC 3339. Absent if it has not done so yet.
   */
  last_event: string | null;
  /**
   * What is wrong, with the worst first.
   */
  problems: Array<HookProblem>;
};

/**
 * One thing that is wrong with an installed hook.
 */
export type HookProblem = {
  /**
   * What is wrong.
   */
  cause: HookCause;
  /**
   * The state that the agent would be in if this were its only problem.
   */
  state: GuardState;
  /**
   * What is wrong and how to fix it in a terminal, in English.
   */
  message: string;
};

/**
 * A coding agent's hook, whether or not it is installed.
 */
export type HookStatus = {
  /**
   * The agent's name for display.
   */
  app: string;
  /**
   * The file that holds the agent's hooks.
   */
  path: string;
  /**
   * Absent if there is a `problem`.
   */
  settings: AgentHook | null;
  /**
   * Absent if there is a `problem`.
   */
  health: HookHealth | null;
  /**
   * Why the file cannot be read.
   */
  problem: Problem | null;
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

/**
 * Why a config as a whole cannot be read.
 */
export type ImportError =
  | { code: "too-large" }
  | {
      code: "not-text";
      /**
       * The line of the first bad byte, from 1.
       */
      line: number;
    }
  | {
      code: "syntax";
      /**
       * The line of the error, from 1.
       */
      line: number;
      /**
       * The parser's message.
       */
      detail: string;
    }
  | { code: "no-servers" }
  | {
      code: "other-syntax";
      /**
       * `TOML` or `YAML`.
       */
      format: string;
      /**
       * The line of the error, from 1.
       */
      line: number;
      /**
       * The parser's message.
       */
      detail: string;
    }
  | { code: "not-server-json" }
  | {
      code: "bad-server-json";
      /**
       * The parser's message.
       */
      detail: string;
    }
  | { code: "no-supported-package" }
  | {
      code: "missing-input";
      /**
       * The field's key.
       */
      field: string;
    };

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
 * A file or a folder that a snapshot left out.
 */
export type LeftOut = {
  /**
   * Its absolute path.
   */
  path: string;
  /**
   * Why it was left out.
   */
  why: SnapshotOmission;
  /**
   * Whether it is a folder that can be rebuilt, and a call has deleted it.
   */
  is_deleted: boolean;
};

/**
 * At most `calls` calls of one tool in any stretch of `per`.
 */
export type Limit = {
  /**
   * How many calls may run in one period.
   */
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

/**
 * How much a proxy logs.
 */
export type LogLevel = "debug" | "info" | "warn";

/**
 * Where a proxy that reads this file logs its decisions.
 */
export type Logging = {
  /**
   * How much the proxy logs.
   */
  level?: LogLevel;
  /**
   * The file that the log is appended to.
   */
  file?: string;
};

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
  | { type: "plain-schemas" }
  | { type: "old-images-left-out" }
  | { type: "truncated" };

/**
 * The OAuth client for a server that does not register clients dynamically.
 */
export type OauthClient = {
  /**
   * The id of a client that the user has registered with the service.
   */
  client_id: string | null;
  /**
   * The address of a client ID metadata document.
   */
  metadata_url: string | null;
  /**
   * The loopback port of the redirect. If it is absent, any free port is used.
   */
  port: number | null;
};

/**
 * Why files cannot be saved for undo. It quotes nothing from a call, so it never has to be masked. It displays as a
 * clause that follows "because".
 */
export type Obstacle =
  | { code: "switched-off" }
  | { code: "remote" }
  | { code: "no-files" }
  | { code: "no-project" }
  | { code: "unknown-path" }
  | { code: "too-broad" }
  | { code: "never-saved" }
  | {
      code: "too-many-files";
      /**
       * The limit.
       */
      files: number;
    }
  | {
      code: "too-many-bytes";
      /**
       * The limit.
       */
      mebibytes: number;
    }
  | {
      code: "too-slow";
      /**
       * The limit.
       */
      seconds: number;
    }
  | {
      code: "large-file";
      /**
       * The limit.
       */
      mebibytes: number;
    }
  | { code: "unreadable" }
  | { code: "disk-full" }
  | {
      code: "failed";
      /**
       * The system's error, without any path.
       */
      detail: string;
    };

/**
 * A character that looks like an ordinary one, or like nothing, but does not match it.
 */
export type Oddity = "quote" | "no-break-space" | "wide-space" | "dash" | "invisible";

/**
 * A scope that can be remembered for a pending call.
 */
export type Offer = {
  /**
   * Which calls it would cover.
   */
  scope: Scope;
  /**
   * How many past calls it would have covered.
   */
  covered: number;
};

/**
 * How much of one kind of content is missing from a file's text.
 */
export type Omission = {
  /**
   * What is missing.
   */
  kind: OmissionKind;
  /**
   * How many of them the file has.
   */
  count: number;
};

/**
 * A kind of content that could not be turned into text.
 */
export type OmissionKind =
  | "scanned-page"
  | "damaged-page"
  | "character"
  | "image"
  | "drawing"
  | "object"
  | "formula-result"
  | "tracked-deletion";

/**
 * A value that can be written by itself or as a list.
 */
export type OneOrMany<T> = T | Array<T>;

/**
 * What a preview shows of a file.
 */
export type OutputContent =
  | {
      type: "text";
      /**
       * All of it.
       */
      text: string;
    }
  | {
      type: "image";
      /**
       * Its content, as a `data:` URL.
       */
      source: string;
    }
  | { type: "secret" }
  | { type: "too-large" }
  | { type: "other" };

/**
 * A file that calls have changed, as it is now.
 */
export type OutputFile = {
  /**
   * What a preview shows.
   */
  content: OutputContent;
  /**
   * The media type whose app may open it, if any may. All text is `text/plain`, so that a script or a page goes to an
   * editor and is not run.
   */
  opens_as: string | null;
};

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
 * How often the text occurs in one piece of a message.
 */
export type PieceMatches = {
  message_id: number;
  /**
   * The piece's index in its message.
   */
  piece: number;
  count: number;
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
  /**
   * Where a proxy that reads this file logs its decisions.
   */
  logging?: Logging;
  /**
   * Read from top to bottom; the first match decides.
   */
  rules: Array<Rule>;
};

/**
 * Why a policy was refused, and where in it the mistake is.
 */
export type PolicyError = {
  /**
   * Counted from 1. Absent when the policy did not come from text.
   */
  line: number | null;
  /**
   * Keys and list positions from the top of the document down to the fault.
   */
  path: Array<string>;
  /**
   * What is wrong there.
   */
  fault: Fault;
};

/**
 * A ready-made set of rules.
 */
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
   * Whether it creates, overwrites, empties or edits the one file that it writes, where that is known.
   */
  file_change: FileChange | null;
  /**
   * What it would destroy in the files as they are now.
   */
  losses: Array<FileLoss>;
  /**
   * The scopes for which an approval can be remembered.
   */
  offers: Array<Offer>;
  /**
   * Whether the stored rules decide this call, so that a new rule would apply to similar calls.
   */
  by_stored_rules: boolean;
  /**
   * Whether its chat is in a project with a folder, so that an approval can be kept to that project.
   */
  is_in_project: boolean;
};

/**
 * US dollars for a million tokens, as the user has entered them.
 */
export type Prices = {
  /**
   * The price of tokens that the model reads.
   */
  input?: number | null;
  /**
   * The price of tokens that the model writes.
   */
  output?: number | null;
  /**
   * The price of input that comes from the cache. It defaults to `input`.
   */
  cached?: number | null;
  /**
   * The price of input that is written to the cache. It defaults to `input`.
   */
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
   * The structured error, for the codes `policy`, `import`, `entry`, `forbidden` and `skill`.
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
  | "collector"
  | "file-too-complex"
  | "not-permitted"
  | "too-many-calls"
  | "proxy"
  | "skill"
  | "skill-changed"
  | "skill-refused"
  | "no-folder"
  | "long-instructions"
  | "not-a-file";

/**
 * A project. The names of the fields are part of the stored format.
 */
export type Project = {
  /**
   * Empty for one that has not been saved yet.
   */
  id: string;
  name: string;
  /**
   * A full path, or one that starts with `~`.
   */
  folder: string | null;
  /**
   * Whether the model may run commands in the folder.
   */
  commands: boolean;
  /**
   * Whether the rules of "Work in the project" apply to the folder's server.
   */
  auto_approve: boolean;
  /**
   * These are added to the system prompt of each of its chats.
   */
  instructions: string;
  /**
   * The provider that a new chat starts with. The default one is used if this is absent.
   */
  provider: string | null;
  model: string | null;
  /**
   * The servers that its chats can use, beside the folder's.
   */
  servers: Array<string>;
  /**
   * The built-in server for the folder. It belongs to the project, and no other chat is offered it.
   */
  folder_server: string | null;
};

/**
 * A message template that a server offers. The composer shows it as a slash command.
 */
export type Prompt = {
  /**
   * The name of the server that offers it.
   */
  server: string;
  /**
   * The name by which it is fetched.
   */
  name: string;
  /**
   * The server's description of it.
   */
  description: string | null;
  /**
   * The values that it takes.
   */
  arguments: Array<PromptArgument>;
};

/**
 * A value that the user fills in for a prompt.
 */
export type PromptArgument = {
  /**
   * The key under which the value is sent.
   */
  name: string;
  /**
   * The server's description of it.
   */
  description: string | null;
  /**
   * Whether the prompt cannot be fetched without it.
   */
  required: boolean;
};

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

/**
 * The settings for one model at one provider. The key is kept separately.
 */
export type Provider = {
  /**
   * The API that the provider speaks.
   */
  type: ProviderType;
  /**
   * The model's name at the provider. For Azure it is the deployment's name.
   */
  model: string;
  /**
   * A bare host or a whole endpoint. Without it, the type's default address is used.
   */
  base_url?: string | null;
  /**
   * The environment variable that holds the key. It is read on each request and never stored.
   */
  key_env?: string | null;
  /**
   * The model's context window. Without it, Sayso asks the provider, or finds out when it refuses.
   */
  context_tokens?: number | null;
  /**
   * The most tokens that one reply may take.
   */
  max_output_tokens?: number | null;
  /**
   * How long the provider may stay silent.
   */
  timeout_seconds?: number | null;
  /**
   * Asks the model to think before it answers, and to show its reasoning.
   */
  reasoning?: boolean | null;
  /**
   * How hard the model should think. If it is set, it overrides `reasoning`.
   */
  effort?: Effort | null;
  /**
   * The sampling temperature. It is sent only if it is set.
   */
  temperature?: number | null;
  /**
   * Headers that are sent with every request. They replace Sayso's own headers of the same name.
   */
  headers?: Headers | null;
  /**
   * Fields that are merged into the body of every request for a reply.
   */
  extra_body?: { [key in string]: JsonValue } | null;
  /**
   * The prices that the user has entered, by the model's name.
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

/**
 * The API that a provider speaks. It decides the wire format, the default address and how the key is sent.
 */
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
  /**
   * The API that the provider speaks.
   */
  type: ProviderType;
  /**
   * The model's name at the provider. For Azure it is the deployment's name.
   */
  model: string;
  /**
   * A bare host or a whole endpoint. Without it, the type's default address is used.
   */
  base_url?: string | null;
  /**
   * The environment variable that holds the key. It is read on each request and never stored.
   */
  key_env?: string | null;
  /**
   * The model's context window. Without it, Sayso asks the provider, or finds out when it refuses.
   */
  context_tokens?: number | null;
  /**
   * The most tokens that one reply may take.
   */
  max_output_tokens?: number | null;
  /**
   * How long the provider may stay silent.
   */
  timeout_seconds?: number | null;
  /**
   * Asks the model to think before it answers, and to show its reasoning.
   */
  reasoning?: boolean | null;
  /**
   * How hard the model should think. If it is set, it overrides `reasoning`.
   */
  effort?: Effort | null;
  /**
   * The sampling temperature. It is sent only if it is set.
   */
  temperature?: number | null;
  /**
   * Headers that are sent with every request. They replace Sayso's own headers of the same name.
   */
  headers?: Headers | null;
  /**
   * Fields that are merged into the body of every request for a reply.
   */
  extra_body?: { [key in string]: JsonValue } | null;
  /**
   * The prices that the user has entered, by the model's name.
   */
  prices?: { [key in string]: Prices } | null;
};

/**
 * A form that a server wants the user to fill in, or a page that it wants the user to visit.
 */
export type Question = {
  /**
   * Identifies the question when it is answered.
   */
  id: string;
  /**
   * The name of the server that asks.
   */
  server: string;
  /**
   * The call that it belongs to, where that is certain.
   */
  call_id: string | null;
  /**
   * The server's own words about what it needs.
   */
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

/**
 * One reason for a decision. It displays as an English sentence.
 */
export type Reason =
  | { code: "unknown-tool" }
  | { code: "malformed" }
  | {
      code: "too-large";
      /**
       * The largest size that is checked.
       */
      mebibytes: number;
      /**
       * The deepest nesting that is checked.
       */
      depth: number;
    }
  | {
      code: "schema";
      /**
       * Each place and the constraint that it breaks, without the value.
       */
      problems: Array<string>;
    }
  | {
      code: "broken-schema";
      /**
       * The error from compiling it.
       */
      detail: string;
    }
  | {
      code: "broken-policy";
      /**
       * The error from reading it.
       */
      detail: string;
    }
  | {
      code: "safeguard";
      /**
       * What it found.
       */
      finding: Finding;
    }
  | {
      code: "rule";
      /**
       * The rule's name.
       */
      rule: string;
      /**
       * The rule's action.
       */
      action: Action;
      /**
       * The rule's own explanation, if it has one.
       */
      message: string | null;
    }
  | {
      code: "default";
      /**
       * The policy's default action.
       */
      action: Action;
    }
  | {
      code: "remembered";
      /**
       * The calls that the approval covers.
       */
      scope: Scope;
    }
  | {
      code: "undecidable";
      /**
       * The rule's name.
       */
      rule: string;
      /**
       * The key of the condition, or `server` or `tool`.
       */
      key: string;
      /**
       * Why there is no answer.
       */
      doubt: Doubt;
    }
  | { code: "not-gated" }
  | { code: "tool-changed" }
  | { code: "ask-everything" }
  | { code: "may-have-run" }
  | { code: "already-ran" }
  | { code: "repeating" }
  | {
      code: "limit";
      /**
       * The rule's name.
       */
      rule: string;
      /**
       * How many calls the limit allows in one period.
       */
      calls: number;
      /**
       * The period, such as `1m`.
       */
      per: string;
      /**
       * How long it is until a call is within the limit again.
       */
      wait_seconds: number;
    }
  | { code: "server-changed" }
  | { code: "left-to-agent" }
  | {
      code: "managed";
      /**
       * The reason under that policy.
       */
      reason: Reason;
    }
  | {
      code: "forbidden";
      /**
       * What it refuses.
       */
      cause: Forbidden;
    }
  | {
      code: "combined";
      /**
       * The allow rules that match its commands.
       */
      rules: Array<string>;
      /**
       * Whether remembered approvals cover some of its commands.
       */
      remembered: boolean;
    }
  | { code: "protected-path" }
  | { code: "leaves-project" }
  | { code: "refused-by-agent" }
  | { code: "no-exit-code" }
  | { code: "in-background" }
  | {
      code: "agent-asks";
      /**
       * The reason that the agent gives, if it gives one. The model may have written it.
       */
      reason: string | null;
    }
  | {
      code: "escalated";
      /**
       * The reason that the agent gives, if it gives one. The model may have written it.
       */
      reason: string | null;
    }
  | {
      code: "not-undoable";
      /**
       * What went wrong.
       */
      obstacle: Obstacle;
    }
  | { code: "undo" }
  | { code: "wider-access" }
  | {
      code: "unconfined";
      /**
       * Why no command can be confined. It is absent if this one asks not to be.
       */
      obstacle: string | null;
    }
  | {
      code: "unenforceable";
      /**
       * The rule's name.
       */
      rule: string;
    }
  | {
      code: "reached";
      /**
       * Each as the grant that covers it.
       */
      hosts: Array<string>;
    }
  | {
      code: "hosts-refused";
      /**
       * Each as the grant that would cover it.
       */
      hosts: Array<string>;
    }
  | {
      code: "created-protected";
      /**
       * Their full paths.
       */
      paths: Array<string>;
    }
  | {
      code: "outside-grants";
      /**
       * Their full paths.
       */
      paths: Array<string>;
    }
  | { code: "accepted-skill" };

/**
 * A remembered approval that is in force.
 */
export type Remembered = {
  /**
   * The id by which it is revoked.
   */
  id: string;
  /**
   * The name of the server that it applies to, or `*` for the commands of every coding agent.
   */
  server: string;
  /**
   * The tool that it applies to. It is absent if the scope covers several tools.
   */
  tool: string | null;
  /**
   * Which calls it covers.
   */
  scope: Scope;
  /**
   * The masked arguments that an exact scope stands for.
   */
  arguments: JsonValue | null;
  /**
   * If present, it holds only in this chat.
   */
  chat_id: string | null;
  /**
   * Whether it holds only for one run of a coding agent.
   */
  one_run: boolean;
  /**
   * If present, it holds only in this project.
   */
  project: string | null;
  /**
   * When it expires, in RFC 3339.
   */
  until: string | null;
  /**
   * If present, it answers only this many calls.
   */
  most_uses: number | null;
  /**
   * How many calls it has answered.
   */
  uses: number;
  /**
   * When it last answered one, in RFC 3339.
   */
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
   * What the rules in force do with it.
   */
  before: Action;
  /**
   * What the other rules would do.
   */
  after: Action;
};

/**
 * A document that a server offers, which the user can attach to a message.
 */
export type Resource = {
  /**
   * The name of the server that offers it.
   */
  server: string;
  /**
   * The address by which it is read.
   */
  uri: string;
  /**
   * A name to show. It is the address if the server gave none.
   */
  name: string;
  /**
   * The server's description of it.
   */
  description: string | null;
};

/**
 * Resources whose address has parts for the user to fill in.
 */
export type ResourceTemplate = {
  /**
   * The name of the server that offers it.
   */
  server: string;
  /**
   * The URI template, as in RFC 6570.
   */
  template: string;
  /**
   * A name to show. It is the template if the server gave none.
   */
  name: string;
  /**
   * The server's description of it.
   */
  description: string | null;
  /**
   * The names of the template's variables, in order and without repeats.
   */
  variables: Array<string>;
};

/**
 * What an argument is for. Safeguards and keys such as `$paths` find arguments by their role.
 */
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

/**
 * Says what happens to the calls that it matches. A call has to fit its server, tool, kind and every condition.
 */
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
   * Conditions that must all hold, by argument name, dotted path, `$paths`, `$urls`, `$commands`, `$sql`, `$read_only`, `$confined`, `$confined_command`, `$undoable`, `$escalated`, `$client` or `$in_project`.
   */
  when?: { [key in string]: Condition };
  /**
   * What happens to a call that the rule matches.
   */
  action: Action;
  /**
   * How often the calls that the rule matches may run.
   */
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
 * What one rule made of a call.
 */
export type RuleCheck = {
  /**
   * The rule's name.
   */
  rule: string;
  /**
   * The rule's action.
   */
  action: Action;
  /**
   * Whether it matched, or else why not.
   */
  outcome: RuleOutcome;
};

/**
 * Whether a rule matched a call, or else why not.
 */
export type RuleOutcome =
  | { code: "matched" }
  | { code: "matched-command" }
  | {
      code: "preceded";
      /**
       * The name of the rule that matched first.
       */
      by: string;
    }
  | { code: "off" }
  | { code: "other-server" }
  | { code: "other-tool" }
  | {
      code: "other-kind";
      /**
       * The kind of the call's tool.
       */
      kind: Kind;
    }
  | {
      code: "unmet";
      /**
       * The key of the condition.
       */
      key: string;
      /**
       * The first few values that do not meet it, unmasked. It is empty if the call has no such value.
       */
      values: Array<string>;
    }
  | { code: "escalated" }
  | {
      code: "undecidable";
      /**
       * The key of the condition, or `server` or `tool`.
       */
      key: string;
      /**
       * Why there is no answer.
       */
      doubt: Doubt;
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
 * A built-in check that applies whatever the rules say. If several object, the first of this list is reported.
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
 * The calls that a remembered approval covers. It holds on one server, and for one tool unless it is about
 * reading. The exception is [`Scope::Commands`], which holds for every coding agent.
 */
export type Scope =
  | {
      type: "exact";
      /**
       * The digest of the arguments and of the places that their paths lead to.
       */
      digest: string;
    }
  | ({ type: "within" } & Bounds)
  | { type: "tool" }
  | { type: "reads" }
  | {
      type: "reads-in";
      /**
       * The absolute path of the folder.
       */
      folder: string;
    }
  | {
      type: "commands";
      /**
       * The words that a command starts with, such as `npm test`.
       */
      prefixes: Array<string>;
      /**
       * The absolute path of the project.
       */
      project: string;
    };

/**
 * A chat that a search found.
 */
export type SearchHit = {
  /**
   * The id by which to open the chat.
   */
  chat_id: string;
  /**
   * The chat's title, whether or not it matches.
   */
  title: string;
  /**
   * The latest message that matches. It is absent if only the title does.
   */
  message_id: number | null;
  /**
   * The text around the match in that message.
   */
  excerpt: string;
};

/**
 * Text that prints as `[redacted]` and cannot be serialised.
 */
export type Secret = string;

/**
 * The calls whose changes are meant. It is recorded with an undo, under these names.
 */
export type Selection = { call_ids: Array<string> } | { chat_id: string } | { run_id: string } | { message_id: number };

/**
 * A name or glob, a list of those, or a regex.
 */
export type Selector =
  | OneOrMany<string>
  | {
      /**
       * A regex that is found anywhere in the name. Use `^` and `$` to match the whole name.
       */
      matches: string;
    };

/**
 * A server's settings, without its name and its secrets.
 */
export type Server = {
  /**
   * Whether Sayso connects to the server and offers its tools.
   */
  enabled: boolean;
  /**
   * How Sayso reaches the server.
   */
  transport: Transport;
  /**
   * The folder against which the server resolves relative paths.
   */
  base_folder: string | null;
  /**
   * Whether the server's own hints may make a tool count as less dangerous.
   */
  trust_hints: boolean;
  /**
   * Whether the server's results are written by other people, as mail and issues are.
   */
  outside_content: boolean;
  /**
   * How long a call may go without progress.
   */
  timeout_seconds: number | null;
  /**
   * The user's corrections to each tool's kind and argument roles, by tool name.
   */
  corrections: { [key in string]: Correction };
  /**
   * The OAuth client to sign in with.
   */
  oauth: OauthClient;
  /**
   * The redirect address that is registered for `oauth.client_id`. It must be on this machine.
   */
  callback: string | null;
  /**
   * The OAuth scopes to ask for if the server names none.
   */
  scopes: Array<string>;
  /**
   * If this is not empty, only these tools are used.
   */
  only_tools: Array<string>;
  /**
   * These tools are never used, even if `only_tools` names them.
   */
  left_out_tools: Array<string>;
  /**
   * Whether the user has been shown what the server can do.
   */
  introduced: boolean;
  /**
   * If present, a stdio server can reach only this. If it cannot be confined, it does not start. For the
   * built-in server, this is what its commands can reach beside its folder.
   */
  confined: Grants | null;
  /**
   * Whether the built-in server can run commands.
   */
  commands?: boolean;
};

/**
 * A server as the user enters it, with its secrets.
 */
export type ServerDraft = {
  /**
   * The name by which rules and history refer to the server.
   */
  name: string;
  /**
   * The settings that are not secret.
   */
  server: Server;
  /**
   * Environment variables or HTTP headers. A null keeps the stored value.
   */
  entries: { [key in string]: Secret | null };
  /**
   * The OAuth client's secret. A null keeps the stored value.
   */
  client_secret: Secret | null;
};

/**
 * What the user has to enter to add a server.
 */
export type ServerForm = {
  /**
   * The file that it was made from.
   */
  source: FormSource;
  /**
   * A short name to propose.
   */
  name: string;
  /**
   * The name that its makers display.
   */
  title: string;
  /**
   * What its makers say that it does.
   */
  description: string;
  /**
   * The ways in which Sayso can run or reach it. There is at least one.
   */
  ways: Array<FormWay>;
  /**
   * Whether it is a server of the gallery that has been installed and called.
   */
  tried: boolean;
};

/**
 * The server that some answers describe, as it is shown before it is added.
 */
export type ServerPlan = {
  /**
   * How it is reached. A secret in it stands as `${stored:NAME}`.
   */
  transport: Transport;
  /**
   * The exact command line or address.
   */
  summary: string;
  /**
   * Its variables or headers. Each secret that the user has typed is replaced by dots.
   */
  entries: Array<[string, string]>;
  /**
   * What it needs if it is confined. Absent if it cannot be.
   */
  grants: Grants | null;
};

/**
 * A server with its settings, its state and its tools, as the Servers screen and `sayso servers` show it.
 */
export type ServerView = {
  /**
   * The name under which it is listed and managed.
   */
  name: string;
  /**
   * The user's settings, without secrets.
   */
  server: Server;
  /**
   * Whether another app runs it, behind the proxy.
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
  /**
   * Where the key to its secrets is kept, if it has any secrets.
   */
  key_home: KeyHome | null;
  /**
   * Whether this process is connected to it.
   */
  health: Health;
  /**
   * Why it is not connected, or why it refused a call.
   */
  trouble: Trouble | null;
  /**
   * Whether OAuth tokens are stored for it.
   */
  signed_in: boolean;
  /**
   * The protocol revision that was negotiated, while it is connected.
   */
  protocol: string | null;
  /**
   * Its tools. If it is not connected, these are the ones that it last listed.
   */
  tools: Array<ToolView>;
  /**
   * The entries of its tool list that cannot be used.
   */
  broken_tools: Array<BrokenTool>;
  /**
   * Its instructions for the model, as the user last accepted them.
   */
  instructions: string;
  /**
   * Its current instructions, if they differ from the accepted ones.
   */
  changed_instructions: string | null;
  /**
   * A grant that a confined server seems to lack, judging by its error messages.
   */
  refused: Grant | null;
  /**
   * The folder that holds a confined server's own home folder.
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
  | { remove_setup: string }
  | { instructions: string }
  | { undo: boolean }
  | { undo_budget: number }
  | { undo_days: number };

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
   * Replaces Sayso's built-in prompt, with its safety instructions, in chats that have no replacement of their
   * own. The built-in prompt is used if this is empty.
   */
  system_prompt: string;
  /**
   * The user's personal instructions. They are added to the system prompt of every chat.
   */
  instructions: string;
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
  /**
   * Whether files are saved for undo, and how much is kept.
   */
  undo: UndoSettings;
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
 * A call, in the version that the user has seen.
 */
export type ShownCall = { call_id: string; digest: string };

/**
 * A skill that the user has added.
 */
export type Skill = {
  /**
   * The name under which it was added.
   */
  name: string;
  /**
   * When to use it, in the words that the user accepted.
   */
  description: string;
  /**
   * Where its files are.
   */
  folder: string;
  /**
   * Whether only the user may load it.
   */
  is_manual: boolean;
  /**
   * Whether the model can use it.
   */
  state: SkillState;
  /**
   * Why it is unreadable.
   */
  error: SkillError | null;
};

/**
 * How one of a skill's files has changed.
 */
export type SkillChange = {
  /**
   * Its path in the skill's folder.
   */
  path: string;
  /**
   * What happened to it.
   */
  change: FileChangeKind;
  /**
   * Absent if the file is binary, is larger than 1 MiB, or may hold secrets.
   */
  diff: Diff | null;
};

/**
 * Why a skill cannot be read.
 */
export type SkillError =
  | { code: "no-folder" }
  | { code: "no-manifest" }
  | {
      code: "not-text";
      /**
       * The line of the first bad byte, from 1.
       */
      line: number;
    }
  | { code: "no-front-matter" }
  | { code: "no-description" }
  | { code: "no-name" }
  | {
      code: "too-large";
      /**
       * The most files that a skill can have.
       */
      files: number;
      /**
       * The most that they can hold together.
       */
      mebibytes: number;
    }
  | {
      code: "unreadable";
      /**
       * Its full path.
       */
      path: string;
      /**
       * The system's error.
       */
      detail: string;
    };

/**
 * A skill that a search found.
 */
export type SkillHit = {
  /**
   * The name by which it is loaded.
   */
  name: string;
  /**
   * When to use it.
   */
  description: string;
};

/**
 * A skill's files as they are now, and how they differ from the accepted ones.
 */
export type SkillReview = {
  /**
   * Identifies this version when the user accepts it.
   */
  digest: string;
  /**
   * The instructions in `SKILL.md`.
   */
  instructions: string;
  /**
   * The paths of all its files.
   */
  files: Array<string>;
  /**
   * Empty if the skill is as it was accepted.
   */
  changes: Array<SkillChange>;
};

/**
 * Whether a skill can be used.
 */
export type SkillState = "ready" | "changed" | "unreadable";

/**
 * Why a file is not put back. It displays as a clause that follows "because".
 */
export type Skip =
  | { code: "changed-since" }
  | { code: "seen-late" }
  | { code: "arrived" }
  | { code: "no-copy" }
  | { code: "cannot-save" }
  | { code: "not-empty" }
  | { code: "blocked" }
  | { code: "source-stays" }
  | {
      code: "failed";
      /**
       * The system's error.
       */
      detail: string;
    };

/**
 * Why something is not saved.
 */
export type SnapshotOmission =
  "too-large" | "unreadable" | "other-disk" | "git" | "rebuildable" | "own-data" | "special";

/**
 * The step of a decision that determined its action.
 */
export type Source = "invalid" | "safeguard" | "rule" | "default" | "remembered" | "caution" | "limit";

/**
 * How long an approval is remembered.
 */
export type Span =
  | { type: "chat" }
  | {
      type: "minutes";
      /**
       * The number of minutes, which must not be 0.
       */
      count: number;
    }
  | {
      type: "calls";
      /**
       * The number of calls, which must not be 0.
       */
      count: number;
    }
  | { type: "always" }
  | { type: "run" }
  | { type: "project" };

/**
 * The author of a message in a chat.
 */
export type Speaker = "user" | "assistant" | "tool";

/**
 * The total tokens and cost of any number of requests.
 */
export type Spent = {
  /**
   * Tokens that the model read, including those from the provider's cache.
   */
  input: number;
  /**
   * Tokens that the model wrote, including its reasoning.
   */
  output: number;
  /**
   * How much of the input came from the provider's cache.
   */
  cached: number;
  /**
   * The cost in US dollars of the requests whose price is known.
   */
  cost: number | null;
  /**
   * Whether there were requests that `cost` leaves out.
   */
  unpriced: boolean;
};

/**
 * A test of what SQL does.
 */
export type SqlTest = "read_only";

/**
 * What a policy does with a tool's calls in general.
 */
export type Stance = {
  /**
   * The tool's name.
   */
  tool: string;
  /**
   * What happens to a call that none of the exceptions matches.
   */
  action: Action;
  /**
   * The rule that gives the action, or `None` if it is the default.
   */
  rule: string | null;
  /**
   * The rules above that one which give another action to some calls.
   */
  exceptions: Array<string>;
};

/**
 * The stage that a call has reached. The gate defines which changes of status are possible.
 */
export type Status =
  "pending" | "approved" | "running" | "denied" | "cancelled" | "expired" | "succeeded" | "failed" | "outcome-unknown";

/**
 * One step of a decision.
 */
export type Step = {
  /**
   * Which step this is.
   */
  name: StepName;
  /**
   * False where the step is switched off, has nothing to check, or was never reached.
   */
  ran: boolean;
  /**
   * What the step made of the call, if it had a say.
   */
  action: Action | null;
  /**
   * What the step found.
   */
  reasons: Array<Reason>;
};

/**
 * The steps of a decision, in the order in which they run.
 */
export type StepName = "validation" | "safeguards" | "rules" | "remembered" | "cautions" | "limit";

/**
 * An allow rule that would have answered questions which a person kept approving.
 */
export type Suggestion = {
  /**
   * The rule to add.
   */
  rule: Rule;
  /**
   * How many of the approved calls it would have let run.
   */
  covers: number;
};

/**
 * One thing that a call does.
 */
export type SummaryClause = {
  /**
   * The wording.
   */
  phrase: SummaryPhrase;
  /**
   * What takes the place of `{0}` and `{1}` in the phrase.
   */
  terms: Array<SummaryTerm>;
};

/**
 * Why a call counts as destructive. It displays as an English sentence.
 */
export type SummaryLoss =
  | "deletes-files"
  | "empties-file"
  | "deletes-rows"
  | "changes-rows"
  | "drops-data"
  | "discards-changes"
  | "discards-history"
  | "deletes-remote"
  | "erases-disk"
  | "says-delete"
  | "unchecked";

/**
 * A call's summary, in a form that can be translated. It displays as the English sentence.
 */
export type SummaryParts = {
  /**
   * What the call does, in order.
   */
  clauses: Array<SummaryClause>;
  /**
   * The working folder or the repository, if an argument names one.
   */
  place: string | null;
  /**
   * The names of the arguments that the sentence shows in full. The others have to be displayed with it.
   */
  shown: Array<string>;
  /**
   * What sort of thing the call does.
   */
  verb: SummaryVerb;
  /**
   * What the call destroys, if its arguments say so.
   */
  loss: SummaryLoss | null;
  /**
   * The folder that the server or the agent works in. It is set only for the window, which writes paths from there.
   */
  base_folder?: string;
  /**
   * The server's own title for the tool. It is set only for the window, which quotes it beside the tool's name.
   */
  tool_title?: string;
};

/**
 * The wording of a clause. The window has a translation of each.
 */
export type SummaryPhrase =
  | "read"
  | "read-resource"
  | "list"
  | "list-allowed-folders"
  | "inspect"
  | "search"
  | "search-in"
  | "write"
  | "write-empty"
  | "write-to"
  | "append"
  | "create"
  | "create-folder"
  | "edit"
  | "move"
  | "move-several"
  | "rename"
  | "copy"
  | "delete"
  | "delete-tree"
  | "run"
  | "run-programs"
  | "run-long"
  | "read-rows"
  | "insert-rows"
  | "upsert-rows"
  | "update-rows"
  | "update-all-rows"
  | "delete-rows"
  | "delete-all-rows"
  | "create-table"
  | "create-tables"
  | "alter-table"
  | "drop-table"
  | "drop-tables"
  | "drop-object"
  | "run-sql"
  | "run-long-sql"
  | "run-other-sql"
  | "fetch"
  | "request"
  | "open-in-browser"
  | "search-web"
  | "git-status"
  | "git-log"
  | "git-branches"
  | "git-unstaged"
  | "git-staged"
  | "git-compare"
  | "git-show"
  | "git-stage"
  | "git-unstage"
  | "git-commit"
  | "git-create-branch"
  | "git-checkout"
  | "git-push"
  | "git-force-push"
  | "git-pull"
  | "git-discard"
  | "start-subagent"
  | "start-named-subagent"
  | "start-remote-subagent"
  | "resume-subagent"
  | "stop-subagent"
  | "message-agent"
  | "run-workflow"
  | "load-skill"
  | "create-worktree"
  | "enter-worktree"
  | "leave-worktree"
  | "remove-worktree"
  | "list-tasks"
  | "read-task-output"
  | "stop-task"
  | "schedule"
  | "unschedule"
  | "list-resources"
  | "read-agent-docs"
  | "look-up-code"
  | "use"
  | "use-with"
  | "undo";

/**
 * A value from the arguments, or a list of them.
 */
export type SummaryTerm = {
  /**
   * How the items are written.
   */
  form: TermForm;
  /**
   * The values. Hidden characters in them are not spelt out yet.
   */
  items: Array<string>;
  /**
   * How many further items were left out.
   */
  more: number;
};

/**
 * What a call does, coarsely enough to count the calls of a batch by it.
 */
export type SummaryVerb =
  "read" | "create" | "write" | "edit" | "move" | "delete" | "command" | "query" | "request" | "other";

/**
 * How the items of a term are written.
 */
export type TermForm = "path" | "name" | "text" | "formatted";

/**
 * A trial, and how it compares with history.
 */
export type TestResult = {
  trial: Trial;
  /**
   * Present if the call that was tried is the caller's recorded call, unchanged.
   */
  comparison: Comparison | null;
  /**
   * The agent's hook passes over this tool, so `trial` does not apply.
   */
  is_ungated: boolean;
};

/**
 * The window's colour scheme.
 */
export type Theme = "light" | "dark";

/**
 * How a tool differs from the definition that the user accepted.
 */
export type ToolChange = {
  /**
   * The accepted definition. Null for a tool that appeared later.
   */
  before: JsonValue | null;
  /**
   * The definition that the server gives now.
   */
  after: JsonValue;
  /**
   * Identifies the new definition when the user accepts it.
   */
  fingerprint: string;
};

/**
 * Why an entry of a tool list cannot be used.
 */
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
  /**
   * The skills that it found, the best match first.
   */
  skills?: Array<SkillHit>;
};

/**
 * A tool as its server describes it, with what Sayso takes it to do.
 */
export type ToolView = {
  /**
   * The name by which it is called.
   */
  name: string;
  /**
   * The server's description, or an empty string.
   */
  description: string;
  /**
   * The JSON Schema of its arguments.
   */
  schema: JsonValue;
  /**
   * What it does, after the user's corrections.
   */
  kind: Kind;
  /**
   * Whether an ordinary call of it is known to change nothing.
   */
  only_reads: boolean;
  /**
   * Its arguments, with the role of each.
   */
  arguments: Array<ArgumentView>;
  /**
   * How its definition has changed, until the user accepts that.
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

/**
 * How Sayso reaches a server.
 */
export type Transport =
  | {
      type: "stdio";
      /**
       * The program's name or path.
       */
      command: string;
      /**
       * The program's arguments, which may refer to variables as `${NAME}`.
       */
      args: Array<string>;
      /**
       * The working folder. The default is the home folder.
       */
      cwd: string | null;
    }
  | {
      type: "http";
      /**
       * The address of the MCP endpoint.
       */
      url: string;
    }
  | {
      type: "sse";
      /**
       * The address of the event stream.
       */
      url: string;
    }
  | {
      type: "folder";
      /**
       * The only folder that the server can reach.
       */
      path: string;
    };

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
  /**
   * What each rule made of the call. A [`Tester`] leaves this empty.
   */
  rules: Array<RuleCheck>;
};

/**
 * Why a server cannot be started or reached.
 */
export type Trouble =
  | {
      code: "not-found";
      /**
       * The program, with any secret masked.
       */
      command: string;
    }
  | {
      code: "no-variable";
      /**
       * The variable's name.
       */
      name: string;
    }
  | {
      code: "no-folder";
      /**
       * The folder's path.
       */
      path: string;
    }
  | {
      code: "cannot-start";
      /**
       * The cause, usually from the operating system.
       */
      detail: string;
    }
  | {
      code: "exited";
      /**
       * The exit code, if there was one.
       */
      status: number | null;
      /**
       * What the server wrote about it to its standard error.
       */
      detail: string;
    }
  | {
      code: "silent";
      /**
       * How long Sayso waited.
       */
      seconds: number;
    }
  | {
      code: "unreachable";
      /**
       * The underlying error.
       */
      detail: string;
    }
  | {
      code: "protocol";
      /**
       * The underlying error.
       */
      detail: string;
    }
  | { code: "sign-in" }
  | { code: "token-rejected" }
  | {
      code: "cannot-confine";
      /**
       * Why confinement failed.
       */
      cause: ConfineError;
    }
  | {
      code: "cannot-fetch";
      /**
       * The last output of the package manager.
       */
      detail: string;
    }
  | {
      code: "forbidden";
      /**
       * What the policy objects to.
       */
      cause: Forbidden;
    };

/**
 * Whether a chat is working on the user's last message.
 */
export type Turn = "idle" | "running" | "waiting";

/**
 * What became of each file in an undo.
 */
export type UndoReport = {
  /**
   * The undo's own id in History, by which it can be undone. It is absent if no file was touched.
   */
  call_id: string | null;
  /**
   * In the order of their paths.
   */
  files: Array<UndoneFile>;
  /**
   * What the snapshots do not cover. Its list of files is empty.
   */
  notes: Changes;
};

/**
 * What an undo does with a file.
 */
export type UndoResult = "restored" | "removed" | "moved-back" | "unchanged" | "skipped";

/**
 * Whether files are saved before calls change them, and how much is kept.
 */
export type UndoSettings = {
  /**
   * Whether new snapshots are saved. `SAYSO_UNDO=off` overrides this for one process.
   */
  enabled: boolean;
  /**
   * How much of the disk the snapshots may take, in MiB.
   */
  budget_mib: number;
  /**
   * For how many days a snapshot is kept.
   */
  keep_days: number;
};

/**
 * How much of what a call does can be undone. It displays as an English sentence.
 */
export type Undoable =
  | { extent: "fully" }
  | { extent: "except-git-and-caches" }
  | { extent: "in-project" }
  | { extent: "files-only" }
  | {
      extent: "no";
      /**
       * What stands in the way.
       */
      obstacle: Obstacle;
    };

/**
 * One file of an undo. It is a line of `sayso undo --json`.
 */
export type UndoneFile = {
  /**
   * Its absolute path.
   */
  path: string;
  /**
   * What became of it.
   */
  result: UndoResult;
  /**
   * Where it was moved back to.
   */
  to: string | null;
  /**
   * Why it was skipped.
   */
  skip: Skip | null;
  /**
   * Whether it was skipped, but its latest changes were undone.
   */
  is_partly_undone: boolean;
  /**
   * Whether it was a hard link, and is now a file of its own.
   */
  lost_hard_link: boolean;
};

/**
 * The tokens that one request took.
 */
export type Usage = {
  /**
   * Tokens that the model read, including those from the provider's cache.
   */
  input: number;
  /**
   * Tokens that the model wrote, including its reasoning.
   */
  output: number;
};

/**
 * The result of checking the record against its hash chain.
 */
export type Verification = {
  /**
   * The length of the chain.
   */
  entries: number;
  /**
   * The last entry's hash. Kept elsewhere, it shows whether the whole chain was rewritten.
   */
  head: string;
  /**
   * Up to a hundred mismatches. The record verifies if there are none.
   */
  flaws: Array<Flaw>;
};

/**
 * A rule that is valid, but probably does not do what its author meant.
 */
export type Warning = {
  /**
   * The rule's place in the list, from 0.
   */
  position: number;
  /**
   * The rule's name.
   */
  rule: string;
  /**
   * What is wrong with it.
   */
  kind: WarningKind;
};

/**
 * What a [`Warning`] is about. It displays as the rest of a sentence about the rule.
 */
export type WarningKind =
  | {
      code: "shadowed";
      /**
       * The name of the earlier rule.
       */
      by: string;
    }
  | { code: "no-tool" }
  | {
      code: "no-argument";
      /**
       * The key of the condition.
       */
      key: string;
    }
  | { code: "waives-own-data" }
  | {
      code: "odd-character";
      /**
       * What sort of character it is.
       */
      character: Oddity;
      /**
       * Its code point, such as `U+00A0`.
       */
      point: string;
    }
  | {
      code: "partly-hidden";
      /**
       * The name of the allow rule.
       */
      by: string;
    }
  | {
      code: "exception";
      /**
       * The name of the first such allow rule.
       */
      by: string;
    }
  | {
      code: "path-not-expanded";
      /**
       * The text.
       */
      path: string;
    }
  | {
      code: "folder-not-expanded";
      /**
       * The folder as it is written.
       */
      path: string;
    }
  | {
      code: "folder-itself";
      /**
       * The folder, as the rule writes it.
       */
      path: string;
    };

/**
 * A call or an approval, with the values in its arguments that have a role.
 */
export type WithRoles<T> = {
  roles: Array<RoleValue>;
  /**
   * The commands of its command lines that a rule could name, the riskiest first.
   */
  commands: Array<string>;
  /**
   * The first words of the riskiest command, for a rule that denies it or asks about it.
   */
  prefix: string | null;
} & T;

/**
 * Why a file's content is not shown.
 */
export type Withheld = "secret" | "private" | "binary" | "too-large" | "no-copy" | "invisible";

export type Commands = {
  chats: { payload: undefined; result: Array<Chat> };
  search_chats: { payload: { text: string }; result: Array<SearchHit> };
  conversation: { payload: { chat_id: string; limit: number; after: number | null }; result: Conversation };
  find_in_chat: { payload: { chat_id: string; text: string }; result: Array<PieceMatches> };
  new_chat: { payload: { options: ChatOptions }; result: Chat };
  start_tour: { payload: { language: Language }; result: Chat };
  rename_chat: { payload: { chat_id: string; title: string }; result: null };
  set_chat_options: { payload: { chat_id: string; options: ChatOptions }; result: null };
  delete_chat: { payload: { chat_id: string }; result: null };
  draft: { payload: { chat_id: string | null }; result: string };
  save_draft: { payload: { chat_id: string | null; text: string }; result: null };
  draft_files: { payload: { chat_id: string | null }; result: Array<Attachment> };
  attachment_text: { payload: { attachment: Attachment }; result: string | null };
  save_draft_files: { payload: { chat_id: string | null; files: Array<Attachment> }; result: null };
  pin_chat: { payload: { chat_id: string; pinned: boolean }; result: null };
  title_chat: { payload: { chat_id: string }; result: null };
  send: { payload: { chat_id: string; draft: Draft }; result: null };
  edit: { payload: { chat_id: string; message_id: number; draft: Draft }; result: null };
  regenerate: { payload: { chat_id: string; message_id: number }; result: null };
  show_message: { payload: { chat_id: string; message_id: number }; result: number };
  resume: { payload: { chat_id: string }; result: null };
  stop: { payload: { chat_id: string }; result: null };
  projects: { payload: undefined; result: Array<Project> };
  save_project: { payload: { project: Project }; result: string };
  delete_project: { payload: { id: string }; result: null };
  agents_file: { payload: { folder: string }; result: string | null };
  skills: { payload: undefined; result: Array<Skill> };
  find_skills: { payload: { folder: string | null }; result: Array<FoundSkill> };
  add_skills: { payload: { folders: Array<string> }; result: Array<FoundSkill> };
  review_skill: { payload: { name: string }; result: SkillReview };
  accept_skill: { payload: { name: string; digest: string }; result: null };
  remove_skill: { payload: { name: string }; result: null };
  approvals: { payload: { reveal: boolean }; result: Array<WithRoles<Approval>> };
  approve: { payload: { call_id: string; digest: string | null }; result: Call };
  deny: { payload: { call_id: string; reason: string | null }; result: Call };
  approve_all: { payload: { calls: Array<ShownCall> }; result: null };
  deny_all: { payload: { call_ids: Array<string>; reason: string | null }; result: null };
  deny_and_stop: { payload: { call_id: string; reason: string | null }; result: Call };
  always_deny: { payload: { call_id: string }; result: null };
  preview: { payload: { call_id: string; reveal: boolean }; result: Preview };
  try_edit: { payload: { call_id: string; arguments: string }; result: Decision };
  approve_edited: {
    payload: { call_id: string; arguments: string; shown: Decision; digest: string | null };
    result: Call;
  };
  remember: {
    payload: { call_id: string; scope: Scope; span: Span; digest: string | null; also_approve: Array<string> | null };
    result: Call;
  };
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
  changed_files: { payload: { selection: Selection }; result: Changes };
  changed_in_turn: { payload: { chat_id: string; message_id: number }; result: Changes };
  changed_file_count: { payload: { selection: Selection }; result: number };
  compare_file: { payload: { selection: Selection; path: string }; result: FileComparison };
  output_file: { payload: { selection: Selection; path: string }; result: OutputFile };
  undo: { payload: { selection: Selection; paths: Array<string>; force: boolean }; result: UndoReport };
  created_protected: { payload: { call_id: string }; result: Array<string> };
  remove_created: { payload: { call_id: string }; result: Array<string> };
  remove_snapshots: { payload: undefined; result: null };
  rules: { payload: undefined; result: Rules };
  save_rules: { payload: { document: PolicyDocument; revision: number }; result: null };
  with_preset: { payload: { document: PolicyDocument; preset: PresetName }; result: PolicyDocument };
  with_rule: { payload: { document: PolicyDocument; rule: Rule }; result: PolicyDocument };
  rule_warnings: { payload: { document: PolicyDocument }; result: Array<Warning> };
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
  test_call: { payload: { server: string; tool: string; arguments: string; caller: Caller }; result: TestResult };
  servers: { payload: undefined; result: Array<ServerView> };
  server_log: { payload: { name: string }; result: Array<string> };
  add_server: { payload: { draft: ServerDraft }; result: null };
  gallery: { payload: undefined; result: Array<ServerForm> };
  server_form: { payload: { source: FormSource }; result: ServerForm };
  server_plan: { payload: { answers: FormAnswers }; result: ServerPlan };
  add_from_form: { payload: { answers: FormAnswers; name: string; confined: Grants | null }; result: null };
  add_to_projects: { payload: { server: string; project_ids: Array<string> }; result: null };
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
  grant_warnings: { payload: { draft: ServerDraft }; result: Array<GrantWarning> };
  allow_hosts: { payload: { name: string; hosts: Array<string>; once: boolean }; result: null };
  work_in_folder: { payload: { choice: FolderChoice }; result: string };
  confine_server: { payload: { name: string; grants: Grants | null }; result: null };
  hooks: { payload: undefined; result: Array<HookStatus> };
  apps: { payload: undefined; result: Array<AppStatus> };
  last_calls: { payload: { clients: Array<string> }; result: Array<WithRoles<Call>> };
  set_hook: { payload: { agent: Agent; wanted: boolean }; result: string };
  install_hook: { payload: { agent: Agent; defer: boolean }; result: string };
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
  disk_use: { payload: undefined; result: DiskUse };
  remove_backups: { payload: undefined; result: null };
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
  save_text: { payload: { name: string; text: string }; result: boolean };
  save_image: { payload: { name: string; data: string }; result: boolean };
  save_output: { payload: { selection: Selection; path: string }; result: boolean };
  open_output: { payload: { selection: Selection; path: string }; result: boolean };
  show_output: { payload: { selection: Selection; path: string }; result: boolean };
  open_preview: { payload: { title: string; notice: string; html: string }; result: null };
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
  config_status: { payload: { path: string }; result: ConfigStatus };
  toggle_guards: {
    payload: { path: string; ids: Array<string>; confined: { [key in string]: Grants } };
    result: string;
  };
  choose_folder: { payload: undefined; result: string | null };
  open_link: { payload: { url: string }; result: null };
  notify: { payload: { title: string; body: string }; result: boolean };
  zoom: { payload: { percent: number }; result: null };
  home_folder: { payload: undefined; result: string | null };
  path_exists: { payload: { path: string }; result: boolean };
  has_tray: { payload: undefined; result: boolean };
  show_tray: { payload: { labels: TrayLabels | null }; result: null };
  starts_at_login: { payload: undefined; result: boolean };
  start_at_login: { payload: { on: boolean }; result: null };
};
