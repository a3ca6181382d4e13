export const tester = {
  "fault.atLine": ["Line {{line}}: {{text}}", "{{line}} 行目: {{text}}"],
  "fault.too-large": ["The file is larger than {{mebibytes}} MiB.", "ファイルが {{mebibytes}} MiB を超えています。"],
  "fault.not-text": [
    "The file is not UTF-8 or UTF-16 text. Save it as UTF-8.",
    "UTF-8 か UTF-16 のテキストではありません。UTF-8 で保存してください。",
  ],
  "fault.empty": [
    "The file is empty. A policy starts with “version: 2”.",
    "ファイルが空です。ポリシーは「version: 2」で始めます。",
  ],
  "fault.syntax": ["This is not valid YAML: {{detail}}", "正しい YAML ではありません: {{detail}}"],
  "fault.unknown-key": ["Unknown key “{{found}}”.", "「{{found}}」というキーはありません。"],
  "fault.unknown-value": ["Unknown value “{{found}}”.", "「{{found}}」という値はありません。"],
  "fault.suggestion": ["Did you mean “{{suggestion}}”?", "「{{suggestion}}」ではありませんか？"],
  "fault.known": ["Use one of: {{known}}.", "使えるもの: {{known}}"],
  "fault.missing": ["“{{key}}” is missing.", "「{{key}}」がありません。"],
  "fault.needs-version2": [
    "“{{found}}” is not part of version 1. Add “version: 2” at the top.",
    "「{{found}}」はバージョン 1 では使えません。先頭に「version: 2」を追加してください。",
  ],
  "fault.regex": ["The regex {{pattern}} is not valid: {{detail}}", "正規表現 {{pattern}} が不正です: {{detail}}"],
  "fault.glob": ["The glob {{pattern}} is not valid: {{detail}}", "グロブ {{pattern}} が不正です: {{detail}}"],
  "fault.folder": [
    "“{{found}}” is not a folder's full path. Start it with /, ~ or a drive letter, and use no *.",
    "「{{found}}」はフォルダーの絶対パスではありません。/、~、ドライブ名で始め、* は使わないでください。",
  ],
  "fault.host": [
    "“{{found}}” is not a host. Write it like example.com or *.example.com.",
    "「{{found}}」はホスト名ではありません。example.com や *.example.com のように書いてください。",
  ],
  "fault.command": [
    "“{{found}}” is not the start of a command. Write plain words such as git status.",
    "「{{found}}」はコマンドの先頭として使えません。git status のように書いてください。",
  ],
  "fault.address": [
    "Write an address like https://example.com/path, with no query or password.",
    "https://example.com/path のように、クエリやパスワードを含まないアドレスを書いてください。",
  ],

  "expected.mapping": ["Expected keys with values.", "キーと値の組が必要です。"],
  "expected.list": ["Expected a list.", "リストが必要です。"],
  "expected.text": ["Expected text.", "テキストが必要です。"],
  "expected.number": ["Expected a number.", "数値が必要です。"],
  "expected.count": ["Expected a whole number, 0 or more.", "0 以上の整数が必要です。"],
  "expected.flag": ["Expected true or false.", "true か false が必要です。"],
  "expected.period": [
    "Expected a period like 30s, 1m, 2h or 1d, of at most a year.",
    "30s、1m、2h、1d のような 1 年以内の期間が必要です。",
  ],
  "expected.operator": ["Expected an argument with at least one operator.", "引数と、1 つ以上の演算子が必要です。"],

  "warning.shadowed": [
    "Never decides: “{{by}}” above it matches the same calls.",
    "上の「{{by}}」が同じ呼び出しに一致するため、使われません。",
  ],
  "warning.no-tool": ["Matches no known tool.", "既知のどのツールにも一致しません。"],
  "warning.no-argument": [
    "None of its tools has an argument “{{key}}”.",
    "対象のツールに引数「{{key}}」はありません。",
  ],
  "warning.waives-own-data": ["own-data cannot be waived.", "own-data は免除できません。"],
  "warning.odd-character": [
    "Has {{character}} ({{point}}), so it may never match. Type that again.",
    "{{character}}（{{point}}）を含むため、一致しない可能性があります。入力し直してください。",
  ],

  "difference.validation": [
    "Arguments are checked against each tool's schema, and unknown tools are denied.",
    "引数はツールのスキーマで検証され、不明なツールは拒否されます。",
  ],
  "difference.safeguards": ["The safeguards are on.", "セーフガードが有効になります。"],
  "difference.default-deny": [
    "Calls that no rule matches are still denied.",
    "どのルールにも一致しない呼び出しは、引き続き拒否されます。",
  ],
  "difference.lists": [
    "A list is tested element by element, never joined by commas.",
    "リストはカンマで連結せず、要素ごとに判定されます。",
  ],
  "difference.dotted-key": [
    "Rule “{{rule}}”: {{key}} also reaches into nested arguments.",
    "ルール「{{rule}}」: {{key}} は入れ子の引数も指すようになります。",
  ],
  "difference.rewritten": [
    "Rule “{{rule}}”: a regex is now written {{regex}}, with the same meaning.",
    "ルール「{{rule}}」: 正規表現を同じ意味の {{regex}} に書き換えました。",
  ],
  "difference.dot": [
    "A dot in a regex also matches a carriage return.",
    "正規表現のドットが復帰文字（CR）にも一致します。",
  ],

  "tester.hint": [
    "See how the rules in force would decide a call. Nothing runs and nothing is recorded.",
    "現在のルールが呼び出しをどう判断するかを確認できます。実行も記録もされません。",
  ],
  "tester.fromHistory": ["Take a call from history…", "履歴から呼び出しを選ぶ…"],
  "tester.arguments": ["Arguments, as JSON", "引数（JSON）"],
  "tester.unknownTool": [
    "No server is known to have this tool, so its arguments are not validated.",
    "このツールを持つサーバーが不明なため、引数は検証されません。",
  ],
  "tester.passed": ["Nothing found.", "何も見つかりませんでした。"],
  "tester.skipped": ["Does not apply.", "該当しません。"],

  "step.validation": ["Validation", "検証"],
  "step.safeguards": ["Safeguards", "セーフガード"],
  "step.rules": ["Rules", "ルール"],
  "step.remembered": ["Remembered approvals", "記憶した承認"],
  "step.cautions": ["Cautions", "注意"],
  "step.limit": ["Limit", "回数制限"],

  "oddity.quote": ["a curly quote", "曲がった引用符"],
  "oddity.no-break-space": ["a no-break space", "ノーブレークスペース"],
  "oddity.wide-space": ["a wide space", "全角スペース"],
  "oddity.dash": ["a dash", "ダッシュ"],
  "oddity.invisible": ["an invisible character", "見えない文字"],
} as const;
