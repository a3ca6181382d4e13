export const outputs = {
  "output.save": ["Save to a file", "ファイルに保存"],
  "output.copyTable": ["Copy table", "表をコピー"],
  "output.saveTable": ["Save as CSV", "CSV として保存"],
  "output.saveDiagram": ["Save as SVG", "SVG として保存"],
  "output.copyImage": ["Copy image", "画像をコピー"],
  "output.saveImage": ["Save image", "画像を保存"],
  "output.notCopied": [
    "The image could not be copied. Save it instead.",
    "画像をコピーできませんでした。代わりに保存してください。",
  ],

  "output.previewPage": ["Preview", "プレビュー"],
  "output.previewHint": [
    "Opens in a separate window that cannot reach your files or the network",
    "ファイルにもネットワークにもアクセスできない別のウィンドウで開きます",
  ],
  "output.previewTitle": ["Preview of {{name}}", "{{name}} のプレビュー"],
  "output.previewNotice": [
    "A model wrote this page. It cannot reach Sayso, your files or the network, so anything that it loads from elsewhere is missing.",
    "モデルが書いたページです。Sayso、ファイル、ネットワークにはアクセスできないため、外部から読み込むものは表示されません。",
  ],

  "output.files": ["Files that you can preview", "プレビューできるファイル"],
  "output.previewFile": ["Preview this file", "このファイルをプレビュー"],
  "output.open": ["Open", "開く"],
  "output.openHint": ["Opens in the app for this kind of document", "この種類の文書用のアプリで開きます"],
  "output.openTextHint": [
    "Opens in your text editor, so nothing in it is run",
    "テキストエディターで開くため、中身は実行されません",
  ],
  "output.showInFolder": ["Show in folder", "フォルダーで表示"],
  "output.saveCopy": ["Save a copy…", "コピーを保存…"],
  "output.noApp": [
    "No app is set up for that. Choose a default app in your system's settings, and try again.",
    "対応するアプリが設定されていません。システムの設定で既定のアプリを選んでから、もう一度お試しください。",
  ],
  "output.onlyStart": ["Only the start of the file is shown.", "ファイルの先頭部分だけを表示しています。"],
  "output.noPreview": [
    "Sayso cannot preview this kind of file. Choose Open to see it in its own app.",
    "この種類のファイルはプレビューできません。「開く」を選ぶと、対応するアプリで表示できます。",
  ],
  "output.notOpened": [
    "Sayso does not preview or open this kind of file, because opening it might run it. You can show it in its folder.",
    "この種類のファイルは、開くと実行されるおそれがあるため、プレビューすることも開くこともできません。フォルダーで表示することはできます。",
  ],
  "output.secret": [
    "The content is not shown, because the file may hold secrets.",
    "シークレットが含まれている可能性があるため、内容は表示しません。",
  ],
  "output.too-large": [
    "The file is larger than 16 MiB, which is too large to preview.",
    "ファイルが 16 MiB を超えているため、プレビューできません。",
  ],
  "problem.not-a-file": [
    "That file is no longer there, or it is a link. Sayso previews and opens only ordinary files.",
    "そのファイルはすでに存在しないか、リンクです。プレビューしたり開いたりできるのは通常のファイルだけです。",
  ],
} as const;
