export const decisions = {
  "action.allow": ["Allow", "許可"],
  "action.ask": ["Ask", "確認"],
  "action.deny": ["Deny", "拒否"],

  "kind.read": ["Read", "読み取り"],
  "kind.write": ["Write", "書き込み"],
  "kind.command": ["Command", "コマンド"],
  "kind.database": ["Database", "データベース"],
  "kind.network": ["Network", "ネットワーク"],
  "kind.other": ["Other", "その他"],

  "role.path": ["Path", "パス"],
  "role.url": ["URL", "URL"],
  "role.command": ["Command", "コマンド"],
  "role.sql": ["SQL", "SQL"],
  "role.none": ["Plain data", "通常のデータ"],

  "reason.unknown-tool": ["There is no such tool.", "そのようなツールはありません。"],
  "reason.malformed": ["The arguments are not valid JSON.", "引数が正しい JSON ではありません。"],
  "reason.too-large": [
    "The arguments are over {{mebibytes}} MiB or nested over {{depth}} deep.",
    "引数が {{mebibytes}} MiB、または深さ {{depth}} を超えています。",
  ],
  "reason.schema": [
    "The arguments do not fit the tool's schema: {{problems}}",
    "引数がツールのスキーマに合いません: {{problems}}",
  ],
  "reason.broken-schema": [
    "The tool's own schema is not valid ({{detail}}). A rule can switch validation off for it.",
    "ツールのスキーマ自体が不正です（{{detail}}）。ルールで検証をオフにできます。",
  ],
  "reason.broken-policy": [
    "The stored rules cannot be read ({{detail}}), so nothing runs until you save new ones.",
    "保存されたルールを読めません（{{detail}}）。新しく保存するまで何も実行されません。",
  ],
  "reason.safeguard": [
    "{{hazard}}: {{subject}} (safeguard {{safeguard}})",
    "{{hazard}}: {{subject}}（セーフガード {{safeguard}}）",
  ],
  "reason.rule.allow": ["The rule “{{rule}}” allows this.", "ルール「{{rule}}」で許可されています。"],
  "reason.rule.ask": ["The rule “{{rule}}” says to ask.", "ルール「{{rule}}」により確認します。"],
  "reason.rule.deny": ["The rule “{{rule}}” denies this.", "ルール「{{rule}}」で拒否されます。"],
  "reason.default.allow": [
    "No rule matches, and the default is to allow.",
    "一致するルールがなく、既定の動作は許可です。",
  ],
  "reason.default.ask": ["No rule matches, so Sayso asks.", "一致するルールがないため確認します。"],
  "reason.default.deny": [
    "No rule matches, and the default is to deny.",
    "一致するルールがなく、既定の動作は拒否です。",
  ],
  "reason.remembered": ["A remembered approval covers this: {{scope}}", "記憶した承認の範囲内です: {{scope}}"],
  "reason.undecidable": [
    "The rule “{{rule}}” may apply, but {{key}} cannot be checked: {{doubt}}",
    "ルール「{{rule}}」が当てはまる可能性がありますが、{{key}} を判定できません。{{doubt}}",
  ],
  "reason.tool-changed": [
    "This tool is new or has changed. Review it under Servers.",
    "このツールは新しいか、変更されています。サーバー画面で確認してください。",
  ],
  "reason.server-changed": [
    "The server was replaced or its settings were changed since this call was made.",
    "この呼び出しの後に、サーバーが置き換えられたか、設定が変更されました。",
  ],
  "reason.ask-everything": ["This chat is set to ask for everything.", "このチャットは「すべて確認する」設定です。"],
  "reason.may-have-run": [
    "The same call was sent before and its outcome is unknown, so it may already have happened.",
    "同じ呼び出しが以前に送られ、結果が不明です。すでに実行されたかもしれません。",
  ],
  "reason.already-ran": [
    "This tool already ran in the version of the chat that this one replaces.",
    "このツールは、チャットの元の版ですでに実行されています。",
  ],
  "reason.repeating": ["The model keeps making this same call.", "モデルが同じ呼び出しを繰り返しています。"],
  "reason.limit": [
    "The rule “{{rule}}” allows {{calls}} calls in {{per}}. There is room again in {{wait_seconds}} s.",
    "ルール「{{rule}}」の上限は {{per}}に {{calls}} 回です。あと {{wait_seconds}} 秒で空きます。",
  ],
  "reason.not-gated": [
    "Reading a resource is recorded, but rules do not apply to it.",
    "リソースの読み取りは記録されますが、ルールは適用されません。",
  ],
  "reason.combined": [
    "Each command in this line is allowed by {{sources}}.",
    "この行の各コマンドは、{{sources}}で許可されています。",
  ],
  "reason.combined.rule": ["the rule “{{rule}}”", "ルール「{{rule}}」"],
  "reason.combined.remembered": ["a remembered approval", "記憶した承認"],
  "reason.left-to-agent": [
    "It was left to the agent's own permissions.",
    "エージェント自身の権限設定に委ねられました。",
  ],
  "reason.managed": ["Managed policy: {{reason}}", "管理ポリシー: {{reason}}"],

  "doubt.relative-path": [
    "the path is relative, and the server has no base folder set.",
    "相対パスですが、サーバーの基準フォルダーが未設定です。",
  ],
  "doubt.unparsable": ["the text does not parse.", "テキストを解析できません。"],
  "doubt.dynamic": ["the command is only known when it runs.", "コマンドは実行時にしか決まりません。"],
  "doubt.wrong-type": ["the value has the wrong type.", "値の型が違います。"],
  "doubt.regex-budget": ["the regex took too long.", "正規表現の処理が上限を超えました。"],
  "doubt.no-project": [
    "the server has no base folder that could be a project.",
    "サーバーに、プロジェクトとみなせる基準フォルダーがありません。",
  ],
  "doubt.may-reach": ["the call may reach that folder.", "呼び出しがそのフォルダーに届く可能性があります。"],

  "hazard.data-folder": ["Reaches into Sayso's data folder", "Sayso のデータフォルダーに触れます"],
  "hazard.above-data-folder": [
    "Moves or removes a folder that holds Sayso's data",
    "Sayso のデータを含むフォルダーを移動または削除します",
  ],
  "hazard.policy-file": ["Changes the policy file in force", "使用中のポリシーファイルを変更します"],
  "hazard.credentials": ["Touches a private key or credentials", "秘密鍵や認証情報に触れます"],
  "hazard.system-path": ["Changes a system file", "システムファイルを変更します"],
  "hazard.vital-folder": ["Removes a home or system folder", "ホームまたはシステムのフォルダーを削除します"],
  "hazard.disk": ["Formats or overwrites a disk", "ディスクを初期化または上書きします"],
  "hazard.fork-bomb": ["Is a fork bomb", "フォーク爆弾です"],
  "hazard.always-true": ["Has an OR that is always true", "常に真になる OR があります"],
  "hazard.stacked": ["Has a changing statement behind a query", "クエリの後ろに変更文が続いています"],
  "hazard.secret-file": ["Touches a file that usually holds secrets", "秘密情報を含むことの多いファイルに触れます"],
  "hazard.recursive-removal": ["Removes files recursively", "ファイルを再帰的に削除します"],
  "hazard.runs-download": ["Runs a download as a script", "ダウンロードした内容をスクリプトとして実行します"],
  "hazard.force-push": [
    "Force-pushes, which can discard others' commits",
    "強制プッシュで他の人のコミットが失われるおそれがあります",
  ],
  "hazard.hard-reset": ["Discards uncommitted work", "未コミットの作業を破棄します"],
  "hazard.elevated": ["Runs with another user's rights", "別のユーザーの権限で実行します"],
  "hazard.unreadable-command": ["Cannot be read for certain", "コマンドを確実には解析できません"],
  "hazard.drops": ["Drops or empties something in the database", "データベースの内容を削除するか空にします"],
  "hazard.every-row": ["Changes every row of a table", "テーブルのすべての行を変更します"],
  "hazard.unreadable-sql": ["Is too large to check", "大きすぎて検査できません"],
  "hazard.sends-data": [
    "Can send data out, after this chat took in outside content and read private data",
    "外部の内容を取り込み、非公開のデータを読んだ後に、データを外へ送れます",
  ],
  "hazard.drops-branch": ["Throws away a branch, a stash or history", "ブランチ、スタッシュ、または履歴を破棄します"],
  "hazard.drops-data": ["Throws away a database or a volume", "データベースまたはボリュームを破棄します"],
  "hazard.drops-cloud": ["Deletes cloud resources", "クラウドのリソースを削除します"],
  "hazard.searches-secrets": [
    "Reads through a folder that holds keys or Sayso's data",
    "鍵や Sayso のデータを含むフォルダー全体を読みます",
  ],
  "hazard.wrong-folder": [
    "Reaches a protected place if a cd before it has no effect",
    "手前の cd が効かなかった場合、保護された場所に届きます",
  ],
  "hazard.hidden-file": [
    "Touches a hidden file in a home folder, where programs keep their secrets",
    "プログラムが秘密情報を保存する、ホームフォルダー内の隠しファイルに触れます",
  ],
  "hazard.maybe-data-folder": [
    "Is Sayso's data folder, if it starts from the home folder",
    "ホームフォルダーが起点なら、Sayso のデータフォルダーです",
  ],
  "hazard.own-command": [
    "Answers a call, or changes Sayso's rules, servers or guards",
    "呼び出しに回答するか、Sayso のルール、サーバー、保護を変更します",
  ],
  "hazard.guard-config": ["Changes a guarded app's hooks or servers", "保護中のアプリのフックやサーバーを変更します"],

  "safeguard.own-data": ["Sayso's own data", "Sayso 自身のデータ"],
  "safeguard.credentials": ["Private keys and cloud credentials", "秘密鍵とクラウドの認証情報"],
  "safeguard.system-paths": ["Changes to system folders", "システムフォルダーの変更"],
  "safeguard.destructive-command": [
    "Wiping a home, a system folder or a disk",
    "ホーム、システムフォルダー、ディスクの消去",
  ],
  "safeguard.sql-injection": ["SQL that looks injected", "インジェクションが疑われる SQL"],
  "safeguard.secret-files": [
    ".env and .pem files, and hidden files in the home folder",
    ".env や .pem、ホームフォルダー内の隠しファイル",
  ],
  "safeguard.risky-command": ["Recursive removal, sudo, force push", "再帰的な削除、sudo、強制プッシュ"],
  "safeguard.risky-sql": ["DROP, or changing every row", "DROP や全行の変更"],
  "safeguard.data-flow": ["Sending data out after reading outside content", "外部の内容を読んだ後のデータ送信"],
} as const;
