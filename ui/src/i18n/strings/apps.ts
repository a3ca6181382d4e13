export const apps = {
  "apps.intro": [
    "When you guard an app, its tool calls go through Sayso before they run. Your rules apply to them, Sayso asks you when one needs approval, and they appear in History.",
    "アプリを保護すると、そのツール呼び出しは実行前に Sayso を経由します。ルールが適用され、必要なときは Sayso が承認を求め、履歴にも残ります。",
  ],
  "apps.pick": ["Open a config file…", "設定ファイルを開く…"],
  "apps.empty": ["No supported apps found", "対応するアプリが見つかりません"],
  "apps.emptyHint": [
    "Set up a supported app and come back, or open the config file of any app that uses MCP servers.",
    "対応するアプリを設定してからこの画面に戻るか、MCP サーバーを使うアプリの設定ファイルを開いてください。",
  ],
  "apps.notFound": [
    "Sayso also supports {{apps}}, but found no settings for them on this computer.",
    "{{apps}} にも対応していますが、このコンピューターには設定が見つかりませんでした。",
  ],
  "apps.notFound_one": [
    "Sayso also supports {{apps}}, but found no settings for it on this computer.",
    "{{apps}} にも対応していますが、このコンピューターには設定が見つかりませんでした。",
  ],
  "apps.supported": ["Sayso supports {{apps}}.", "{{apps}} に対応しています。"],
  "apps.lastCall": ["Last call ({{time}}): {{summary}}", "最後の呼び出し（{{time}}）: {{summary}}"],
  "apps.attention": ["A guarded app needs attention", "保護しているアプリに対応が必要です"],
  "apps.details": ["Details", "詳細"],
  "apps.hook": ["Hook", "フック"],
  "apps.hookHint": [
    "The hook makes the agent check with Sayso before it runs a command, edits a file or calls an MCP server.",
    "フックがあると、エージェントはコマンドの実行、ファイルの編集、MCP サーバーの呼び出しの前に Sayso に問い合わせます。",
  ],
  "apps.noServersInFile": ["This file lists no MCP servers.", "このファイルに MCP サーバーはありません。"],
  "apps.inProject": ["Project: {{project}}", "プロジェクト: {{project}}"],

  "appState.guarded": ["Guarded", "保護中"],
  "appState.servers": ["MCP servers guarded", "MCP サーバーを保護中"],
  "appState.partly": ["Partly guarded", "一部のみ保護"],
  "appState.unguarded": ["Not guarded", "未保護"],
  "appState.unreadable": ["Cannot read config", "設定を読み取れません"],
  "appState.byHook": ["Guarded by the hook", "フックで保護中"],
  "appState.broken": ["Needs attention", "対応が必要"],

  "coverage.hook": [
    "Its commands, file edits and MCP calls go through Sayso.",
    "コマンド、ファイルの編集、MCP の呼び出しが Sayso を経由します。",
  ],
  "coverage.limit.claude-code": [
    "Files that you add to a prompt with @ do not.",
    "プロンプトに @ で追加したファイルは対象外です。",
  ],
  "coverage.limit.codex": [
    "What it types into a program that is already running does not.",
    "実行中のプログラムへの入力は対象外です。",
  ],
  "coverage.limit.gemini": [
    "Files that you add to a prompt with @ do not. It is guarded only in folders that it trusts.",
    "プロンプトに @ で追加したファイルは対象外です。保護されるのは、Gemini CLI が信頼しているフォルダーだけです。",
  ],
  "coverage.onlyServers": [
    "Sayso cannot guard the tools that are built into this app, such as its commands and file edits.",
    "コマンドやファイルの編集など、このアプリに内蔵されたツールは保護できません。",
  ],
  "coverage.servers": [
    "Calls to the servers {{names}} go through Sayso.",
    "サーバー{{names}}への呼び出しは Sayso を経由します。",
  ],
  "coverage.servers_one": [
    "Calls to the server {{names}} go through Sayso.",
    "サーバー{{names}}への呼び出しは Sayso を経由します。",
  ],
  "coverage.name": ["“{{name}}”", "「{{name}}」"],
  "coverage.nothing": ["None of its calls go through Sayso.", "呼び出しは Sayso を経由していません。"],
  "coverage.noServers": [
    "It has no MCP servers to guard. Add one in the app, then come back.",
    "保護できる MCP サーバーがありません。アプリでサーバーを追加してから、この画面に戻ってください。",
  ],
  "coverage.builtInTools": [
    "Tools that are built into the app do not go through Sayso.",
    "アプリに内蔵されたツールは Sayso を経由しません。",
  ],

  "gap.noHook": [
    "Its own tools, such as commands and file edits, are not guarded.",
    "コマンドやファイルの編集など、エージェント自身のツールは保護されていません。",
  ],
  "gap.more": [
    "There are {{count}} more problems. Run diagnostics in Settings to see them all.",
    "ほかに {{count}} 件の問題があります。すべてを見るには、「設定」で診断を実行してください。",
  ],
  "gap.servers": ["The servers {{names}} are not guarded.", "サーバー{{names}}は保護されていません。"],
  "gap.servers_one": ["The server {{names}} is not guarded.", "サーバー{{names}}は保護されていません。"],
  "gap.cannotGuard": [
    "Sayso cannot guard the server “{{name}}”. {{cause}}",
    "サーバー「{{name}}」は保護できません。{{cause}}",
  ],
  "gap.theServer": ["The server “{{name}}”", "サーバー「{{name}}」"],
  "gap.proxy-gone": [
    "{{subject}} is set to run {{program}}, which no longer exists. Stop guarding it, then guard it again.",
    "{{subject}}は {{program}} を実行する設定ですが、そのファイルがありません。保護を解除してから、もう一度保護してください。",
  ],
  "gap.other-data": [
    "{{subject}} follows the rules in {{folder}} instead of your rules. Stop guarding it, then guard it again.",
    "{{subject}}は、あなたのルールではなく {{folder}} のルールに従います。保護を解除してから、もう一度保護してください。",
  ],
  "gap.no-data-folder": [
    "{{subject}} is not told where Sayso's data is, so it may follow other rules. Stop guarding it, then guard it again.",
    "{{subject}}には Sayso のデータの場所が指定されていないため、別のルールに従う可能性があります。保護を解除してから、もう一度保護してください。",
  ],
  "gap.ownPolicy": [
    "{{subject}} follows its own policy file instead of your rules. To change that, stop guarding it, then guard it again.",
    "{{subject}}は、あなたのルールではなく専用のポリシーファイルに従います。これを変えるには、保護を解除してから、もう一度保護してください。",
  ],
  "gap.unreadable": [
    "Sayso cannot check {{path}}. Fix the problem below, then come back to this window.",
    "{{path}} を確認できません。次の問題を解決してから、このウィンドウに戻ってください。",
  ],

  "guard.start": ["Guard…", "保護…"],
  "guard.finish": ["Guard the rest…", "残りを保護…"],
  "guard.stop": ["Stop guarding…", "保護を解除…"],
  "guard.startTitle": ["Guard {{app}}", "{{app}} を保護"],
  "guard.stopTitle": ["Stop guarding {{app}}", "{{app}} の保護を解除"],
  "guard.startHint": [
    "Sayso will make these changes to the app's settings. It keeps a backup of each file, and you can undo this at any time.",
    "アプリの設定を次のように変更します。各ファイルのバックアップを残し、いつでも元に戻せます。",
  ],
  "guard.stopHint": [
    "Sayso will make these changes to the app's settings. Your rules will no longer apply to these calls.",
    "アプリの設定を次のように変更します。対象の呼び出しには、ルールが適用されなくなります。",
  ],
  "guard.confirmStart": ["Guard", "保護する"],
  "guard.confirmStop": ["Stop guarding", "保護を解除"],
  "guard.addHook": ["Add Sayso's hook", "Sayso のフックを追加"],
  "guard.removeHook": ["Remove Sayso's hook", "Sayso のフックを削除"],
  "guard.hookEvents": [
    "The agent will run this command to check each call with Sayso (on {{events}}). Your other hooks are not changed.",
    "エージェントはこのコマンドを実行して、各呼び出しを Sayso に問い合わせます（{{events}}）。ほかのフックは変更されません。",
  ],
  "guard.otherHooks": ["Your other hooks are not changed.", "ほかのフックは変更されません。"],
  "guard.trust": [
    "Codex ignores a new or changed hook until you trust it. Afterwards, enter /hooks in Codex and trust Sayso's hooks.",
    "Codex は、信頼されるまで新しいフックや変更されたフックを実行しません。変更後に Codex で /hooks と入力し、Sayso のフックを信頼してください。",
  ],
  "guard.addProxy": ["Send calls to “{{name}}” through Sayso", "「{{name}}」への呼び出しを Sayso 経由にする"],
  "guard.removeProxy": ["Send calls to “{{name}}” directly", "「{{name}}」を直接呼び出す設定に戻す"],
  "guard.projectServer": [
    "This server belongs to a project, whose config may be shared with other people. The hook covers its calls without this change.",
    "これはプロジェクトのサーバーで、設定をほかの人と共有している可能性があります。この変更をしなくても、呼び出しはフックで保護されます。",
  ],
  "guard.before": ["Now", "現在"],
  "guard.after": ["After", "変更後"],
  "guard.signIn": [
    "The app's sign-in to this server is not carried over. If the server needs one, start the app once, then sign in on Sayso's Servers screen.",
    "このサーバーへのサインインは引き継がれません。必要な場合は、アプリを一度起動してから、Sayso の「サーバー」画面でサインインしてください。",
  ],
  "guard.done": [
    "Restart {{app}} for the change to take effect.",
    "変更を反映するには、{{app}} を再起動してください。",
  ],
  "guard.doneFile": [
    "Restart the app that uses this file for the change to take effect.",
    "変更を反映するには、このファイルを使うアプリを再起動してください。",
  ],
  "guard.backup": ["Backup: {{path}}", "バックアップ: {{path}}"],
} as const;
