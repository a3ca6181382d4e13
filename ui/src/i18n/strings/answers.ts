export const answers = {
  "effect.path": ["Leads to", "実際の場所"],
  "effect.newFile": ["New file", "新しいファイル"],
  "effect.host": ["Host", "ホスト"],
  "effect.line": ["Line {{line}}", "{{line}} 行目"],
  "effect.empty": ["The file would be empty.", "空のファイルになります。"],
  "effect.unchanged": ["The file would stay as it is.", "ファイルの内容は変わりません。"],
  "effect.moreLines": ["Show the other {{count}} lines", "残り {{count}} 行を表示"],

  "edit.open": ["Edit…", "編集…"],
  "edit.title": ["Edit the arguments", "引数を編集"],
  "edit.hint": [
    "Your rules decide the edited call again, and the model is told of the change.",
    "編集後の呼び出しはルールで再判定され、変更はモデルに伝えられます。",
  ],
  "edit.fields": ["Fields", "項目ごと"],
  "edit.approve": ["Approve with these", "この内容で承認"],

  "remember.open": ["Remember…", "記憶…"],
  "remember.title": ["Approve and remember", "承認して記憶する"],
  "remember.approve": ["Approve and remember", "承認して記憶"],
  "remember.what": ["Run without asking", "確認せずに実行する範囲"],
  "remember.hint": [
    "Deny rules and limits still apply. You can revoke it under Rules.",
    "拒否ルールと回数制限は引き続き適用されます。ルール画面で取り消せます。",
  ],
  "remember.covered": ["Past calls: {{count}}", "過去の該当 {{count}} 件"],
  "remember.howLong": ["How long", "期間"],
  "span.chat": ["In this chat", "このチャットの間"],
  "span.minutes": ["For a time", "時間を指定"],
  "span.minutes.count": ["Minutes", "分"],
  "span.calls": ["For a number of calls", "回数を指定"],
  "span.calls.count": ["Further calls", "今後の回数"],
  "span.always": ["Always", "常に"],
  "scope.thisTool": ["this tool", "このツール"],
  "scope.thisServer": ["this server", "このサーバー"],
  "scope.exact": [
    "{{tool}} on {{server}}, with exactly these arguments",
    "{{server}} の {{tool}}（この引数のときだけ）",
  ],
  "scope.within": ["{{tool}} on {{server}}, {{bounds}}", "{{server}} の {{tool}}（{{bounds}}）"],
  "scope.folders": ["inside {{list}}", "{{list}} の中"],
  "scope.hosts": ["reaching {{list}}", "接続先が {{list}}"],
  "scope.commands": ["for commands that start with {{list}}", "{{list}} で始まるコマンド"],
  "scope.sql": ["for SQL that only reads", "読み取りだけの SQL"],
  "scope.tool": ["{{tool}} on {{server}}, with any arguments", "{{server}} の {{tool}}（引数を問わない）"],
  "scope.reads": ["Every reading tool on {{server}}", "{{server}} のすべての読み取りツール"],

  "alwaysDeny.open": ["Always deny…", "常に拒否…"],
  "alwaysDeny.title": ["Always deny", "常に拒否"],
  "alwaysDeny.ask": [
    "Add a rule, above all others, that denies every call of {{tool}} on {{server}}?",
    "{{server}} の {{tool}} をすべて拒否するルールを先頭に追加しますか？",
  ],

  "bulk.select": ["Select this call", "この呼び出しを選択"],
  "bulk.all": ["Select all", "すべて選択"],
  "bulk.approve": ["Approve {{count}}", "{{count}} 件を承認"],
  "bulk.deny": ["Deny {{count}}", "{{count}} 件を拒否"],

  "remembered.title": ["Remembered approvals", "記憶した承認"],
  "remembered.empty": [
    "None. Choose “Remember…” when a call asks.",
    "ありません。確認の際に「記憶…」を選ぶと追加されます。",
  ],
  "remembered.chat": ["In “{{title}}”", "「{{title}}」の中"],
  "remembered.until": ["Until {{time}}", "{{time}} まで"],
  "remembered.left": ["{{count}} left", "残り {{count}} 回"],
  "remembered.used": ["Uses: {{count}}, last at {{time}}", "{{count}} 回使用、最終 {{time}}"],
  "remembered.unused": ["Not used yet", "未使用"],
  "remembered.revoke": ["Revoke", "取り消す"],

  "rules.suggestions": ["Suggestions", "提案"],
  "suggest.hint": [
    "Rules for calls that you approved at least three times and never denied. Nothing applies until you accept it.",
    "3 回以上承認し、一度も拒否していない呼び出しのルールです。採用するまで適用されません。",
  ],
  "suggest.changing": ["Also for tools that change, send or spend", "変更・送信・支払いをするツールも含める"],
  "suggest.empty": ["Nothing to suggest", "提案はありません"],
  "suggest.emptyHint": [
    "Suggestions appear here once you keep approving the same kind of call.",
    "同じ種類の呼び出しを繰り返し承認すると、ここに提案が表示されます。",
  ],
  "suggest.covers": ["Would have spared you {{count}} questions", "{{count}} 回の確認が不要になっていました"],
  "suggest.accept": ["Accept", "採用"],

  "replay.title": ["What this change would have done", "この変更による違い"],
  "replay.summary": [
    "{{changed, number}} of the last {{examined, number}} calls would have been decided differently.",
    "直近 {{examined, number}} 件のうち {{changed, number}} 件の判定が変わります。",
  ],
  "replay.goingOn": [
    "Going through older calls. You can save without waiting.",
    "さらに古い呼び出しを確認しています。待たずに保存することもできます。",
  ],
  "replay.onceDenied": ["Was denied, would run", "拒否した呼び出しが実行されます"],
  "replay.becomes": ["becomes", "変更後"],
  "replay.save": ["Save the change", "変更を保存"],

  "problem.not-offered": [
    "The call or the rules have changed, so that is no longer on offer. Look at the call again.",
    "呼び出しまたはルールが変わったため、この操作はできません。もう一度確認してください。",
  ],
  "problem.edit-denied": [
    "The edited call would be denied. Change it, or cancel to keep the first one.",
    "編集後の呼び出しは拒否されます。内容を直すか、キャンセルして元に戻してください。",
  ],
  "problem.edit-masked": [
    "An edited value still holds a masked secret. Cancel and reveal the secrets first, or write the value out.",
    "編集した値に伏せ字が残っています。キャンセルして秘密の値を表示するか、値を直接入力してください。",
  ],
} as const;
