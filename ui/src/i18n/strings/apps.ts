export const apps = {
  "guard.title": ["Guard another app", "ほかのアプリを保護"],
  "guard.hint": [
    "Sayso stands between the app and its server, so your rules, approvals and history cover its calls too. Restart the app afterwards.",
    "Sayso がアプリとサーバーの間に入り、その呼び出しにもルール、承認、履歴を適用します。変更後はアプリを再起動してください。",
  ],
  "guard.on": ["Guard…", "保護する…"],
  "guard.off": ["Undo…", "元に戻す…"],
  "guard.guarded": ["Guarded", "保護中"],
  "guard.confirm": ["Change the file", "ファイルを変更"],
  "guard.before": ["Now", "現在"],
  "guard.after": ["After the change", "変更後"],
  "guard.backup": [
    "The file was changed. The old one is kept as {{backup}}",
    "ファイルを変更しました。元のファイルは {{backup}} に残してあります。",
  ],
  "guard.explain": [
    "Another app runs this server behind Sayso's proxy.",
    "このサーバーは、ほかのアプリが Sayso のプロキシ経由で実行しています。",
  ],
  "guard.noApps": [
    "No app that Sayso knows has a list of servers here. If yours is elsewhere, open its file.",
    "対応するアプリのサーバー設定が見つかりません。別の場所にある場合は、そのファイルを開いてください。",
  ],
  "guard.noServers": ["It has no servers.", "サーバーがありません。"],
  "guard.notGuarded": ["Not guarded", "未保護"],
  "guard.all": ["Guard all…", "すべて保護…"],
  "guard.picked": ["Your file", "選んだファイル"],
  "guard.signIn": [
    "The app's own sign-in is not carried over. If the server needs one, start the app once, and then sign in under Servers.",
    "アプリのサインインは引き継がれません。必要な場合は、アプリを一度起動してから「サーバー」でサインインしてください。",
  ],
  "guard.confined": ["Guarded and confined", "保護・隔離中"],

  "flaw.no-name": ["it has no name", "名前がありません"],
  "flaw.name-taken": ["an earlier tool has its name", "同じ名前のツールが先にあります"],
  "flaw.schema": ["its schema is not an object", "スキーマがオブジェクトではありません"],

  "hook.title": ["Coding agents' own tools", "コーディングエージェント自身のツール"],
  "hook.hint": [
    "A hook puts their shell and file tools under your rules.",
    "フックを入れると、シェルやファイルのツールにもルールが適用されます。",
  ],
  "hook.install": ["Add the hook…", "フックを追加…"],
  "hook.remove": ["Remove the hook…", "フックを削除…"],
  "hook.adds": [
    "This adds a command to {{path}}, on {{events}}. Other hooks stay.",
    "{{path}} の {{events}} に次のコマンドを追加します。ほかのフックは残ります。",
  ],
  "hook.removes": [
    "This removes a command from {{path}}. Other hooks stay.",
    "{{path}} から次のコマンドを削除します。ほかのフックは残ります。",
  ],
  "hook.trust": [
    "Codex skips the hook until you trust it there, under /hooks.",
    "Codex の /hooks で信頼するまで、このフックは実行されません。",
  ],
  "hook.switchedOff": ["Its settings switch all hooks off", "設定ですべてのフックが無効です"],
} as const;
