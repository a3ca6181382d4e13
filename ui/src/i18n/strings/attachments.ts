export const attachments = {
  "attachment.open": ["Show what the model gets", "モデルに渡される内容を表示"],
  "attachment.textHint": [
    "This is the text that Sayso read from the file for the model. Anything that it could not read is marked “Not read”.",
    "Sayso がモデルに渡すためにファイルから読み取ったテキストです。読み取れなかった部分には「Not read」と記されています。",
  ],
  "attachment.pdfHint": [
    "A model that reads PDF files gets the file itself. Any other model gets this text, in which anything that Sayso could not read is marked “Not read”.",
    "PDF ファイルを読めるモデルには、ファイルそのものが渡されます。それ以外のモデルには次のテキストが渡されます。読み取れなかった部分には「Not read」と記されています。",
  ],
  "attachment.imageHint": ["The model gets this image.", "モデルにはこの画像が渡されます。"],
  "attachment.noText": [
    "Sayso found no text in this file. If it is a scanned PDF, only a model that reads PDF files can use it.",
    "このファイルにはテキストが見つかりませんでした。スキャンした PDF の場合は、PDF ファイルを読めるモデルでのみ利用できます。",
  ],

  "omission.inFile": [
    "The model will get the text of {{name}} without {{missing}}. Click the file to see what it will get.",
    "{{name}} のうち、{{missing}}はモデルに渡されません。ファイルをクリックすると、渡される内容を確認できます。",
  ],
  "omission.inPdf": [
    "A model that cannot read PDF files will get the text of {{name}} without {{missing}}. Click the file to see that text.",
    "PDF ファイルを読めないモデルには、{{name}} のうち{{missing}}は渡されません。ファイルをクリックすると、渡されるテキストを確認できます。",
  ],
  "omission.inSeveral": [
    "Sayso could not read some parts of {{names}}. Click a file to see what the model will get.",
    "{{names}} には、読み取れない部分があります。ファイルをクリックすると、モデルに渡される内容を確認できます。",
  ],
  "omission.scanned-page": ["{{count}} scanned pages", "スキャンされたページ {{count}} 枚"],
  "omission.scanned-page_one": ["1 scanned page", "スキャンされたページ 1 枚"],
  "omission.damaged-page": ["{{count}} damaged pages", "破損したページ {{count}} 枚"],
  "omission.damaged-page_one": ["1 damaged page", "破損したページ 1 枚"],
  "omission.character": ["{{count}} unreadable characters", "読み取れない文字 {{count}} 個"],
  "omission.character_one": ["1 unreadable character", "読み取れない文字 1 個"],
  "omission.image": ["{{count}} images", "画像 {{count}} 点"],
  "omission.image_one": ["1 image", "画像 1 点"],
  "omission.drawing": ["{{count}} drawings", "図形 {{count}} 点"],
  "omission.drawing_one": ["1 drawing", "図形 1 点"],
  "omission.object": ["{{count}} embedded objects", "埋め込みオブジェクト {{count}} 個"],
  "omission.object_one": ["1 embedded object", "埋め込みオブジェクト 1 個"],
  "omission.formula-result": ["{{count}} formula results", "数式の計算結果 {{count}} 件"],
  "omission.formula-result_one": ["1 formula result", "数式の計算結果 1 件"],
  "omission.tracked-deletion": ["{{count}} tracked deletions", "変更履歴の削除 {{count}} 件"],
  "omission.tracked-deletion_one": ["1 tracked deletion", "変更履歴の削除 1 件"],
} as const;
