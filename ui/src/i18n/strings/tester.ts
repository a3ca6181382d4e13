export const tester = {
  "fault.atLine": ["Line {{line}}: {{text}}", "{{line}} 行目: {{text}}"],
  "fault.too-large": [
    "The file is too large. A policy file can be at most {{mebibytes}} MiB.",
    "ファイルが大きすぎます。ポリシーファイルは {{mebibytes}} MiB までです。",
  ],
  "fault.not-text": [
    "The file is not UTF-8 or UTF-16 text. Save it as UTF-8.",
    "ファイルが UTF-8 または UTF-16 のテキストではありません。UTF-8 で保存してください。",
  ],
  "fault.empty": [
    "The file is empty. A policy starts with “version: 2”.",
    "ファイルが空です。ポリシーは「version: 2」で始めてください。",
  ],
  "fault.syntax": ["This is not valid YAML: {{detail}}", "YAML の書式が正しくありません: {{detail}}"],
  "fault.unknown-key": ["Sayso does not know the key “{{found}}”.", "「{{found}}」というキーは使えません。"],
  "fault.unknown-value": ["Sayso does not know the value “{{found}}”.", "「{{found}}」という値は使えません。"],
  "fault.suggestion": ["Did you mean “{{suggestion}}”?", "「{{suggestion}}」ではありませんか？"],
  "fault.known": ["Use one of these: {{known}}.", "次のいずれかを使ってください: {{known}}"],
  "fault.missing": ["“{{key}}” is missing. Add it.", "「{{key}}」がありません。追加してください。"],
  "fault.needs-version2": [
    "“{{found}}” is not available in version 1. Add “version: 2” at the top.",
    "「{{found}}」はバージョン 1 では使えません。先頭に「version: 2」を追加してください。",
  ],
  "fault.regex": [
    "The regular expression {{pattern}} is not valid: {{detail}}",
    "正規表現 {{pattern}} が正しくありません: {{detail}}",
  ],
  "fault.glob": [
    "The wildcard pattern {{pattern}} is not valid: {{detail}}",
    "ワイルドカードのパターン {{pattern}} が正しくありません: {{detail}}",
  ],
  "fault.folder": [
    "“{{found}}” is not a folder's full path. Start it with /, ~ or a drive letter, and do not use *.",
    "「{{found}}」はフォルダーの絶対パスではありません。/、~、ドライブ名のいずれかで始め、* は使わないでください。",
  ],
  "fault.host": [
    "“{{found}}” is not a host name. Write it like example.com or *.example.com.",
    "「{{found}}」はホスト名ではありません。example.com や *.example.com のように書いてください。",
  ],
  "fault.command": [
    "“{{found}}” is not the start of a command. Write plain words, such as git status.",
    "「{{found}}」はコマンドの先頭として使えません。git status のように書いてください。",
  ],
  "fault.address": [
    "Write an address like https://example.com/path, with no query or password.",
    "https://example.com/path のように、クエリやパスワードを含まないアドレスを書いてください。",
  ],

  "expected.mapping": [
    "Write keys with values here, such as “name: my-rule”.",
    "ここには「name: my-rule」のようにキーと値を書いてください。",
  ],
  "expected.list": ["Write a list here, such as [a, b].", "ここには [a, b] のようなリストを書いてください。"],
  "expected.text": ["Write text here.", "ここにはテキストを書いてください。"],
  "expected.number": ["Write a number here.", "ここには数値を書いてください。"],
  "expected.count": ["Write a whole number here, 0 or more.", "ここには 0 以上の整数を書いてください。"],
  "expected.flag": ["Write true or false here.", "ここには true または false を書いてください。"],
  "expected.period": [
    "Write a period such as 30s, 1m, 2h or 1d here. It can be at most a year.",
    "ここには 30s、1m、2h、1d のように 1 年以内の期間を書いてください。",
  ],
  "expected.operator": [
    "A condition needs an argument's name and at least one operator, such as “path: { under: ~/notes }”.",
    "条件には「path: { under: ~/notes }」のように、引数名と 1 つ以上の演算子が必要です。",
  ],

  "warning.aboutRule": ["Rule “{{rule}}”: {{text}}", "ルール「{{rule}}」: {{text}}"],
  "warning.shadowed": [
    "This rule never applies, because “{{by}}” above it matches the same calls first.",
    "上にある「{{by}}」が同じ呼び出しに先に一致するため、このルールは適用されません。",
  ],
  "warning.partly-hidden": [
    "This rule does not apply to calls that “{{by}}” above it allows. If it should, move it up.",
    "上にある「{{by}}」が許可する呼び出しには、このルールは適用されません。適用するには、このルールを上に移動してください。",
  ],
  "warning.exception": [
    "The narrower rule “{{by}}” above it makes an exception to this rule.",
    "上にある「{{by}}」が、このルールの一部を例外として許可しています。",
  ],
  "warning.no-tool": [
    "This rule matches no known tool. Check its server and tool names.",
    "このルールに一致するツールが見つかりません。サーバー名とツール名を確認してください。",
  ],
  "warning.no-argument": [
    "None of this rule's tools has an argument named “{{key}}”. Check the spelling.",
    "このルールの対象ツールに「{{key}}」という引数はありません。つづりを確認してください。",
  ],
  "warning.path-not-expanded": [
    "This rule looks for the exact text “{{path}}”, in which wildcards and variables mean nothing. Write out the path, or choose “is inside the folder” (under).",
    "このルールは「{{path}}」をそのまま比較するため、ワイルドカードや変数は使えません。パスを省略せずに書くか、「次のフォルダーの中」（under）を選んでください。",
  ],
  "warning.folder-not-expanded": [
    "This rule names the folder “{{path}}”, in which wildcards, braces and variables mean nothing. Write out each folder.",
    "このルールのフォルダー「{{path}}」では、ワイルドカード、波かっこ、変数は使えません。フォルダーを 1 つずつ書いてください。",
  ],
  "warning.folder-itself": [
    "This rule matches the folder “{{path}}” itself, but not the files in it. Choose “is inside the folder” (under) to match those too.",
    "このルールはフォルダー「{{path}}」自体には一致しますが、中のファイルには一致しません。中のファイルも対象にするには、「次のフォルダーの中」（under）を選んでください。",
  ],
  "warning.waives-own-data": [
    "The safeguard own-data always applies, so this rule cannot waive it.",
    "セーフガード own-data は常に適用されるため、このルールでは免除できません。",
  ],
  "warning.odd-character": [
    "This rule contains {{character}} ({{point}}), so it may never match. Retype that character.",
    "このルールには{{character}}（{{point}}）が含まれているため、一致しない可能性があります。その文字を入力し直してください。",
  ],
  "warning.moveUp": ["Move up", "上に移動"],
  "warning.cannotMoveUp": [
    "“{{rule}}” was not moved, because it would pass a rule that is at least as strict.",
    "同等以上に厳しいルールより上になるため、「{{rule}}」は移動しませんでした。",
  ],
  "warning.onlyFirst": [
    "Only the first {{shown}} warnings are shown.",
    "最初の {{shown}} 件の警告のみ表示しています。",
  ],

  "difference.validation": [
    "Arguments are checked against each tool's schema, and calls to unknown tools are denied.",
    "引数はツールのスキーマで検証され、不明なツールの呼び出しは拒否されます。",
  ],
  "difference.safeguards": [
    "Safeguards, Sayso's built-in checks for dangerous calls, are turned on.",
    "危険な呼び出しを検出する組み込みのセーフガードが有効になります。",
  ],
  "difference.default-deny": [
    "Calls that no rule matches are still denied.",
    "どのルールにも一致しない呼び出しは、引き続き拒否されます。",
  ],
  "difference.lists": [
    "Each item of a list is tested separately. The items are no longer joined with commas.",
    "リストはカンマで連結されず、要素ごとに判定されます。",
  ],
  "difference.dotted-key": [
    "In the rule “{{rule}}”, {{key}} now also refers to nested arguments.",
    "ルール「{{rule}}」の {{key}} は、入れ子の引数も指すようになります。",
  ],
  "difference.rewritten": [
    "In the rule “{{rule}}”, a regular expression was rewritten as {{regex}}. Its meaning is the same.",
    "ルール「{{rule}}」の正規表現を、同じ意味の {{regex}} に書き換えました。",
  ],
  "difference.dot": [
    "A dot in a regular expression now also matches a carriage return.",
    "正規表現のドットが復帰文字（CR）にも一致するようになります。",
  ],
  "difference.paths": [
    "A deny rule now also matches a path that is written another way but leads to the same place.",
    "拒否ルールは、書き方が違っても同じ場所を指すパスに一致するようになります。",
  ],

  "tester.hint": [
    "See what Sayso would do with a tool call right now. The call does not run and is not added to History.",
    "ツール呼び出しを Sayso が今どう扱うかを確認できます。呼び出しは実行されず、履歴にも残りません。",
  ],
  "tester.emptyTitle": ["Try a call against your rules", "ルールを試してみましょう"],
  "tester.emptyHint": [
    "Enter a server and a tool, or choose a call from History. The result appears here as you type.",
    "サーバーとツールを入力するか、履歴から呼び出しを選んでください。入力に合わせて、ここに結果が表示されます。",
  ],
  "tester.fromHistory": ["Choose a call from History…", "履歴から呼び出しを選択…"],
  "tester.origin": ["Called from", "呼び出し元"],
  "tester.origin.past": ["Same as the call in History", "履歴の呼び出しと同じ"],
  "tester.origin.chat": ["A new chat in Sayso", "Sayso の新しいチャット"],
  "tester.origin.app": ["Another app", "ほかのアプリ"],
  "tester.client": ["App name", "アプリ名"],
  "tester.clientHint": [
    "Enter the name that History shows for the app.",
    "履歴に表示されるアプリ名を入力してください。",
  ],
  "tester.project": ["Project folder", "プロジェクトのフォルダー"],
  "tester.escalated": [
    "The agent asks to run it outside its sandbox",
    "エージェントがサンドボックスの外での実行を求める",
  ],
  "tester.leftToAgent": [
    "Only the default asks here. If the agent keeps its own permissions, Sayso does not ask, and leaves this call to the agent.",
    "確認を求めているのは既定の動作だけです。エージェント自身の権限を維持している場合、Sayso は確認せず、この呼び出しをエージェントに委ねます。",
  ],
  "tester.arguments": ["Arguments, as JSON", "引数（JSON）"],
  "tester.argumentsHint": ['For example: {"path": "~/notes/todo.md"}', '例: {"path": "~/notes/todo.md"}'],
  "tester.verdict.allow": ["This call would run without asking.", "この呼び出しは確認なしで実行されます。"],
  "tester.verdict.ask": ["This call would wait for your approval.", "この呼び出しは承認待ちになります。"],
  "tester.verdict.deny": ["This call would be denied.", "この呼び出しは拒否されます。"],
  "tester.ungated": [
    "This call would run, whatever your rules say. The tool only keeps the agent's notes, waits or asks you something, so Sayso does not check or record it.",
    "この呼び出しはルールに関係なく実行されます。エージェントのメモ、待機、あなたへの質問だけを行うツールのため、Sayso は判定も記録もしません。",
  ],
  "tester.rules": ["Your rules, from the top", "ルール（上から順に判定）"],
  "tester.steps": ["How Sayso decides", "判定の手順"],
  "tester.same": ["This is the same decision as in History.", "履歴と同じ判定です。"],
  "tester.same.approved": [
    "This is the same decision as in History: Sayso asked, and you approved the call.",
    "履歴と同じ判定です。そのときは Sayso が確認し、あなたが承認しました。",
  ],
  "tester.same.denied": [
    "This is the same decision as in History: Sayso asked, and you denied the call.",
    "履歴と同じ判定です。そのときは Sayso が確認し、あなたが拒否しました。",
  ],
  "tester.then.allow": ["In History, this call was auto-approved.", "履歴では、この呼び出しは自動承認されました。"],
  "tester.then.ask": ["In History, Sayso asked about this call.", "履歴では、この呼び出しは承認待ちになりました。"],
  "tester.then.deny": ["In History, this call was denied.", "履歴では、この呼び出しは拒否されました。"],
  "tester.differs.tour": [
    "It was part of the tour, which has its own rules and server.",
    "ツアー中の呼び出しで、ツアー専用のルールとサーバーが使われました。",
  ],
  "tester.differs.masked": [
    "History does not keep all of its arguments, so the result can differ. Enter the real values to try the same call.",
    "履歴には引数の一部またはすべてが残っていないため、結果が異なることがあります。同じ呼び出しを試すには、実際の値を入力してください。",
  ],
  "tester.differs.tool": [
    "Since then, its server or tool has been changed, turned off or removed.",
    "その後、サーバーまたはツールが変更、無効化、または削除されています。",
  ],
  "tester.differs.rules": [
    "Since then, the rules have changed, or its paths have come to lead elsewhere.",
    "その後、ルールが変更されたか、パスの指す先が変わっています。",
  ],
  "tester.differs.ownPolicy": [
    "If the app is guarded with its own policy file, that file decided the call, and the tester does not use it.",
    "アプリを専用のポリシーファイルで保護している場合は、そのファイルで判定されています。テスターはそのファイルを使いません。",
  ],
  "tester.differs.approval-ended": [
    "The remembered approval that covered it no longer applies: it has expired, been used up or been revoked, or its chat or server is gone.",
    "そのときの記憶した承認は、期限切れ、回数の上限、取り消し、またはチャットやサーバーの終了により、現在は適用されません。",
  ],
  "tester.differs.approval-added": [
    "Since then, you have remembered an approval that covers it.",
    "その後、この呼び出しに当てはまる承認が記憶されています。",
  ],
  "tester.differs.warnings": [
    "Its warnings are different now, because they depend on the chat's settings, its other calls and the tool's definition.",
    "警告はチャットの設定、ほかの呼び出し、ツールの定義によって変わるため、現在は当時と異なります。",
  ],
  "tester.differs.limit": [
    "A rule limits how often this tool can run, and the number of recent calls is different now.",
    "このツールにはルールの回数制限があり、直近の呼び出し回数が当時と異なります。",
  ],

  "check.matched": ["This is the first rule that matches.", "最初に一致したルールです。"],
  "check.matched-command": [
    "Matches one of the commands in this line.",
    "この行に含まれるコマンドの 1 つに一致します。",
  ],
  "check.preceded": [
    "Also matches, but “{{by}}” above it matched first.",
    "このルールにも一致しますが、上にある「{{by}}」が先に一致しました。",
  ],
  "check.off": ["Skipped: this rule is turned off.", "スキップ: このルールは無効になっています。"],
  "check.other-server": ["No match: this rule is for another server.", "不一致: 別のサーバーのルールです。"],
  "check.other-tool": ["No match: this rule is for another tool.", "不一致: 別のツールのルールです。"],
  "check.other-kind": [
    "No match: this rule is for another tool type. This tool's type is {{kind}}.",
    "不一致: 別の種類のツールのルールです。このツールの種類は「{{kind}}」です。",
  ],
  "check.unmet": [
    "No match: the condition on {{subject}} is not met by {{values}}.",
    "不一致: {{values}}は{{subject}}の条件を満たしません。",
  ],
  "check.unmetProject": [
    "No match: the project {{values}} is not one that this rule is for, or the command runs outside it.",
    "不一致: プロジェクト{{values}}がこのルールの対象外か、コマンドがその外で実行されます。",
  ],
  "check.missing": [
    "No match: this rule has a condition on {{subject}}, and the call has no such value.",
    "不一致: {{subject}}の条件がありますが、この呼び出しには該当する値がありません。",
  ],
  "check.mayChange": [
    "No match: Sayso cannot be sure that this call only reads.",
    "不一致: この呼び出しは読み取りのみとは判断できません。",
  ],
  "check.onlyReads": ["No match: this call only reads.", "不一致: この呼び出しは読み取りのみです。"],
  "check.undoable": ["This call’s changes can be undone.", "この呼び出しによる変更は元に戻せます。"],
  "check.notUndoable": [
    "This call’s changes cannot all be undone.",
    "この呼び出しによる変更をすべて元に戻すことはできません。",
  ],
  "check.confined": [
    "No match: the server is confined with no network access.",
    "不一致: サーバーはネットワークなしで隔離されています。",
  ],
  "check.notConfined": [
    "No match: the server is not confined, or has network access.",
    "不一致: サーバーが隔離されていないか、ネットワークに接続できます。",
  ],
  "check.escalated": [
    "No match: the agent asks to leave its sandbox. An allow rule covers that only if it has a condition on $escalated.",
    "不一致: エージェントがサンドボックスの外での実行を求めています。これを許可できるのは、$escalated の条件があるルールだけです。",
  ],
  "check.isEscalated": [
    "No match: the agent asks to leave its sandbox.",
    "不一致: エージェントがサンドボックスの外での実行を求めています。",
  ],
  "check.notEscalated": [
    "No match: this is not a request to leave an agent’s sandbox.",
    "不一致: サンドボックスの外での実行を求める呼び出しではありません。",
  ],
  "check.undecidable": [
    "Cannot tell: the condition on {{subject}} cannot be checked, because {{doubt}}.",
    "判定不能: {{subject}}の条件を確認できません（{{doubt}}）。",
  ],
  "check.value": ["“{{value}}”", "「{{value}}」"],
  "check.argument": ["the argument “{{key}}”", "引数「{{key}}」"],
  "check.paths": ["paths", "パス"],
  "check.urls": ["URLs", "URL"],
  "check.commands": ["commands", "コマンド"],
  "check.sql": ["SQL", "SQL"],
  "check.project": ["the project", "プロジェクト"],
  "check.client": ["the app", "アプリ"],
  "check.notShown": [
    "{{shown}} of {{total}} rules are shown, starting with those for this server and tool.",
    "{{total}} 件中 {{shown}} 件を表示しています（このサーバーとツールのルールを優先）。",
  ],
  "check.showMore": ["Show more", "さらに表示"],

  "step.validation": ["Tool and arguments", "ツールと引数"],
  "step.validation.passed": [
    "The tool exists and accepts these arguments.",
    "ツールは存在し、引数の形式も正しいです。",
  ],
  "step.validation.skipped": [
    "The arguments are not checked against the tool's schema.",
    "引数はツールのスキーマで検証されません。",
  ],
  "step.safeguards": ["Safeguards", "セーフガード"],
  "step.safeguards.passed": [
    "No built-in check denies this call.",
    "この呼び出しを拒否する組み込みのチェックはありません。",
  ],
  "step.safeguards.skipped": ["The built-in checks were not run.", "組み込みのチェックは実行されませんでした。"],
  "step.rules": ["Rules", "ルール"],
  "step.rules.passed": ["No rule matches.", "一致するルールはありません。"],
  "step.rules.skipped": ["The rules were not checked.", "ルールは判定されませんでした。"],
  "step.remembered": ["Remembered approvals", "記憶した承認"],
  "step.remembered.passed": [
    "No remembered approval covers this call.",
    "この呼び出しに当てはまる記憶した承認はありません。",
  ],
  "step.remembered.escalated": [
    "No remembered approval covers a call outside the agent’s sandbox.",
    "記憶した承認は、エージェントのサンドボックスの外での呼び出しには適用されません。",
  ],
  "step.remembered.skipped": [
    "Either no approval is needed, or the rule does not accept remembered ones.",
    "承認が不要か、ルールが記憶した承認を受け付けません。",
  ],
  "step.cautions": ["Warnings", "警告"],
  "step.cautions.passed": ["There are no warnings about this call.", "この呼び出しに警告はありません。"],
  "step.cautions.skipped": ["Sayso did not look for warnings.", "警告は確認されませんでした。"],
  "step.limit": ["Call limit", "回数制限"],
  "step.limit.passed": ["The call is within the rule's limit.", "ルールの回数制限の範囲内です。"],
  "step.limit.skipped": ["No limit applies to this call.", "この呼び出しに回数制限はありません。"],
  "step.notReached": ["Skipped, because the call is already denied.", "すでに拒否されているため、スキップしました。"],
  "step.unknownTool": [
    "Sayso does not know this tool on this server, so it cannot check the arguments. Check both names.",
    "このサーバーのこのツールを Sayso が把握していないため、引数を検証できません。サーバー名とツール名を確認してください。",
  ],

  "oddity.quote": ["a curly quote", "飾り引用符"],
  "oddity.no-break-space": ["a no-break space", "ノーブレークスペース"],
  "oddity.wide-space": ["a full-width space", "全角スペース"],
  "oddity.dash": ["a dash in place of a hyphen", "ハイフンに似たダッシュ"],
  "oddity.invisible": ["an invisible character", "見えない文字"],
} as const;
