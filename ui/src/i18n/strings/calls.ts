export const calls = {
  "result.rows": ["Rows: {{all}}", "{{all}} 行"],
  "result.firstRows": ["The first {{most}} of {{all}} rows", "{{all}} 行のうち最初の {{most}} 行"],
  "result.raw": ["As it came", "元のまま表示"],
  "result.laidOut": ["Laid out", "整えて表示"],

  "finished.files": ["Read {{n}} files", "ファイルを {{n}} 件読みました"],
  "finished.files.one": ["Read a file", "ファイルを 1 件読みました"],
  "finished.reads": ["Made {{n}} look-ups", "{{n}} 件調べました"],
  "finished.reads.one": ["Made a look-up", "1 件調べました"],
  "finished.changes": ["Made {{n}} changes", "{{n}} 件変更しました"],
  "finished.changes.one": ["Made a change", "1 件変更しました"],
  "finished.commands": ["Ran {{n}} commands", "コマンドを {{n}} 件実行しました"],
  "finished.commands.one": ["Ran a command", "コマンドを 1 件実行しました"],
  "finished.others": ["Made {{n}} calls", "{{n}} 件呼び出しました"],
  "finished.others.one": ["Made a call", "1 件呼び出しました"],
} as const;
