export const hooks = {
  "mode.question": ["Who decides a call?", "呼び出しをどちらが判断しますか？"],
  "mode.defer": ["Keep the agent's own permissions", "エージェント自身の権限設定を使う"],
  "mode.decide": ["Sayso decides every call", "すべての呼び出しを Sayso が判断する"],
  "mode.recommended": ["{{mode}} (recommended)", "{{mode}}（推奨）"],
  "mode.is": ["Mode: {{mode}}", "モード: {{mode}}"],
  "mode.isSentence": ["Mode: {{mode}}.", "モード: {{mode}}。"],
  "mode.deferHint": [
    "{{app}} keeps its sandbox and permissions, and Sayso adds your rules, the safeguards and History.",
    "{{app}} のサンドボックスと権限設定はそのままで、Sayso がルール、セーフガード、履歴を加えます。",
  ],
  "mode.defer.claude-code": [
    "You can answer its own prompts in this window too.",
    "Claude Code 自身の確認には、このウィンドウでも答えられます。",
  ],
  "mode.defer.codex": [
    "Its own prompts come to this window while it is open.",
    "このウィンドウが開いている間は、Codex 自身の確認もここに届きます。",
  ],
  "mode.defer.gemini": ["Its own prompts stay in the terminal.", "Gemini CLI 自身の確認は、ターミナルに表示されます。"],
  "mode.decideHint": [
    "Sayso asks about every call that your rules do not decide, so expect more questions.",
    "ルールで決まらない呼び出しはすべて Sayso が確認するため、確認の回数が増えます。",
  ],
  "mode.decide.claude-code": [
    "Claude Code's own deny and ask rules still apply.",
    "Claude Code 自身の拒否と確認のルールも引き続き適用されます。",
  ],
  "mode.decide.codex": [
    "Codex still runs commands in its sandbox, and has to ask to leave it.",
    "コマンドは引き続き Codex のサンドボックス内で実行され、外に出るには承認が必要です。",
  ],
  "mode.decide.gemini": [
    "Gemini CLI may ask again in the terminal.",
    "Gemini CLI がターミナルでもう一度確認することがあります。",
  ],

  "hook.lastEvent": ["Last event from the hook: {{time}}", "フックからの最後のイベント: {{time}}"],
  "hook.noEvent": ["No event has arrived from the hook yet.", "フックからのイベントはまだ届いていません。"],
  "hook.tryIt": ["Start {{app}} to check that it works.", "{{app}} を起動すると、動作を確認できます。"],
  "hook.notInstalled": [
    "Its own tools are not guarded. You can guard them on the Apps screen.",
    "エージェント自身のツールは保護されていません。「アプリ」画面で保護できます。",
  ],
  "hook.repair": ["Repair…", "修復…"],
  "hook.repairTitle": ["Repair the hook in {{app}}", "{{app}} のフックを修復"],
  "hook.repairConfirm": ["Repair", "修復する"],
  "hook.changeMode": ["Change mode…", "モードを変更…"],
  "hook.modeTitle": ["Change how {{app}} is guarded", "{{app}} の保護のモードを変更"],
  "hook.modeConfirm": ["Change mode", "モードを変更"],
  "hook.rewriteHint": [
    "Sayso will write its hook again in {{path}}, and keep a backup. Your other hooks are not changed.",
    "{{path}} の Sayso のフックを書き直し、バックアップを残します。ほかのフックは変更されません。",
  ],

  "hookEffect.everything": [
    "Its commands and file edits are not guarded.",
    "コマンドやファイルの編集は保護されていません。",
  ],
  "hookEffect.project": [
    "In {{project}}, its commands and file edits are not guarded.",
    "{{project}} では、コマンドやファイルの編集は保護されていません。",
  ],
  "hookEffect.events": ["Sayso does not get its {{events}} events.", "{{events}} のイベントが Sayso に届きません。"],

  "hookProblem.broken": ["The hook is broken.", "フックが壊れています。"],
  "hookProblem.outdated": ["The hook works, but is outdated.", "フックは動作していますが、古い形式です。"],
  "hookProblem.repair": ["Repairing the hook fixes this.", "フックを修復すると解決します。"],
  "hookProblem.other-data": [
    "The hook follows the rules in {{folder}} instead of your rules. Repair it to use yours.",
    "フックは、あなたのルールではなく {{folder}} のルールに従います。修復すると、あなたのルールを使います。",
  ],
  "hookProblem.no-data-folder": [
    "The hook is not told where Sayso's data is, so it may follow other rules. Repair it to use yours.",
    "フックに Sayso のデータの場所が指定されていないため、別のルールに従う可能性があります。修復すると、あなたのルールを使います。",
  ],
  "hookProblem.switched-off": [
    "Hooks are turned off. Remove “{{setting}}” from {{file}}, and restart {{app}}.",
    "フックが無効になっています。{{file}} から「{{setting}}」を削除し、{{app}} を再起動してください。",
  ],
  "hookProblem.managed": [
    "“{{setting}}” in {{file}} keeps {{app}} from running your hooks. Ask your administrator to allow Sayso's hook.",
    "{{file}} の「{{setting}}」により、{{app}} はユーザーのフックを実行しません。Sayso のフックを許可するよう管理者に依頼してください。",
  ],
  "hookProblem.ignored-file": [
    "{{app}} cannot read line {{line}} of {{file}}, and ignores the whole file. Look there for a comment, a trailing comma, an unknown key or a byte order mark, and remove it.",
    "{{app}} は {{file}} の {{line}} 行目を読み取れず、ファイル全体を無視します。コメント、末尾のカンマ、不明なキー、BOM がないか確認して、削除してください。",
  ],
  "hookProblem.cannot-check": [
    "Sayso cannot tell whether {{app}} runs the hook, because {{file}} cannot be read. Correct that file.",
    "{{file}} を読み取れないため、{{app}} がフックを実行するか確認できません。このファイルを修正してください。",
  ],
  "hookProblem.untrusted": [
    "{{app}} skips a hook until you trust it. Open {{app}}, enter /hooks, and trust Sayso's hooks.",
    "{{app}} は、信頼されるまでフックを実行しません。{{app}} で /hooks と入力し、Sayso のフックを信頼してください。",
  ],
  "hookProblem.trust-outdated": [
    "The hook has changed since you trusted it. Open {{app}}, enter /hooks, and trust Sayso's hooks again.",
    "信頼した後にフックが変更されました。{{app}} で /hooks と入力し、Sayso のフックをもう一度信頼してください。",
  ],
  "hookProblem.disabled": [
    "The hook is disabled. Open {{app}}, enter /hooks, and enable Sayso's hooks.",
    "フックが無効になっています。{{app}} で /hooks と入力し、Sayso のフックを有効にしてください。",
  ],
  "hookProblem.untrusted-folder": [
    "{{app}} runs no hooks in a folder that it does not trust. If you trust what is in the folder, start {{app}} there and enter “/permissions trust”.",
    "{{app}} は、信頼していないフォルダーではフックを実行しません。内容を信頼できる場合は、そのフォルダーで {{app}} を起動し、「/permissions trust」と入力してください。",
  ],

  "defect.program-gone": ["It runs {{program}}, which no longer exists.", "実行する {{program}} がありません。"],
  "defect.not-executable": ["It runs {{program}}, which is not executable.", "{{program}} に実行権限がありません。"],
  "defect.wrong-shell": ["Its command is written for another shell.", "コマンドが別のシェル向けに書かれています。"],
  "defect.wrong-agent": ["Its command is meant for another agent.", "コマンドが別のエージェント向けです。"],
  "defect.missing-events": ["It does not run on {{events}}.", "{{events}} で実行されません。"],
  "defect.narrow-matcher": ["It runs for only some tools.", "一部のツールでしか実行されません。"],
  "defect.in-background": [
    "It runs in the background, so it cannot stop a call.",
    "バックグラウンドで実行されるため、呼び出しを止められません。",
  ],
  "defect.short-timeout": [
    "The agent would stop waiting before you can answer.",
    "あなたが答える前に、エージェントが待つのをやめてしまいます。",
  ],
  "defect.new-events": ["It does not run on {{events}} yet.", "{{events}} ではまだ実行されません。"],
  "defect.fails-open": [
    "If Sayso's program goes missing, calls will run unguarded.",
    "Sayso のプログラムがなくなると、呼び出しが保護されずに実行されます。",
  ],
  "defect.duplicates": ["It is installed more than once.", "重複して設定されています。"],
} as const;
