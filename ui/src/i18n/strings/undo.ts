// Changed files, undoing them, and the settings for that.

export const undo = {
  "undoable.fully": ["Can be undone.", "元に戻せます。"],
  "undoable.except-git-and-caches": [
    "Can be undone, except in .git and in folders that can be rebuilt.",
    ".git と再生成できるフォルダーを除き、元に戻せます。",
  ],
  "undoable.in-project": [
    "Only changes to files inside the project can be undone.",
    "元に戻せるのは、プロジェクト内のファイルへの変更だけです。",
  ],
  "undoable.files-only": ["Only its changes to files can be undone.", "元に戻せるのは、ファイルへの変更だけです。"],
  "undoable.no": ["Cannot be undone, because {{why}}.", "{{why}}ため、元に戻せません。"],
  "reason.not-undoable": [
    "This call has not run yet. It can no longer be undone, because {{why}}.",
    "この呼び出しはまだ実行されていません。{{why}}ため、実行すると元に戻せません。",
  ],
  "reason.undo": [
    "Rules do not apply when you undo changes. It is only recorded in History.",
    "変更を元に戻す操作にルールは適用されません。履歴に記録されるだけです。",
  ],
  "decider.undo": ["Undone by you", "あなたが元に戻しました"],

  "obstacle.switched-off": ["undo is switched off", "元に戻す機能がオフになっている"],
  "obstacle.remote": [
    "the server is remote, or Sayso cannot tell where it runs",
    "サーバーがリモートにあるか、動作している場所を特定できない",
  ],
  "obstacle.no-files": [
    "Sayso can undo only changes to files, and the call names no file",
    "Sayso が元に戻せるのはファイルへの変更だけで、この呼び出しはファイルを指定していない",
  ],
  "obstacle.no-project": [
    "the server has no base folder that Sayso could save",
    "保存の対象となる基準フォルダーがサーバーに設定されていない",
  ],
  "obstacle.unknown-path": ["Sayso cannot tell which file a path refers to", "パスがどのファイルを指すか特定できない"],
  "obstacle.too-broad": [
    "Sayso never saves a whole home folder or disk",
    "ホームフォルダーやディスクの全体は保存しない",
  ],
  "obstacle.never-saved": [
    "Sayso never saves files in .git or in its own data",
    ".git や Sayso 自身のデータ内のファイルは保存しない",
  ],
  "obstacle.too-many-files": [
    "the folder has more than {{files, number}} files",
    "フォルダー内のファイルが {{files, number}} 個を超えている",
  ],
  "obstacle.too-many-bytes": [
    "the folder holds more than {{mebibytes, number}} MiB",
    "フォルダーの容量が {{mebibytes, number}} MiB を超えている",
  ],
  "obstacle.too-slow": [
    "saving the folder takes more than {{seconds}} seconds",
    "フォルダーの保存に {{seconds}} 秒以上かかる",
  ],
  "obstacle.large-file": [
    "a file is larger than {{mebibytes, number}} MiB",
    "{{mebibytes, number}} MiB を超えるファイルがある",
  ],
  "obstacle.unreadable": [
    "a file or a folder is unreadable, is a device, or is on another disk",
    "読み取れないファイルやフォルダー、デバイス、または別のディスク上のものがある",
  ],
  "obstacle.disk-full": [
    "the disk has no room for a copy of the files",
    "ファイルのコピーを保存する空き容量がディスクにない",
  ],
  "obstacle.failed": ["the files could not be saved ({{detail}})", "ファイルを保存できなかった（{{detail}}）"],

  "undo.origin": ["Your undos", "元に戻した操作"],
  "undo.title": ["Changed files", "変更されたファイル"],
  "undo.titleChat": ["Files changed in this chat", "このチャットで変更されたファイル"],
  "undo.titleRun": ["Files changed in this agent run", "このエージェントの実行で変更されたファイル"],
  "undo.changed_one": ["{{count, number}} file changed", "{{count, number}} 個のファイルを変更"],
  "undo.changed": ["{{count, number}} files changed", "{{count, number}} 個のファイルを変更"],
  "undo.changedIn_one": [
    "{{count, number}} file changed in {{folder}}",
    "{{folder}} で {{count, number}} 個のファイルが変更されました",
  ],
  "undo.changedIn": [
    "{{count, number}} files changed in {{folder}}",
    "{{folder}} で {{count, number}} 個のファイルが変更されました",
  ],
  "undo.noChanges": [
    "None of the files that Sayso saved for this call changed.",
    "この呼び出しのために保存したファイルに、変更はありませんでした。",
  ],
  "undo.review": ["Review", "変更を確認"],
  "undo.reviewHint": ["Review or undo these changes", "これらの変更を確認する、または元に戻す"],
  "undo.undo": ["Undo", "元に戻す"],
  "undo.undoUndo": ["Take this undo back", "この操作を取り消す"],
  "undo.all": ["Undo all", "すべて元に戻す"],
  "undo.anyway": ["Undo anyway", "それでも元に戻す"],
  "undo.anywayHint": [
    "If you undo it anyway, Sayso saves the current version first.",
    "それでも元に戻す場合は、現在の内容を先に保存します。",
  ],
  "undo.redo": ["Redo", "やり直す"],
  "undo.redoSkipped": [
    "Some files could not be redone. Select the undo in History to see why.",
    "やり直せなかったファイルがあります。理由は、履歴でその操作を選ぶと確認できます。",
  ],
  "undo.undone": ["Undone", "元に戻しました"],
  "undo.partlyUndone": [
    "{{undone, number}} of {{total, number}} undone",
    "{{total, number}} 個中 {{undone, number}} 個を元に戻しました",
  ],
  "undo.done": ["The undo is recorded in History.", "この操作は履歴に記録されました。"],
  "undo.doneInChat": [
    "The model will be told about this undo with your next message.",
    "元に戻したことは、次のメッセージと一緒にモデルに伝えられます。",
  ],
  "undo.moreFiles_one": ["Show {{count, number}} more file", "残り {{count, number}} 個のファイルを表示"],
  "undo.moreFiles": ["Show more files ({{count, number}} left)", "さらに表示（残り {{count, number}} 個）"],
  "undo.skipped_one": ["{{count, number}} file was skipped.", "{{count, number}} 個のファイルをスキップしました。"],
  "undo.skipped": ["{{count, number}} files were skipped.", "{{count, number}} 個のファイルをスキップしました。"],
  "undo.hardLinks": [
    "Hard links came back as separate files, which no longer change with their other names.",
    "ハードリンクは別々のファイルとして復元されました。今後は、ほかの名前のファイルと連動しません。",
  ],
  "undo.overlaps": [
    "Another call was running in the same place, so this change may be from either.",
    "同じ場所で別の呼び出しも実行中だったため、どちらによる変更かは特定できません。",
  ],
  "undo.notSaved": [
    "Some changes may not be listed and cannot be undone, because {{why}}.",
    "{{why}}ため、一覧に表示されず元に戻せない変更がある可能性があります。",
  ],
  "undo.expired": [
    "The copies for the earlier calls have been deleted, so their changes are not listed and cannot be undone.",
    "以前の呼び出しのコピーは削除されたため、その変更は表示されず、元に戻せません。",
  ],
  "undo.missesNew": [
    "A call created too many files to list. Undo leaves those where they are.",
    "作成されたファイルが多すぎて一覧にできません。元に戻しても、それらのファイルは残ります。",
  ],
  "undo.running": [
    "A call is still running, so its changes are not known yet.",
    "実行中の呼び出しがあり、その変更内容はまだわかりません。",
  ],
  "undo.permissions": [
    "Its permissions changed from {{before}} to {{after}}.",
    "アクセス権が {{before}} から {{after}} に変更されました。",
  ],
  "undo.emptyFile": ["The file is empty.", "空のファイルです。"],

  "undo.file.created": ["Created {{path}}", "{{path}} を作成"],
  "undo.file.modified": ["Changed {{path}}", "{{path}} を変更"],
  "undo.file.deleted": ["Deleted {{path}}", "{{path}} を削除"],
  "undo.file.moved": ["Moved {{from}} to {{path}}", "{{from}} を {{path}} に移動"],
  "undo.file.permissions": ["Changed the permissions of {{path}}", "{{path}} のアクセス権を変更"],

  "undo.skip.changed-since": ["It has changed since.", "その後、変更されています。"],
  "undo.skip.seen-late": [
    "The call’s end was not reported in time, so this change may not be the call’s.",
    "呼び出しの終了がすぐに報告されなかったため、この呼び出しによる変更とは限りません。",
  ],
  "undo.skip.arrived": [
    "It was moved here from a place that Sayso does not save, so this may be its only copy.",
    "Sayso が保存していない場所から移動されたファイルで、ほかにコピーがない可能性があります。",
  ],
  "undo.skip.no-copy": [
    "Sayso has no copy of it, so it cannot be undone.",
    "コピーが保存されていないため、元に戻せません。",
  ],
  "undo.skip.cannot-save": [
    "What is there now is too large or unreadable, so Sayso could not save it first.",
    "現在の内容が大きすぎるか読み取れないため、先に保存することができません。",
  ],
  "undo.skip.not-empty": [
    "The folder holds other files, so it stays.",
    "フォルダーにほかのファイルがあるため、削除しません。",
  ],
  "undo.skip.blocked": [
    "A folder above it is now a file or a link.",
    "上位のフォルダーがファイルまたはリンクに置き換わっています。",
  ],
  "undo.skip.source-stays": ["It cannot be put back where it came from.", "移動前の場所に戻すことができません。"],
  "undo.skip.failed": ["It could not be written: {{detail}}", "書き込めませんでした：{{detail}}"],

  "undo.withheld.secret": [
    "The content is not shown, because the file may hold secrets.",
    "機密情報を含む可能性があるファイルのため、内容は表示しません。",
  ],
  "undo.withheld.private": [
    "The content is not shown, because a rule keeps the call’s arguments out of History.",
    "ルールにより呼び出しの引数を履歴に残さないため、内容は表示しません。",
  ],
  "undo.withheld.binary": [
    "The content is not shown, because it is not text.",
    "テキストではないため、内容は表示しません。",
  ],
  "undo.withheld.too-large": [
    "The content is not shown, because the file is larger than 1 MiB.",
    "ファイルが 1 MiB を超えるため、内容は表示しません。",
  ],
  "undo.withheld.no-copy": [
    "The content is not shown, because Sayso has no copy of it.",
    "コピーが保存されていないため、内容は表示できません。",
  ],
  "undo.withheld.invisible": [
    "Only a masked secret or the file’s encoding changed.",
    "マスクされた機密情報、またはファイルの文字コードだけが変更されました。",
  ],

  "undo.leftOut": [
    "Not saved, so changes there cannot be undone: {{list}}",
    "保存の対象外のため、変更を元に戻せない場所：{{list}}",
  ],
  "undo.leftOut.too-large": ["{{path}} (too large)", "{{path}}（サイズ超過）"],
  "undo.leftOut.unreadable": ["{{path}} (unreadable)", "{{path}}（読み取り不可）"],
  "undo.leftOut.other-disk": ["{{path}} (on another disk)", "{{path}}（別のディスク）"],
  "undo.leftOut.git": ["{{path}} (git’s own state)", "{{path}}（git の管理データ）"],
  "undo.leftOut.rebuildable": ["{{path}} (can be rebuilt)", "{{path}}（再生成可能）"],
  "undo.leftOut.deleted": ["{{path}} (deleted; can be rebuilt)", "{{path}}（削除済み、再生成可能）"],
  "undo.leftOut.own-data": ["{{path}} (Sayso’s own data)", "{{path}}（Sayso 自身のデータ）"],
  "undo.leftOut.special": ["{{path}} (not a regular file)", "{{path}}（通常のファイル以外）"],

  "undo.settings": ["Undo", "元に戻す"],
  "undo.settingsHint": [
    "Before a call changes files, Sayso saves copies of them, so that you can see what changed and take it back. This applies to chats and to guarded apps.",
    "呼び出しがファイルを変更する前にコピーを保存し、変更内容の確認や取り消しができるようにします。チャットと保護中のアプリが対象です。",
  ],
  "undo.enabled": ["Save copies of files", "ファイルのコピーを保存する"],
  "undo.enabledHint": [
    "The copies stay on this computer, and only you can read them. They include files with secrets, such as .env.",
    "コピーはこのコンピューターにだけ保存され、あなただけが読み取れます。.env など、機密情報を含むファイルも対象です。",
  ],
  "undo.keep": ["Keep copies for", "コピーの保存期間"],
  "undo.days_one": ["{{count}} day", "{{count}} 日"],
  "undo.days": ["{{count}} days", "{{count}} 日"],
  "undo.budget": ["Disk space limit", "使用するディスク容量の上限"],
  "undo.budgetHint": ["The oldest copies are deleted to make room.", "上限を超えると、古いコピーから削除されます。"],
  "undo.inUse": ["In use now: {{size}}", "現在の使用量：{{size}}"],
  "undo.delete": ["Delete all copies…", "すべてのコピーを削除…"],
  "undo.deleteAsk": [
    "Delete all saved copies of files? You will no longer be able to review or undo earlier changes. Your files, chats and History are not affected.",
    "保存されているファイルのコピーをすべて削除しますか？これまでの変更を確認したり元に戻したりできなくなります。ファイル、チャット、履歴には影響しません。",
  ],
} as const;
