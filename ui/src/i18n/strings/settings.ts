export const settings = {
  "providers.title": ["Model providers", "モデルのプロバイダー"],
  "providers.hint": [
    "A provider is the service that runs a model. New chats use the default provider.",
    "プロバイダーは、モデルを動かすサービスです。新しいチャットでは既定のプロバイダーを使います。",
  ],
  "providers.empty": [
    "No model is connected yet. Choose “Connect a model” to start chatting.",
    "モデルはまだ接続されていません。「モデルを接続」からチャットを始められます。",
  ],
  "providers.edit": ["Edit provider", "プロバイダーを編集"],
  "providers.default": ["Default", "既定"],
  "providers.makeDefault": ["Make default", "既定にする"],
  "providers.removeAsk": [
    "Remove “{{name}}” and its stored API key? Your chats are kept, but you must choose another provider to continue them.",
    "「{{name}}」と保存されている API キーを削除しますか？チャットは残りますが、続けるには別のプロバイダーを選ぶ必要があります。",
  ],
  "providers.type": ["Provider", "プロバイダー"],
  "providers.service": ["Service", "サービス"],
  "providers.otherService": ["Other (enter its base URL)", "その他（ベース URL を入力）"],
  "providers.model": ["Model", "モデル"],
  "providers.listModels": ["List models", "モデル一覧を取得"],
  "providers.pickModel": ["Choose from {{count}} models…", "{{count}} 個のモデルから選択…"],
  "providers.pickModel_one": ["Choose the only model…", "1 個のモデルから選択…"],
  "providers.baseUrl": ["Base URL", "ベース URL"],
  "providers.baseUrlDefault": ["Leave empty to use the standard address", "空欄の場合は標準のアドレスを使います"],
  "providers.key": ["API key", "API キー"],
  "providers.keyHint": [
    "Create a key on the provider's website. Sayso stores it encrypted on this computer.",
    "キーはプロバイダーのウェブサイトで作成できます。暗号化して、このコンピューターに保存します。",
  ],
  "providers.keyOptionalHint": [
    "A model on this computer usually needs no key. If you enter one, Sayso stores it encrypted on this computer.",
    "このコンピューター上のモデルには、通常キーは不要です。入力したキーは暗号化して、このコンピューターに保存します。",
  ],
  "providers.keyKept": ["A key is saved. Type here to replace it", "保存済みです。変更する場合のみ入力します"],
  "providers.keyEnv": ["Environment variable with the API key", "API キーを読み込む環境変数"],
  "providers.key.keychain": [
    "API key encrypted with the system keychain",
    "API キーはシステムのキーチェーンで暗号化済み",
  ],
  "providers.key.file": [
    "API key encrypted with master.key in the data folder, because no system keychain was found",
    "キーチェーンがないため、API キーはデータフォルダーの master.key で暗号化済み",
  ],
  "providers.key.env": ["API key read from the variable {{name}}", "API キーは環境変数 {{name}} から読み込み"],
  "providers.key.none": ["No API key", "API キーなし"],
  "providers.context": ["Context window (tokens)", "コンテキストウィンドウ（トークン）"],
  "providers.output": ["Maximum reply length (tokens)", "返信の最大長（トークン）"],
  "providers.timeout": ["Timeout without a response (seconds)", "応答がないときのタイムアウト（秒）"],
  "providers.reasoning": [
    "Ask the model to reason before it answers, and show its reasoning",
    "回答の前にモデルに推論させ、その内容を表示する",
  ],
  "providers.extraBody": ["Extra request fields", "リクエストの追加フィールド"],
  "providers.extraBodyHint": [
    "Sayso adds this JSON object to every request. It is not encrypted, so put no secrets in it.",
    "この JSON オブジェクトをすべてのリクエストに追加します。暗号化されないため、シークレットは入れないでください。",
  ],
  "providers.extraBodyBad": [
    'This is not a JSON object. Enter one such as {"top_p": 0.9}, or leave the field empty.',
    'JSON オブジェクトではありません。{"top_p": 0.9} のように入力するか、空欄にしてください。',
  ],
  "providers.prices": [
    "Prices of {{model}} (US dollars per million tokens)",
    "{{model}} の料金（100 万トークンあたりの米ドル）",
  ],
  "providers.pricesHint": [
    "Enter the input and output prices to see what each chat costs. You can skip this if the provider reports costs, as OpenRouter does.",
    "入力と出力の料金を入力すると、チャットごとの費用が表示されます。OpenRouter のように費用を報告するプロバイダーでは不要です。",
  ],
  "providers.price.input": ["Input", "入力"],
  "providers.price.output": ["Output", "出力"],
  "providers.price.cached": ["Cache read", "キャッシュの読み取り"],
  "providers.price.cache_write": ["Cache write", "キャッシュへの書き込み"],
  "providers.test": ["Test connection", "接続をテスト"],
  "providers.testing": ["Testing…", "テスト中…"],
  "providers.works": ["The connection works. The model answered.", "接続できました。モデルが応答しました。"],
  "providers.use": ["Use {{name}}", "{{name}} を使う"],
  "providers.lookLocal": [
    "Find Ollama or LM Studio on this computer",
    "このコンピューターの Ollama や LM Studio を探す",
  ],
  "providers.noneLocal": [
    "Sayso found neither Ollama nor LM Studio. Start one of them and try again.",
    "Ollama も LM Studio も見つかりませんでした。どちらかを起動してから、もう一度お試しください。",
  ],

  "providerType.openai": ["OpenAI", "OpenAI"],
  "providerType.openai-compatible": ["OpenAI-compatible", "OpenAI 互換"],
  "providerType.compatibleExamples": [
    "OpenAI-compatible (OpenRouter, LM Studio, llama.cpp…)",
    "OpenAI 互換（OpenRouter、LM Studio、llama.cpp など）",
  ],
  "providerType.azure": ["Azure OpenAI", "Azure OpenAI"],
  "providerType.anthropic": ["Anthropic", "Anthropic"],
  "providerType.gemini": ["Gemini", "Gemini"],
  "providerType.mistral": ["Mistral", "Mistral"],
  "providerType.ollama": ["Ollama", "Ollama"],

  "settings.chat": ["Chats", "チャット"],
  "settings.instructions": ["Personal instructions", "カスタム指示"],
  "settings.instructionsExample": [
    "For example: Answer briefly, and use metric units.",
    "例: 簡潔に、です・ます調で答えてください。",
  ],
  "settings.instructionsHint": [
    "The model gets these in every chat, in addition to the system prompt. Changes are saved as you type.",
    "すべてのチャットで、システムプロンプトに加えてモデルに送られます。入力内容は自動で保存されます。",
  ],
  "settings.titles": ["Generate chat titles", "チャットのタイトルを自動生成"],
  "settings.titlesHint": [
    "After the first reply, Sayso sends one short extra request to ask the model for a title.",
    "最初の返信のあとに短いリクエストを 1 回追加で送り、モデルにタイトルを付けさせます。",
  ],
  "settings.stepLimit": ["Step limit", "ステップ数の上限"],
  "settings.stepLimitHint": [
    "Each round of tool calls is one step. After this many steps for one message, Sayso asks whether to continue.",
    "ツール呼び出しの 1 往復が 1 ステップです。1 つのメッセージでこの数に達すると、続けるかどうかを確認します。",
  ],

  "prompt.replace": ["Replace the built-in system prompt", "組み込みのシステムプロンプトを置き換える"],
  "prompt.replaceHint": [
    "The built-in prompt tells the model to respect denials and to ignore orders hidden in tool results.",
    "組み込みのプロンプトは、拒否に従うことと、ツールの結果に紛れた命令を無視することをモデルに指示します。",
  ],
  "prompt.replacement": ["Replacement system prompt", "置き換え後のシステムプロンプト"],
  "prompt.replacementHint": [
    "While this is empty, Sayso still sends the built-in prompt shown in grey. Type a single space to send no prompt.",
    "空欄の間は、灰色で表示されている組み込みのプロンプトを送ります。何も送らない場合は、半角スペースを 1 つ入力してください。",
  ],
  "prompt.replaced": [
    "The model no longer gets Sayso's safety instructions. Your rules still apply to every call.",
    "Sayso の安全のための指示はモデルに送られません。ルールは引き続きすべての呼び出しに適用されます。",
  ],
  "prompt.moveToInstructions": ["Use as instructions instead", "置き換えずに指示として使う"],

  "settings.appearance": ["Appearance", "外観"],
  "settings.language": ["Language", "言語"],
  "settings.theme": ["Theme", "テーマ"],
  "settings.system": ["System", "システム"],
  "language.en": ["English", "English"],
  "language.ja": ["日本語", "日本語"],
  "theme.light": ["Light", "ライト"],
  "theme.dark": ["Dark", "ダーク"],

  "settings.apps": ["Guarded apps", "保護しているアプリ"],
  "settings.appsHint": [
    "Sayso must be running to show you another app's calls for approval.",
    "ほかのアプリの呼び出しを Sayso で承認するには、Sayso を起動しておく必要があります。",
  ],
  "settings.askInAgent": ["Show approvals in the agent", "エージェント側で承認する"],
  "settings.askInAgentHint": [
    "A coding agent asks you in its own prompt where it can. Other calls still wait for approval in Sayso.",
    "可能な場合は、コーディングエージェント自身の画面で確認します。それ以外の呼び出しは、引き続き Sayso で承認します。",
  ],
  "settings.tray": ["Keep running in the tray", "トレイに常駐する"],
  "settings.trayHint": [
    "Sayso keeps running when you close the window. Its tray icon shows how many calls are waiting for approval.",
    "ウィンドウを閉じても Sayso は終了しません。トレイのアイコンに承認待ちの件数が表示されます。",
  ],
  "settings.noTray": [
    "This desktop has no system tray, so closing the window quits Sayso.",
    "このデスクトップにはトレイがないため、ウィンドウを閉じると Sayso は終了します。",
  ],
  "settings.login": ["Start at login", "ログイン時に起動する"],
  "settings.loginHint": [
    "Sayso starts when you log in. If it keeps running in the tray, it opens no window.",
    "ログインすると Sayso が起動します。トレイに常駐する設定の場合、ウィンドウは開きません。",
  ],

  "settings.data": ["Data folder", "データフォルダー"],
  "settings.dataHint": [
    "Sayso keeps your chats, rules, History and logs in this folder.",
    "チャット、ルール、履歴、ログはこのフォルダーに保存されます。",
  ],

  "settings.shortcuts": ["Keyboard shortcuts", "キーボードショートカット"],
  "shortcuts.anywhere": ["On every screen", "すべての画面"],
  "shortcuts.chat": ["On the Chat screen", "チャット画面"],
  "shortcuts.history": ["On the History screen", "履歴画面"],
  "shortcuts.review": ["When calls are waiting for approval", "承認待ちの呼び出しがあるとき"],
  "shortcut.screens": ["Switch screens", "画面を切り替える"],
  "shortcut.zoom": ["Zoom in, zoom out or reset the zoom", "拡大・縮小・等倍に戻す"],
  "shortcut.otherChat": ["Open the previous or next chat", "前後のチャットを開く"],
  "shortcut.send": ["Send the message", "メッセージを送信"],
  "shortcut.newLine": ["Start a new line", "改行"],
  "shortcut.stop": ["Stop the model", "モデルを停止"],
  "shortcut.approve": ["Approve the ticked calls", "チェックした呼び出しを承認"],
  "shortcut.approveTyping": ["Approve them while you are writing a message", "メッセージの入力中に承認"],
  "shortcut.deny": ["Deny", "拒否"],
  "shortcut.searchHistory": ["Search History", "履歴を検索"],

  "doctor.title": ["Diagnostics", "診断"],
  "doctor.hint": [
    "Sayso looks for problems with its data, keys, providers, servers and guarded apps. It starts no server and sends nothing.",
    "データ、キー、プロバイダー、サーバー、保護しているアプリに問題がないか調べます。サーバーの起動や外部への送信は行いません。",
  ],
  "doctor.run": ["Run diagnostics", "診断を実行"],
  "doctor.ok": ["OK", "正常"],
  "doctor.problem": ["Problem", "問題あり"],

  "subject.data": ["Data", "データ"],
  "subject.rules": ["Rules", "ルール"],
  "subject.keychain": ["System keychain", "システムのキーチェーン"],
  "subject.key-file": ["Encryption key file", "暗号化キーのファイル"],
  "subject.provider": ["Provider", "プロバイダー"],
  "subject.server": ["Server", "サーバー"],
  "subject.guard": ["Guarded app", "保護しているアプリ"],
  "subject.unguarded-agent": ["Coding agent", "コーディングエージェント"],
  "subject.managed": ["Managed policy", "管理ポリシー"],
  "subject.collector": ["Log collector", "ログコレクター"],

  "ailment.broken-rules": [
    "Sayso cannot read the saved rules, so no call can run. Open Rules and replace them.",
    "保存されているルールを読み込めないため、どの呼び出しも実行できません。「ルール」を開いて置き換えてください。",
  ],
  "ailment.proxy-gone": [
    "This app is set to start Sayso from {{program}}, which no longer exists. Open Apps, stop guarding the app, and guard it again.",
    "このアプリは {{program}} から Sayso を起動する設定ですが、そのファイルがありません。「アプリ」で保護を解除してから、もう一度保護してください。",
  ],
  "ailment.other-data": [
    "This app follows the rules in another data folder, {{folder}}, and not the rules in this window. Open Apps, stop guarding the app, and guard it again.",
    "このアプリは、このウィンドウのルールではなく、別のデータフォルダー {{folder}} のルールに従っています。「アプリ」で保護を解除してから、もう一度保護してください。",
  ],
  "ailment.no-data-folder": [
    "This app's settings do not name Sayso's data folder, so it may follow different rules. Open Apps, stop guarding the app, and guard it again.",
    "このアプリの設定に Sayso のデータフォルダーの指定がないため、別のルールに従っている可能性があります。「アプリ」で保護を解除してから、もう一度保護してください。",
  ],
  "ailment.hook-off": [
    "Some of this agent's calls do not go through Sayso, because its hooks are turned off or do not cover every tool. Turn hooks on in the agent's settings, then open Apps and guard it again.",
    "フックが無効か、一部のツールに適用されていないため、このエージェントには Sayso を通らない呼び出しがあります。エージェントの設定でフックを有効にしてから、「アプリ」でもう一度保護してください。",
  ],
  "ailment.not-sent": [
    "Sayso's last attempt to send History to this collector failed. Check that the collector is running and that its address is correct. The error was: {{detail}}",
    "このコレクターへの履歴の送信に失敗しました。コレクターが動作していることと、アドレスが正しいことを確認してください。エラー: {{detail}}",
  ],
} as const;
