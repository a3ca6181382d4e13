export const calls = {
  "call.note": ["Your reason: {{note}}", "あなたが入力した理由: {{note}}"],
  "call.tool": ["Tool {{tool}} on the server {{server}}", "サーバー {{server}} のツール {{tool}}"],
  "call.notRecorded": [
    "The arguments were not recorded. Either a rule keeps them out of History, or Sayso could not read them.",
    "引数は記録されていません。ルールで記録しない設定になっているか、Sayso が読み取れなかったためです。",
  ],
  "call.noArguments": ["This call has no arguments.", "この呼び出しに引数はありません。"],
  "call.proposed": ["Arguments before you edited them", "編集前の引数"],
  "call.unreachable": [
    "This call needed approval, but Sayso's window was closed and the app could not ask for it. Keep Sayso open, or create a rule for calls like this one.",
    "この呼び出しには承認が必要でしたが、Sayso のウィンドウが閉じていて、アプリでも確認できませんでした。Sayso を開いたままにするか、このような呼び出しのルールを作成してください。",
  ],
  "call.outcomeUnknown": [
    "No result came back, so Sayso cannot tell whether this call took effect. Check before you repeat it.",
    "結果が返らなかったため、この呼び出しが実行されたかどうかは分かりません。繰り返す前に状態を確認してください。",
  ],
  "call.stopped": [
    "This call was cancelled after it was sent, so it may have taken effect.",
    "この呼び出しは送信後にキャンセルされたため、すでに実行された可能性があります。",
  ],

  "result.rows_one": ["{{count, number}} row", "{{count, number}} 行"],
  "result.rows": ["{{count, number}} rows", "{{count, number}} 行"],
  "result.firstRows": ["First {{most}} of {{count, number}} rows", "{{count, number}} 行のうち最初の {{most}} 行"],
  "result.raw": ["Raw", "生データ"],
  "result.formatted": ["Formatted", "整形して表示"],
  "result.structured": ["Structured result", "構造化された結果"],
  "result.image": ["An image that the tool returned", "ツールが返した画像"],

  "finished.files_one": ["Read {{count}} file", "ファイル {{count}} 件を読み取り"],
  "finished.files": ["Read {{count}} files", "ファイル {{count}} 件を読み取り"],
  "finished.reads_one": ["Made {{count}} lookup", "{{count}} 件を参照"],
  "finished.reads": ["Made {{count}} lookups", "{{count}} 件を参照"],
  "finished.changes_one": ["Made {{count}} change", "{{count}} 件を変更"],
  "finished.changes": ["Made {{count}} changes", "{{count}} 件を変更"],
  "finished.commands_one": ["Ran {{count}} command", "コマンド {{count}} 件を実行"],
  "finished.commands": ["Ran {{count}} commands", "コマンド {{count}} 件を実行"],
  "finished.others_one": ["Made {{count}} tool call", "ツールを {{count}} 回呼び出し"],
  "finished.others": ["Made {{count}} tool calls", "ツールを {{count}} 回呼び出し"],
} as const;
