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

  "status.pending": ["Waiting", "承認待ち"],
  "status.approved": ["About to run", "実行待ち"],
  "status.running": ["Running", "実行中"],
  "status.denied": ["Denied", "拒否"],
  "status.cancelled": ["Cancelled", "キャンセル"],
  "status.expired": ["Expired", "期限切れ"],
  "status.succeeded": ["Done", "完了"],
  "status.failed": ["Failed", "失敗"],
  "status.outcome-unknown": ["Outcome unknown", "結果不明"],

  "decider.user.allow": ["Approved by you", "あなたが承認"],
  "decider.user.edited": ["Edited and approved by you", "あなたが編集して承認"],
  "decider.user.thenLeft": ["Approved by you, then the agent asked too", "あなたが承認後、エージェントも確認"],
  "decider.user.deny": ["Denied by you", "あなたが拒否"],
  "decider.rule.allow_one": ["Auto-approved by the rule {{rules}}", "ルール{{rules}}で自動承認"],
  "decider.rule.allow": ["Auto-approved by the rules {{rules}}", "ルール{{rules}}で自動承認"],
  "decider.rule.deny": ["Denied by the rule {{rules}}", "ルール{{rules}}で拒否"],
  "decider.ruleName": ["“{{rule}}”", "「{{rule}}」"],
  "decider.default.allow": ["Auto-approved by default", "既定の動作で自動承認"],
  "decider.default.deny": ["Denied by default", "既定の動作で拒否"],
  "decider.remembered": ["Auto-approved by a remembered approval", "記憶した承認で自動承認"],
  "decider.safeguard": ["Denied by a safeguard", "セーフガードで拒否"],
  "decider.limit": ["Denied by the limit of the rule {{rules}}", "ルール{{rules}}の回数制限で拒否"],
  "decider.managed": ["Denied by a managed policy", "管理ポリシーで拒否"],
  "decider.invalid": ["Denied because the call is not valid", "呼び出しが正しくないため拒否"],
  "decider.broken-policy": ["Denied because the rules cannot be read", "ルールを読み込めないため拒否"],
  "decider.refused-by-agent": ["Denied in the agent", "エージェント側で拒否"],
  "decider.left-to-agent": ["Left to the agent", "エージェントに判断を委任"],
  "decider.left-to-prompt": ["Left to the agent’s own prompt", "エージェント自身の確認画面に委任"],
  "decider.not-gated": ["No approval needed", "承認は不要"],
  "decider.waiting": ["Waiting for your approval", "あなたの承認待ち"],
  "decider.unreachable": ["Denied because Sayso could not ask you", "確認する手段がなかったため拒否"],
  "decider.cancelled": ["Cancelled before you decided", "承認前にキャンセル"],
  "decider.expired": ["Not approved in time", "時間内に承認されず"],
  "decider.failed": ["Failed before you decided", "承認前に失敗"],

  "reason.unknown-tool": ["The server has no tool with this name.", "この名前のツールはサーバーにありません。"],
  "reason.malformed": ["The arguments are not a valid JSON object.", "引数が正しい JSON オブジェクトではありません。"],
  "reason.too-large": [
    "The arguments are too large for Sayso to check. They can be up to {{mebibytes}} MiB, with up to {{depth}} levels of nesting.",
    "引数が大きすぎるため、Sayso は検査できません。上限は {{mebibytes}} MiB、入れ子は {{depth}} 階層までです。",
  ],
  "reason.schema": [
    "The arguments are not in the form that the tool expects: {{problems}}",
    "引数がツールの求める形式と合っていません: {{problems}}",
  ],
  "reason.broken-schema": [
    "Sayso cannot check the arguments, because the tool's schema is not valid ({{detail}}). To use the tool anyway, add a rule for it that turns validation off.",
    "ツールのスキーマが正しくないため、引数を検査できません（{{detail}}）。このまま使うには、検証をオフにするルールをこのツールに追加してください。",
  ],
  "reason.broken-policy": [
    "Sayso cannot read the saved rules ({{detail}}), so it denies every call. Open Rules and save valid ones.",
    "保存されたルールを読み込めないため（{{detail}}）、すべての呼び出しを拒否します。「ルール」画面で正しいルールを保存してください。",
  ],
  "reason.safeguard": [
    "{{hazard}}: {{subject}} (safeguard “{{safeguard}}”)",
    "{{hazard}}: {{subject}}（セーフガード「{{safeguard}}」）",
  ],
  "reason.rule.allow": ["The rule “{{rule}}” allows this call.", "ルール「{{rule}}」がこの呼び出しを許可しています。"],
  "reason.rule.ask": [
    "The rule “{{rule}}” requires your approval for this call.",
    "ルール「{{rule}}」により、この呼び出しには承認が必要です。",
  ],
  "reason.rule.deny": ["The rule “{{rule}}” denies this call.", "ルール「{{rule}}」がこの呼び出しを拒否しています。"],
  "reason.default.allow": [
    "No rule matches this call, and the default is to allow it.",
    "この呼び出しに一致するルールがないため、既定の動作で許可します。",
  ],
  "reason.default.ask": [
    "No rule matches this call, so Sayso asks first.",
    "この呼び出しに一致するルールがないため、実行前に確認します。",
  ],
  "reason.default.deny": [
    "No rule matches this call, and the default is to deny it.",
    "この呼び出しに一致するルールがないため、既定の動作で拒否します。",
  ],
  "reason.protected-path": [
    "No rule matches this call, because the path is protected: other programs may run code or take instructions from it.",
    "パスが保護対象のため、一致するルールがありません。ほかのプログラムがこの場所のコードを実行したり、指示を読み込んだりする可能性があります。",
  ],
  "reason.leaves-project": [
    "No rule matches this call, because the command changes to a folder that may be outside the project.",
    "コマンドがプロジェクト外の可能性があるフォルダーに移動するため、一致するルールがありません。",
  ],
  "reason.remembered": [
    "A remembered approval covers this call: {{scope}}",
    "この呼び出しは、記憶した承認の範囲内です: {{scope}}",
  ],
  "reason.undecidable": [
    "The rule “{{rule}}” might apply to this call. Sayso cannot check its condition on {{key}}, because {{doubt}}.",
    "ルール「{{rule}}」がこの呼び出しに当てはまる可能性があります。{{doubt}}ため、{{key}}の条件を判定できません。",
  ],
  "reason.tool-changed": [
    "This tool is new, or its server has changed its definition. You can review it under Servers.",
    "このツールは新しく追加されたか、サーバーによって定義が変更されています。内容は「サーバー」画面で確認できます。",
  ],
  "reason.server-changed": [
    "The server was replaced, or its settings changed, after this call was made.",
    "この呼び出しの後に、サーバーが置き換えられたか、設定が変更されました。",
  ],
  "reason.ask-everything": [
    "This chat is set to ask before every call.",
    "このチャットは、すべての呼び出しの前に確認する設定です。",
  ],
  "reason.may-have-run": [
    "The same call was sent earlier and no result came back. Running it again could make the same change twice.",
    "同じ呼び出しが以前にも送信されましたが、結果は返っていません。もう一度実行すると、同じ変更が二重に行われるおそれがあります。",
  ],
  "reason.already-ran": [
    "This tool already ran before you edited the message or regenerated the reply. Running it again could repeat that change.",
    "このツールは、メッセージの編集や応答の再生成の前にすでに実行されています。もう一度実行すると、同じ変更が繰り返されるおそれがあります。",
  ],
  "reason.repeating": [
    "The model has made this same call several times in a row, and may be stuck in a loop.",
    "モデルが同じ呼び出しを何度も続けています。ループに陥っている可能性があります。",
  ],
  "reason.limit": [
    "This call is over the limit of the rule “{{rule}}”, which is {{calls}} in {{per}}. The limit has room again in {{wait_seconds}} s.",
    "この呼び出しは、ルール「{{rule}}」の回数制限（{{per}}に {{calls}} 回）を超えています。{{wait_seconds}} 秒後に制限内に戻ります。",
  ],
  "reason.not-gated": [
    "This reads one of the server's resources, which is not a tool call. History lists it, but rules do not apply.",
    "これはサーバーのリソースの読み取りで、ツール呼び出しではありません。履歴には残りますが、ルールは適用されません。",
  ],
  "reason.combined": [
    "Each command in this line is allowed by {{sources}}.",
    "この行のコマンドはすべて、{{sources}}で許可されています。",
  ],
  "reason.combined.rule": ["the rule “{{rule}}”", "ルール「{{rule}}」"],
  "reason.combined.remembered": ["a remembered approval", "記憶した承認"],
  "reason.agent-asks": [
    "The agent's own permission settings ask about this call.",
    "エージェント自身の権限設定が、この呼び出しの確認を求めています。",
  ],
  "reason.escalated": [
    "The agent asks to run this call outside its sandbox.",
    "エージェントが、この呼び出しをサンドボックスの外で実行することを求めています。",
  ],
  "reason.left-to-agent": [
    "Sayso neither approved nor denied this call. It left the decision to the agent's own permission settings or prompt.",
    "Sayso はこの呼び出しを承認も拒否もせず、エージェント自身の権限設定または確認画面に判断を委ねました。",
  ],
  "reason.noRule": ["No rule matches this call.", "この呼び出しに一致するルールはありません。"],
  "reason.refused-by-agent": [
    "The call did not run, because it was denied at the agent's own prompt or by its permission settings.",
    "エージェント自身の確認画面または権限設定で拒否されたため、この呼び出しは実行されませんでした。",
  ],
  "reason.no-exit-code": [
    "The command ran, but the agent did not report whether it succeeded.",
    "コマンドは実行されましたが、成功したかどうかはエージェントから報告されませんでした。",
  ],
  "reason.in-background": [
    "The agent started this call in the background, and did not report how it ended.",
    "エージェントはこの呼び出しをバックグラウンドで開始しましたが、その結果は報告されませんでした。",
  ],
  "reason.managed": ["Managed policy: {{reason}}", "管理ポリシー: {{reason}}"],

  "prompt.escalated.now": [
    "{{agent}} wants to run this outside its sandbox.",
    "{{agent}} がサンドボックスの外での実行を求めています。",
  ],
  "prompt.escalated.past": [
    "{{agent}} asked to run this outside its sandbox.",
    "{{agent}} がサンドボックスの外での実行を求めました。",
  ],
  "prompt.access.now": [
    "If you approve, it runs with full access to your files and the network.",
    "承認すると、あなたのすべてのファイルとネットワークにアクセスできる状態で実行されます。",
  ],
  "prompt.access.past": [
    "A call there has full access to your files and the network.",
    "サンドボックスの外では、あなたのすべてのファイルとネットワークにアクセスできます。",
  ],
  "prompt.agent-asks.now": [
    "{{agent}}’s own permission settings ask before this call.",
    "{{agent}} 自身の権限設定により、この呼び出しには確認が必要です。",
  ],
  "prompt.agent-asks.past": [
    "{{agent}}’s own permission settings asked about this call.",
    "{{agent}} 自身の権限設定により、この呼び出しの確認が求められました。",
  ],
  "prompt.notRemembered": [
    "Sayso does not remember an approval to leave the sandbox. To stop being asked, choose “Create rule” on this call in History.",
    "サンドボックスの外での実行の承認は記憶されません。確認を省くには、履歴でこの呼び出しの「ルールを作成」を選んでください。",
  ],
  "prompt.reason": ["{{agent}}’s reason, in its own words", "{{agent}} 自身が述べた理由"],
  "prompt.noReason": ["{{agent}} gave no reason.", "{{agent}} は理由を示していません。"],

  // Each of these completes "reason.undecidable".
  "doubt.relative-path": [
    "the path is relative and the server has no base folder",
    "パスが相対パスで、サーバーの基準フォルダーが設定されていない",
  ],
  "doubt.unparsable": ["the command, URL or SQL cannot be parsed", "コマンド、URL、または SQL を解析できない"],
  "doubt.dynamic": ["part of the command is not known until it runs", "コマンドの一部が実行するまで決まらない"],
  "doubt.wrong-type": ["the value is not of the type that the condition tests", "値の型が条件と合わない"],
  "doubt.regex-budget": [
    "the regular expression takes too long on this text",
    "このテキストでは正規表現の処理に時間がかかりすぎる",
  ],
  "doubt.no-project": [
    "the server has no base folder that counts as a project",
    "プロジェクトとみなせる基準フォルダーがサーバーにない",
  ],
  "doubt.may-reach": [
    "a wildcard or a recursive command might reach a path that the rule names",
    "ワイルドカードや再帰的なコマンドがルールの対象のパスに及ぶかどうか分からない",
  ],

  // In "reason.safeguard", each of these is followed by the path, command or SQL that the safeguard found.
  "hazard.data-folder": [
    "This call accesses the folder where Sayso keeps its rules and history",
    "Sayso のルールや履歴があるフォルダーにアクセスします",
  ],
  "hazard.above-data-folder": [
    "This call moves or deletes a folder that contains Sayso's own data",
    "Sayso 自身のデータを含むフォルダーを移動または削除します",
  ],
  "hazard.policy-file": [
    "This call changes the policy file that Sayso is using",
    "Sayso が使用中のポリシーファイルを変更します",
  ],
  "hazard.credentials": ["This call accesses a private key or credentials", "秘密鍵または認証情報にアクセスします"],
  "hazard.system-path": [
    "This call changes a file or folder of the operating system",
    "OS のファイルまたはフォルダーを変更します",
  ],
  "hazard.vital-folder": [
    "This command deletes a home folder or a system folder",
    "ホームフォルダーまたはシステムフォルダーを削除します",
  ],
  "hazard.disk": [
    "This command formats, partitions or overwrites a disk",
    "ディスクのフォーマット、パーティション変更、または上書きを行います",
  ],
  "hazard.fork-bomb": [
    "This command is a fork bomb, which starts processes until the computer freezes",
    "コンピューターが止まるまでプロセスを増やし続けるコマンド（フォーク爆弾）です",
  ],
  "hazard.always-true": [
    "This SQL has an OR condition that is always true, which is a sign of SQL injection",
    "常に真になる OR 条件があり、SQL インジェクションが疑われます",
  ],
  "hazard.stacked": [
    "This SQL follows a query with a statement that makes changes, which is a sign of SQL injection",
    "クエリの後ろに変更を行う文が続いており、SQL インジェクションが疑われます",
  ],
  "hazard.secret-file": [
    "This call accesses a file that usually contains passwords or keys",
    "パスワードや鍵を含むことの多いファイルにアクセスします",
  ],
  "hazard.recursive-removal": [
    "This command deletes files recursively, including those in subfolders",
    "サブフォルダーの中も含めて、ファイルを再帰的に削除します",
  ],
  "hazard.runs-download": [
    "This command runs downloaded or decoded text as a script",
    "ダウンロードまたはデコードした内容をスクリプトとして実行します",
  ],
  "hazard.force-push": [
    "This command force-pushes, which can erase other people's commits",
    "強制プッシュにより、ほかの人のコミットが失われるおそれがあります",
  ],
  "hazard.hard-reset": ["This command discards changes that are not committed", "コミットしていない変更を破棄します"],
  "hazard.elevated": [
    "This command runs as an administrator or another user",
    "管理者または別のユーザーの権限で実行します",
  ],
  "hazard.unreadable-command": [
    "Sayso cannot fully parse this command, so it cannot tell what it does",
    "コマンドを完全には解析できないため、何を行うか判断できません",
  ],
  "hazard.drops": [
    "This SQL drops or empties a table or another part of the database",
    "テーブルなど、データベースの一部を削除するか空にします",
  ],
  "hazard.every-row": [
    "This SQL changes or deletes every row of a table",
    "テーブルのすべての行を変更または削除します",
  ],
  "hazard.unreadable-sql": ["This SQL is too large for Sayso to check", "SQL が大きすぎるため検査できません"],
  "hazard.sends-data": [
    "This call can send data off this computer, and untrusted text may be steering the model. Earlier in this chat, these tools read outside content and private data",
    "この呼び出しはデータを外部に送信でき、モデルが信頼できない文章に誘導されているおそれがあります。このチャットでは、次のツールが外部の内容と非公開のデータをすでに読んでいます",
  ],
  "hazard.drops-branch": [
    "This command deletes or replaces a git branch, a stash or commit history",
    "git のブランチ、スタッシュ、またはコミット履歴を削除するか置き換えます",
  ],
  "hazard.drops-data": [
    "This command deletes a database or a storage volume",
    "データベースまたはストレージのボリュームを削除します",
  ],
  "hazard.drops-cloud": ["This command deletes cloud resources", "クラウドのリソースを削除します"],
  "hazard.searches-secrets": [
    "This call searches a folder that can contain your keys or Sayso's own data",
    "鍵や Sayso 自身のデータを含む可能性のあるフォルダー全体を検索します",
  ],
  "hazard.wrong-folder": [
    "If an earlier “cd” in this line has no effect, the command reaches a protected file or folder",
    "この行の手前の cd が効かなかった場合、保護されたファイルやフォルダーに影響します",
  ],
  "hazard.hidden-file": [
    "This call accesses a hidden file in a home folder, where programs often keep passwords and keys",
    "プログラムがパスワードや鍵を保存することの多い、ホームフォルダー内の隠しファイルにアクセスします",
  ],
  "hazard.interactive-shell": [
    "Sayso cannot check or record what the agent types into this interactive shell or interpreter",
    "この対話型のシェルまたはインタープリターにエージェントが入力する内容を、Sayso は検査も記録もできません",
  ],
  "hazard.maybe-data-folder": [
    "If this path starts from your home folder, it leads to Sayso's own data",
    "ホームフォルダーが起点の場合、このパスは Sayso 自身のデータを指します",
  ],
  "hazard.own-command": [
    "This command runs Sayso itself, in a way that could approve calls or change its rules and settings",
    "Sayso 自身を実行し、呼び出しの承認や、ルールと設定の変更ができるコマンドです",
  ],
  "hazard.guard-config": [
    "This call changes the settings of a guarded app, which could stop Sayso from guarding it",
    "保護中のアプリの設定を変更するため、Sayso による保護が外れるおそれがあります",
  ],

  "safeguard.own-data": [
    "Accessing Sayso's own data, or changing a guarded app's settings",
    "Sayso 自身のデータへのアクセス、保護中のアプリの設定変更",
  ],
  "safeguard.credentials": ["Accessing private keys and cloud credentials", "秘密鍵やクラウドの認証情報へのアクセス"],
  "safeguard.system-paths": ["Changing the operating system's files", "OS のファイルの変更"],
  "safeguard.destructive-command": [
    "Erasing a home folder, a system folder or a disk",
    "ホームフォルダー、システムフォルダー、ディスクの消去",
  ],
  "safeguard.sql-injection": [
    "Running SQL that looks like an injection attack",
    "インジェクションが疑われる SQL の実行",
  ],
  "safeguard.secret-files": [
    "Accessing files that often hold secrets, such as .env and hidden files in your home folder",
    ".env やホームフォルダー内の隠しファイルなど、シークレットを含むことの多いファイルへのアクセス",
  ],
  "safeguard.risky-command": [
    "Running risky commands, such as rm -r, sudo and git push --force",
    "rm -r、sudo、git push --force など、危険なコマンドの実行",
  ],
  "safeguard.risky-sql": [
    "Running SQL that drops a table or changes every row",
    "テーブルの削除や全行の変更を行う SQL の実行",
  ],
  "safeguard.data-flow": [
    "Sending data out after a chat has read both outside content and private data",
    "チャットが外部の内容と非公開のデータの両方を読んだ後の、外部へのデータ送信",
  ],
} as const;
