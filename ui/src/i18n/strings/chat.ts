export const chat = {
  "chat.new": ["New chat", "新しいチャット"],
  "chat.list": ["Chats", "チャット一覧"],
  "chat.search": ["Search chats", "チャットを検索"],
  "chat.none": ["Chats that you start will appear here.", "チャットを始めると、ここに表示されます。"],
  "chat.noMatch": [
    "No chat contains this text. Try fewer or different words.",
    "この語句を含むチャットはありません。別の語句で検索してください。",
  ],
  "chat.waiting": ["Waiting for approval", "承認待ち"],
  "chat.working": ["Reply in progress", "返信を生成中"],
  "chat.actions": ["Chat actions", "チャットの操作"],
  "chat.rename": ["Rename", "名前を変更"],
  "chat.title": ["Title", "タイトル"],
  "chat.export": ["Export as Markdown", "Markdown でエクスポート"],
  "chat.pin": ["Pin chat", "チャットをピン留め"],
  "chat.unpin": ["Unpin chat", "ピン留めを解除"],
  "chat.delete": ["Delete chat", "チャットを削除"],
  "chat.deleteAsk": [
    "Delete “{{title}}” and all its messages? You cannot undo this. Its tool calls stay in History, but their changes to files can no longer be undone.",
    "「{{title}}」とすべてのメッセージを削除しますか？この操作は元に戻せません。ツール呼び出しは履歴に残りますが、ファイルへの変更は元に戻せなくなります。",
  ],

  "chats.pinned": ["Pinned", "ピン留め"],
  "chats.today": ["Today", "今日"],
  "chats.yesterday": ["Yesterday", "昨日"],
  "chats.week": ["Last 7 days", "過去 7 日間"],
  "chats.month": ["Last 30 days", "過去 30 日間"],

  "chat.options": ["Model and tools", "モデルとツール"],
  "chat.provider": ["Provider", "プロバイダー"],
  "chat.effort": ["Reasoning effort", "推論の深さ"],
  "chat.effort.off": ["Off", "オフ"],
  "chat.effort.low": ["Low", "低"],
  "chat.effort.medium": ["Medium", "中"],
  "chat.effort.high": ["High", "高"],
  "chat.temperature": ["Temperature", "温度 (Temperature)"],
  "chat.unset": ["Default", "既定"],
  "chat.instructions": ["Instructions for this chat", "このチャットでの指示"],
  "chat.instructionsHint": [
    "The model gets these in addition to your personal instructions in Settings.",
    "設定の「カスタム指示」に加えて、モデルに送られます。",
  ],
  "chat.replacedInSettings": [
    "Settings already replaces the built-in prompt for all chats.",
    "設定で、すべてのチャットの組み込みプロンプトがすでに置き換えられています。",
  ],
  "chat.askEverything": ["Ask before every call", "すべての呼び出しを確認"],
  "chat.askEverythingHint": [
    "In this chat, Sayso also asks about calls that your rules allow.",
    "このチャットでは、ルールで許可されている呼び出しも確認します。",
  ],
  "chat.toolSearch": ["Load tools on demand", "ツールを必要なときに読み込む"],
  "chat.toolSearchHint": [
    "When there are many tools, the model searches for those it needs. This saves tokens.",
    "ツールが多いときは、モデルが必要なものを検索して使います。トークンの節約になります。",
  ],
  "chat.offered": ["Servers and tools that the model can use", "モデルが使えるサーバーとツール"],
  "chat.offeredCount": ["{{on}} of {{count}} tools", "ツール {{count}} 個中 {{on}} 個"],
  "chat.offeredCount_one": ["{{on}} of 1 tool", "ツール 1 個中 {{on}} 個"],

  "setup.name": ["Save as a setup (optional)", "セットアップとして保存（任意）"],
  "setup.hint": [
    "Enter a name to reuse these choices when you start a new chat.",
    "名前を付けると、新しいチャットを同じ設定で始められます。",
  ],
  "setup.start": ["Start from a saved setup:", "保存したセットアップで始める:"],
  "setup.removeAsk": [
    "Remove the setup “{{name}}”? Chats that were started from it do not change.",
    "セットアップ「{{name}}」を削除しますか？このセットアップで始めたチャットには影響しません。",
  ],

  "picker.title": ["Choose a model", "モデルを選択"],
  "picker.search": ["Search models", "モデルを検索"],
  "picker.recent": ["Recent", "最近使用"],
  "picker.listing": ["Loading models…", "モデルの一覧を取得しています…"],
  "picker.unlisted": [
    "No provider lists a model with this name. To use the name anyway, choose a provider below.",
    "この名前のモデルは一覧にありません。この名前のまま使うには、下からプロバイダーを選んでください。",
  ],

  "usage.title": ["Context and cost", "コンテキストと費用"],
  "usage.meter": ["Context {{percent}}", "コンテキスト {{percent}}"],
  "usage.meterNoLimit": ["Context {{used}} tokens", "コンテキスト {{used}} トークン"],
  "usage.context": ["Context window", "コンテキストウィンドウ"],
  "usage.used": ["{{used}} of {{limit}} tokens used", "{{limit}} トークン中 {{used}} トークンを使用"],
  "usage.usedNoLimit": ["{{used}} tokens used", "{{used}} トークンを使用"],
  "usage.contextHint": [
    "This is how much text the model held for its last reply. Before the window fills up, Sayso has the model summarise the oldest messages.",
    "直前の返信でモデルが扱ったテキストの量です。上限に近づくと、Sayso は古いメッセージをモデルに要約させます。",
  ],
  "usage.noLimitHint": [
    "This is how much text the model held for its last reply. Sayso does not know this model's limit. To see a percentage from the next reply on, edit the provider in Settings and enter its context window under Advanced.",
    "直前の返信でモデルが扱ったテキストの量です。このモデルの上限は不明です。設定でプロバイダーを編集し、「詳細設定」にコンテキストウィンドウを入力すると、次の返信から使用率が表示されます。",
  ],
  "usage.notReported": [
    "The provider did not report how many tokens the recent replies used.",
    "最近の返信のトークン数は、プロバイダーから報告されていません。",
  ],
  "usage.totals": ["Total for this chat", "このチャットの合計"],
  "usage.input": ["Input tokens", "入力トークン"],
  "usage.cached": ["Input tokens read from the cache", "うちキャッシュからの読み取り"],
  "usage.output": ["Output tokens", "出力トークン"],
  "usage.cost": ["Cost", "費用"],
  "usage.costUnknown": ["Unknown", "不明"],
  "usage.costAtLeast": ["at least {{amount}}", "{{amount}} 以上"],
  "usage.totalsHint": [
    "Every request sends the conversation again, so the input total grows faster than the context.",
    "リクエストのたびに会話全体を送り直すため、入力の合計はコンテキストより速く増えます。",
  ],
  "usage.noPriceHint": [
    "Some replies have no price. To see the cost of later replies, edit the provider in Settings and enter the model's prices under Advanced.",
    "料金が不明な返信があります。設定でプロバイダーを編集し、「詳細設定」にモデルの料金を入力すると、以降の返信の費用が表示されます。",
  ],
  "usage.turn": ["{{input}} input and {{output}} output tokens", "入力 {{input}}・出力 {{output}} トークン"],
  "usage.turnCached": [
    "{{input}} input ({{cached}} cached) and {{output}} output tokens",
    "入力 {{input}}（キャッシュ {{cached}}）・出力 {{output}} トークン",
  ],

  "chat.messages": ["Messages", "メッセージ"],
  "chat.earlier": ["Show earlier messages", "以前のメッセージを表示"],
  "chat.toEnd": ["Jump to latest", "最新のメッセージへ移動"],
  "chat.you": ["You", "あなた"],
  "chat.reasoning": ["Reasoning", "推論"],
  "chat.thinking": ["Thinking…", "考えています…"],
  "chat.regenerate": ["Regenerate", "再生成"],
  "chat.editHint": [
    "Sayso keeps the earlier version. It does not undo tool calls that already ran.",
    "編集前のバージョンも残ります。実行済みのツール呼び出しは取り消されません。",
  ],
  "chat.previousVersion": ["Previous version", "前のバージョン"],
  "chat.nextVersion": ["Next version", "次のバージョン"],
  "chat.continue": ["Continue", "続ける"],
  "chat.searched": [
    "The model searched for tools and found {{count}}:",
    "モデルがツールを検索し、{{count}} 個見つけました:",
  ],
  "chat.summarising": ["Summarising earlier messages…", "以前のメッセージを要約しています…"],
  "chat.summarised": ["{{count}} earlier messages were summarised", "以前のメッセージ {{count}} 件を要約しました"],
  "chat.summarised_one": ["1 earlier message was summarised", "以前のメッセージ 1 件を要約しました"],
  "chat.summaryHint": [
    "The chat was too long for the model, so from here on the model gets this summary instead. You can still read the original messages above.",
    "チャットが長くなったため、これ以降モデルには元のメッセージの代わりにこの要約を送ります。元のメッセージは引き続き上で読めます。",
  ],
  "chat.leftOut": [
    "The {{count}} oldest messages did not fit in the context window, so the model did not see them.",
    "古いメッセージ {{count}} 件はコンテキストウィンドウに収まらないため、モデルに送っていません。",
  ],
  "chat.leftOut_one": [
    "The oldest message did not fit in the context window, so the model did not see it.",
    "最も古いメッセージはコンテキストウィンドウに収まらないため、モデルに送っていません。",
  ],
  "chat.absent": [
    "The model could not use the tools of {{servers}}, because these servers are not connected.",
    "サーバー {{servers}} に接続できていないため、モデルはそれらのツールを使えませんでした。",
  ],
  "chat.absent_one": [
    "The model could not use the tools of {{servers}}, because that server is not connected.",
    "サーバー {{servers}} に接続できていないため、モデルはそのツールを使えませんでした。",
  ],
  "chat.openServers": ["Open Servers", "サーバーを開く"],
  "chat.retrying": [
    "The request failed. Sayso will try again in {{wait}} (attempt {{attempt}} of {{most}}).",
    "リクエストに失敗しました。{{wait}}後に再試行します（{{most}} 回中 {{attempt}} 回目）。",
  ],
  "chat.cutOff": ["This reply stopped before it was complete.", "この返信は途中で止まりました。"],
  "chat.finish.length": [
    "The reply reached the model's length limit. Ask the model to continue, or raise the provider's maximum reply length in Settings.",
    "返信がモデルの長さの上限に達しました。続きを書くようモデルに頼むか、設定でプロバイダーの「返信の最大長」を増やしてください。",
  ],
  "chat.finish.filtered": [
    "The provider withheld part of this reply. Try rewording your message.",
    "プロバイダーが返信の一部を差し止めました。メッセージの表現を変えてみてください。",
  ],

  "chat.notice.not-summarised": [
    "The model did not produce a summary of the earlier messages. If it has lost track, start a new chat.",
    "モデルは以前のメッセージを要約できませんでした。話がかみ合わない場合は、新しいチャットを始めてください。",
  ],
  "chat.notice.images-left-out": [
    "This model does not support images, so it did not see them. Choose another model to use images.",
    "このモデルは画像に対応していないため、画像は送っていません。画像を使うには別のモデルを選んでください。",
  ],
  "chat.notice.old-images-left-out": [
    "This chat has more images than the provider accepts in one request, so the model did not see the oldest ones.",
    "このチャットの画像が、プロバイダーが 1 回のリクエストで受け付ける量を超えたため、古い画像はモデルに渡されませんでした。",
  ],
  "chat.notice.truncated": [
    "The server seems to have read only a part of this chat. Enter its context window under “Advanced” in the provider's settings. If it is Ollama, connect it with the type Ollama instead.",
    "サーバーはこのチャットの一部しか読まなかったようです。プロバイダーの設定の「詳細設定」でコンテキストウィンドウを入力してください。Ollama の場合は、種類を Ollama にして接続してください。",
  ],
  "chat.notice.no-tools": [
    "This model does not support tools, so it answered without them. Choose another model to use tools.",
    "このモデルはツールに対応していないため、ツールなしで返信しました。ツールを使うには別のモデルを選んでください。",
  ],
  "chat.notice.no-reasoning": [
    "This model does not support the reasoning setting, so Sayso did not use it.",
    "このモデルは推論の設定に対応していないため、その設定は使っていません。",
  ],
  "chat.notice.no-temperature": [
    "This model does not support the temperature that you set, so it used its default.",
    "このモデルは指定された温度に対応していないため、既定の値を使いました。",
  ],
  "chat.notice.plain-schemas": [
    "The provider rejected a tool's schema, so Sayso sent simplified schemas. Sayso still checks every call against the original schema.",
    "プロバイダーがツールのスキーマを受け付けなかったため、簡略化したスキーマを送りました。呼び出しは引き続き元のスキーマで検証されます。",
  ],
  "chat.notice.tools-refused": [
    "The model could not use these tools, because the provider does not accept the names of their arguments. Choose another provider to use them.",
    "プロバイダーが引数の名前を受け付けないため、モデルは次のツールを使えませんでした。使うには別のプロバイダーを選んでください。",
  ],
  "chat.notice.tools-crowded-out": [
    "These tools did not fit in the context window, so the model could not use them. Turn off other tools under “Model and tools”, or choose a model with a larger window.",
    "次のツールはコンテキストウィンドウに収まらないため、モデルは使えませんでした。「モデルとツール」でほかのツールをオフにするか、ウィンドウの大きいモデルを選んでください。",
  ],
  "chat.notice.calls-not-run": [
    "This reply did not finish normally, so Sayso ran none of its tool calls.",
    "この返信は正常に終わらなかったため、ツール呼び出しは 1 つも実行していません。",
  ],
  "chat.notice.call-as-text": [
    "The model wrote a tool call as plain text, so it did not run. Turn on tool calling in the program that runs the model, or choose another model.",
    "モデルがツール呼び出しを文章として書いたため、実行していません。モデルを動かしているプログラムでツール呼び出しを有効にするか、別のモデルを選んでください。",
  ],
  "chat.notice.no-answer": [
    "The model sent an empty reply. Regenerate it, or choose another model.",
    "モデルの返信が空でした。再生成するか、別のモデルを選んでください。",
  ],
  "chat.notice.pdfs-as-text": [
    "This model does not accept PDF files, so Sayso sent only their text.",
    "このモデルは PDF ファイルに対応していないため、テキストだけを送りました。",
  ],
  "chat.notice.scanned-pdf": [
    "An attached PDF is a scan with no text in it, and this model reads only text. Choose a model that reads PDF files.",
    "添付された PDF はスキャン画像でテキストがなく、このモデルでは読めません。PDF ファイルを読めるモデルを選んでください。",
  ],

  "ending.stopped": ["Stopped.", "停止しました。"],
  "ending.interrupted": [
    "Sayso closed before the model had finished. No tool call was run a second time.",
    "モデルの作業中に Sayso が終了しました。ツール呼び出しが再実行されることはありません。",
  ],
  "ending.step-limit": [
    "Sayso paused the model because it reached the step limit ({{steps}}). You can change the limit in Settings.",
    "ステップ数の上限（{{steps}}）に達したため、モデルを一時停止しました。上限は設定で変更できます。",
  ],
  "ending.stuck": [
    "Sayso paused the model because its tool calls keep being denied. Tell it what to do instead, or let it continue.",
    "ツール呼び出しの拒否が続いたため、モデルを一時停止しました。別のやり方を指示するか、そのまま続けてください。",
  ],

  "chat.image": ["Open image from {{host}}", "{{host}} の画像を開く"],
  "chat.code": ["Code", "コード"],
  "chat.table": ["Table", "表"],
  "chat.taskDone": ["Done", "完了"],
  "chat.showSource": ["Show source", "ソースを表示"],
  "chat.showDiagram": ["Show diagram", "図を表示"],
  "chat.diagram": ["Diagram", "図"],
  "chat.badDiagram": [
    "This diagram cannot be drawn. Ask the model to correct it.",
    "この図は描画できません。モデルに修正を頼んでください。",
  ],

  "find.label": ["Find in this chat", "このチャット内を検索"],
  "find.position": ["{{at}} of {{all}}", "{{at}} / {{all}} 件"],
  "find.none": ["No matches", "一致なし"],
  "find.earlier": ["Previous match", "前の一致へ"],
  "find.later": ["Next match", "次の一致へ"],

  "welcome.title": ["You have the last word", "最後に決めるのは、あなたです"],
  "welcome.text": [
    "Sayso lets an AI model work with your files and other tools. It checks every action against your rules, and asks you before anything that you have not allowed.",
    "Sayso では、AI モデルにファイルなどのツールを使わせることができます。すべての操作をルールと照合し、許可していない操作は実行前に確認します。",
  ],
  "welcome.tour": ["Take the tour", "ツアーを見る"],
  "welcome.tourHint": [
    "See how approving works. No API key is needed.",
    "承認の流れを体験できます。API キーは不要です。",
  ],
  "welcome.connect": ["Connect a model", "モデルを接続"],
  "welcome.connectHint": [
    "Use an API key, or a model that runs on this computer.",
    "API キー、またはこのコンピューター上のモデルを使います。",
  ],
  "welcome.guard": ["Guard another app", "ほかのアプリを保護"],
  "welcome.guardHint": [
    "Apply your rules to Claude Code, Cursor and other AI apps.",
    "Claude Code や Cursor などの AI アプリにルールを適用します。",
  ],
  "welcome.ready": ["What would you like to do?", "何をしましょうか？"],
  "welcome.noServers": [
    "You can chat now. To let the model work with your files, choose a folder. For other services, add an MCP server, which is a program that offers tools.",
    "このままチャットできます。モデルにファイルを扱わせるには、フォルダーを選んでください。ほかのサービスには、ツールを提供するプログラム（MCP サーバー）を追加してください。",
  ],
  "welcome.serversNotReady": [
    "Your servers offer no tools at the moment. Open Servers to see their status.",
    "現在、サーバーから使えるツールはありません。「サーバー」で状態を確認してください。",
  ],
  "welcome.tools": [
    "Your servers offer {{count}} tools. Sayso checks every call against your rules before it runs.",
    "サーバーのツールが {{count}} 個あります。Sayso はすべての呼び出しを、実行前にルールと照合します。",
  ],
  "welcome.tools_one": [
    "Your servers offer 1 tool. Sayso checks every call against your rules before it runs.",
    "サーバーのツールが 1 個あります。Sayso はすべての呼び出しを、実行前にルールと照合します。",
  ],

  "tour.label": ["Scripted demo", "デモ"],
  "tour.banner": [
    "The replies in this tour come from a script, not from a model. The tool calls are real, but they touch only a sample folder and follow the tour's own rules.",
    "このツアーの返信はモデルではなく、あらかじめ用意されたものです。ツール呼び出しは本物ですが、ツアー専用のルールに従い、サンプルフォルダーだけを扱います。",
  ],
} as const;
