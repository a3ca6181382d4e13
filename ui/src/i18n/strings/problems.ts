export const problems = {
  "problem.not-offered": [
    "That option is no longer available, because the call or the rules have changed. Review the call again.",
    "呼び出しまたはルールが変更されたため、この操作はできなくなりました。呼び出しをもう一度確認してください。",
  ],
  "problem.edit-denied": [
    "Sayso would deny the edited call. Change it again, or cancel to keep the original.",
    "編集後の呼び出しは拒否されます。内容を修正するか、キャンセルして元の呼び出しに戻してください。",
  ],
  "problem.edit-masked": [
    "Sayso cannot tell which secret [redacted] stands for. Cancel and reveal the secrets first, or type the real value.",
    "[redacted] がどのシークレットを指すのか特定できません。キャンセルしてシークレットを表示するか、実際の値を入力してください。",
  ],
  "problem.data-newer": [
    "This data was written by a newer version of Sayso. Update Sayso to open it. Nothing was changed.",
    "このデータは新しいバージョンの Sayso で作成されました。開くには Sayso を更新してください。データは変更されていません。",
  ],
  "problem.data-damaged": [
    "The database is damaged. Restore sayso.db from a backup, or move it out of the data folder to start with no data.",
    "データベースが壊れています。sayso.db をバックアップから復元するか、データフォルダーの外へ移動して空の状態から始めてください。",
  ],
  "problem.disk-full": [
    "The disk is full. Free some space and try again.",
    "ディスクの空き容量がありません。空きを作ってから、もう一度お試しください。",
  ],
  "problem.data-locked": [
    "Another program is keeping the database locked. Close that program and try again.",
    "別のプログラムがデータベースをロックしています。そのプログラムを終了してから、もう一度お試しください。",
  ],
  "problem.data-read-only": [
    "The database cannot be written to. Check the permissions of Sayso's data folder, and that its disk is not read-only.",
    "データベースに書き込めません。Sayso のデータフォルダーのアクセス権と、ディスクが読み取り専用になっていないかを確認してください。",
  ],
  "problem.sealed": [
    "A stored secret cannot be decrypted. Unlock the system's keychain, or enter the secret again.",
    "保存されているシークレットを復号できません。システムのキーチェーンのロックを解除するか、値を入力し直してください。",
  ],
  "problem.file": [
    "Sayso cannot read or write the file. Check its path and permissions.",
    "ファイルを読み書きできません。パスとアクセス権を確認してください。",
  ],
  "problem.policy": ["Your current rules were not changed.", "現在のルールは変更されていません。"],
  "problem.import": ["Nothing was imported.", "何もインポートされませんでした。"],
  "problem.entry": ["The server was not saved.", "サーバーは保存されませんでした。"],
  "problem.rules-changed": [
    "The rules were changed elsewhere while you were editing them. Review the latest rules, and try again.",
    "編集中に、ルールが別の場所で変更されました。最新のルールを確認してから、もう一度お試しください。",
  ],
  "problem.already-answered": [
    "That call is no longer waiting for approval. History shows what happened to it.",
    "この呼び出しは、すでに承認待ちではありません。結果は履歴で確認できます。",
  ],
  "problem.gone": [
    "This item no longer exists. It may have been deleted, so choose another.",
    "この項目は見つかりません。削除された可能性があります。別の項目を選んでください。",
  ],
  "problem.name-taken": [
    "That name is already in use. Choose another name.",
    "この名前はすでに使われています。別の名前を入力してください。",
  ],
  "problem.not-connected": [
    "The server is not connected. Check it on the Servers screen.",
    "サーバーに接続されていません。「サーバー」画面で状態を確認してください。",
  ],
  "problem.server-refused": [
    "The request to the server failed. The server's log on the Servers screen may say why.",
    "サーバーへのリクエストに失敗しました。「サーバー」画面のログで原因を確認してください。",
  ],
  "problem.sign-in": [
    "Signing in failed. Try again, or enter an OAuth client ID in the server's advanced settings.",
    "サインインに失敗しました。もう一度試すか、サーバーの詳細設定で OAuth のクライアント ID を入力してください。",
  ],
  "problem.bad-answer": [
    "What you entered does not match the server's form. Correct it and submit it again.",
    "入力内容がサーバーのフォームの形式に合いません。修正して、もう一度送信してください。",
  ],
  "problem.changed-again": [
    "This changed after it was shown to you, so nothing was approved. Review the latest version, and try again.",
    "表示後に内容が変更されたため、承認されませんでした。最新の内容を確認してから、もう一度お試しください。",
  ],
  "problem.bad-url": [
    "This is not a web address. Enter one that starts with http:// or https://.",
    "URL が正しくありません。http:// または https:// で始まる URL を入力してください。",
  ],
  "problem.bad-key": [
    "The provider did not accept the API key. Check it in Settings.",
    "プロバイダーが API キーを受け付けませんでした。「設定」でキーを確認してください。",
  ],
  "problem.model-not-found": [
    "The provider could not find this model or address. Check the model's name and the base URL.",
    "プロバイダーでモデルまたはアドレスが見つかりません。モデル名とベース URL を確認してください。",
  ],
  "problem.not-permitted": [
    "The provider does not allow your account to make this request. Check your account's status and permissions with the provider.",
    "お使いのアカウントでは、このリクエストがプロバイダーに許可されていません。プロバイダー側でアカウントの状態と権限を確認してください。",
  ],
  "problem.rate-limited": [
    "You have reached the provider's rate limit or quota. Wait and try again, or check your plan.",
    "プロバイダーの利用上限に達しました。しばらく待ってから試すか、ご契約のプランを確認してください。",
  ],
  "problem.unavailable": [
    "The provider is temporarily unavailable. Try again in a moment.",
    "プロバイダーを一時的に利用できません。しばらくしてから、もう一度お試しください。",
  ],
  "problem.unreachable": [
    "Sayso cannot reach the provider. Check that it is running, and check its base URL and your network connection.",
    "プロバイダーに接続できません。プロバイダーが起動していること、ベース URL、ネットワーク接続を確認してください。",
  ],
  "problem.proxy": [
    "Sayso cannot use the network proxy that your environment variables name, so it sent nothing. Correct the variable, and start Sayso again.",
    "環境変数で指定されたネットワークプロキシを使用できないため、何も送信していません。環境変数を修正して、Sayso を再起動してください。",
  ],
  "problem.too-many-calls": [
    "The model made more tool calls in one reply than the limit allows, so none of them ran. Ask it to do the work in smaller steps.",
    "モデルが 1 回の返信で上限を超える数のツールを呼び出したため、どれも実行されませんでした。作業を小分けにして進めるよう依頼してください。",
  ],
  "problem.broken-off": [
    "The reply was cut off before it finished. Try again.",
    "返信が途中で切れました。もう一度お試しください。",
  ],
  "problem.stalled": [
    "The provider stopped responding. Try again, or raise its timeout in Settings.",
    "プロバイダーからの応答が止まりました。もう一度試すか、「設定」でタイムアウトを延ばしてください。",
  ],
  "problem.context-full": [
    "The message does not fit the model's context window. Shorten it, attach less, switch some tools off, or choose a model with a larger window.",
    "メッセージがモデルのコンテキストウィンドウに収まりません。メッセージや添付ファイルを減らすか、一部のツールをオフにするか、ウィンドウの大きいモデルを選んでください。",
  ],
  "problem.too-many-tools": [
    "More tools are turned on than this provider accepts. Turn some off under “Model and tools”.",
    "オンになっているツールの数が、このプロバイダーの上限を超えています。「モデルとツール」で一部をオフにしてください。",
  ],
  "problem.refused": [
    "The provider rejected the request. Check that the model supports tools and images, or choose another model.",
    "プロバイダーがリクエストを受け付けませんでした。モデルがツールや画像に対応しているか確認するか、別のモデルを選んでください。",
  ],
  "problem.unreadable": [
    "Sayso cannot read the provider's reply. Check the provider's type and base URL.",
    "プロバイダーからの返信を読み取れません。プロバイダーの種類とベース URL を確認してください。",
  ],
  "problem.withheld": [
    "The provider's content filter withheld the reply. Rephrase your message, or choose another model.",
    "プロバイダーのコンテンツフィルターにより、返信が止められました。メッセージの表現を変えるか、別のモデルを選んでください。",
  ],
  "problem.botched": [
    "The model failed to write a valid reply, so none of its tool calls ran. Try again.",
    "モデルが正しい返信を生成できなかったため、ツール呼び出しは実行されませんでした。もう一度お試しください。",
  ],
  "problem.out-of-tokens": [
    "The model reached its output limit before it answered. In Settings, raise the provider's output limit, or its context window if the chat fills that.",
    "回答する前に、モデルの出力が上限に達しました。「設定」でプロバイダーの出力上限を増やしてください。チャットがコンテキストウィンドウを使い切っている場合は、そちらを広げてください。",
  ],
  "problem.bad-header": [
    "This header cannot be used. It is reserved, or its name or value has a character that HTTP does not allow.",
    "このヘッダーは使用できません。予約されたヘッダーであるか、名前または値に HTTP で使えない文字が含まれています。",
  ],
  "problem.own-field": [
    "Sayso sets this field itself. Remove it from the extra fields.",
    "このフィールドは Sayso が設定します。追加フィールドから削除してください。",
  ],
  "problem.no-provider": [
    "No model is connected. Add one in Settings.",
    "モデルが接続されていません。「設定」で追加してください。",
  ],
  "problem.no-key": [
    "The environment variable that should hold the API key is not set. Set it, or store the key in Settings.",
    "API キーを読み込む環境変数が設定されていません。環境変数を設定するか、「設定」でキーを保存してください。",
  ],
  "problem.busy": [
    "This chat is still working on the last message. Wait for it to finish, or stop it.",
    "このチャットは前のメッセージを処理中です。終わるまで待つか、停止してください。",
  ],
  "problem.nothing-waits": [
    "No call in this chat is waiting for approval.",
    "このチャットに承認待ちの呼び出しはありません。",
  ],
  "problem.empty": [
    "A required field is empty. Fill it in and try again.",
    "必須の項目が入力されていません。入力してから、もう一度お試しください。",
  ],
  "problem.out-of-range": [
    "A number is too small or too large for its field. Most fields need at least 1, and a price cannot be negative.",
    "数値が小さすぎるか、大きすぎます。ほとんどの項目は 1 以上、料金は 0 以上で入力してください。",
  ],
  "problem.too-large": [
    "This is too large to send. The limits are 32 MiB for a file, 1 MiB for text and 100 megapixels for an image.",
    "サイズが大きすぎて送信できません。上限は、ファイルが 32 MiB、テキストが 1 MiB、画像が 1 億画素です。",
  ],
  "problem.not-attachable": [
    "This type of file cannot be attached. Convert it to an image (PNG, JPEG, GIF, WebP or BMP), a PDF, a Word (.docx), Excel or PowerPoint (.pptx) file, or text.",
    "この種類のファイルは添付できません。画像 (PNG、JPEG、GIF、WebP、BMP)、PDF、Word (.docx)、Excel、PowerPoint (.pptx)、テキストのいずれかに変換してください。",
  ],
  "problem.bad-json": [
    "The arguments are not valid JSON. Correct them and try again.",
    "引数が正しい JSON ではありません。修正してから、もう一度お試しください。",
  ],
  "problem.unexpected": [
    "Something went wrong. Try again. If it keeps happening, the logs in Sayso's data folder may say why.",
    "問題が発生しました。もう一度お試しください。解決しない場合は、Sayso のデータフォルダーにあるログを確認してください。",
  ],
  "problem.no-command-line": [
    "Guarding needs the sayso command, which is not in the same folder as the Sayso app or on the PATH. Install it, and try again.",
    "保護には sayso コマンドが必要ですが、Sayso と同じフォルダーにも PATH にも見つかりません。インストールしてから、もう一度お試しください。",
  ],
  "problem.needs-client": [
    "This server needs an OAuth client ID before you can sign in. Register an OAuth app with the service, using this redirect URL.",
    "このサーバーにサインインするには、OAuth のクライアント ID が必要です。次のリダイレクト URL を使って、サービスに OAuth アプリを登録してください。",
  ],
  "problem.file-locked": [
    "This file is locked with a password. Save a copy without one, and attach that.",
    "このファイルはパスワードで保護されています。パスワードなしのコピーを保存して、そちらを添付してください。",
  ],
  "problem.file-damaged": [
    "This file is damaged or incomplete. Save or download it again.",
    "このファイルは壊れているか、不完全です。保存またはダウンロードし直してください。",
  ],
  "problem.file-too-complex": [
    "This file took too much time or memory to read. Split it, or save a simpler copy.",
    "このファイルは、読み取りに時間またはメモリがかかりすぎました。分割するか、より単純な形で保存し直してください。",
  ],
  "problem.file-scanned": [
    "This PDF is a scan with no text, and is too large to send as page images. Split it, or run text recognition (OCR) on it.",
    "この PDF はテキストを含まないスキャン画像で、画像として送るには大きすぎます。分割するか、文字認識 (OCR) を実行してください。",
  ],
  "problem.forbidden": ["Your organisation does not allow this.", "この操作は組織によって制限されています。"],
  "problem.collector": [
    "Sayso cannot send History to the collector. Check its address and headers.",
    "コレクターに履歴を送信できません。アドレスとヘッダーを確認してください。",
  ],

  "import.too-large": [
    "The file is larger than 16 MiB. Check that it is the app's config file.",
    "ファイルが 16 MiB を超えています。アプリの設定ファイルかどうか確認してください。",
  ],
  "import.not-text": [
    "Line {{line}} is not UTF-8 or UTF-16 text. Save the file as UTF-8.",
    "{{line}} 行目の文字コードが UTF-8 でも UTF-16 でもありません。ファイルを UTF-8 で保存してください。",
  ],
  "import.syntax": [
    "Line {{line}} is not valid JSON: {{detail}}",
    "{{line}} 行目が正しい JSON ではありません: {{detail}}",
  ],
  "import.no-servers": [
    "No server was found in the file. Each server needs a “command” or a “url”.",
    "ファイルにサーバーが見つかりません。各サーバーには「command」または「url」が必要です。",
  ],
  "import.other-syntax": [
    "Line {{line}} is not valid {{format}}: {{detail}}",
    "{{line}} 行目が正しい {{format}} ではありません: {{detail}}",
  ],

  "entry.name": [
    "A server's name must have 1 to 64 visible characters, and must not start or end with a space.",
    "サーバー名は 1〜64 文字で入力してください。見えない文字や、先頭と末尾の空白は使えません。",
  ],
  "entry.no-command": [
    "The server has neither a command nor a URL. Give it one of them.",
    "サーバーにコマンドも URL もありません。どちらかを指定してください。",
  ],
  "entry.url": [
    "“{{found}}” is not a web address. Use one that starts with http:// or https://.",
    "「{{found}}」は正しい URL ではありません。http:// または https:// で始まる URL を指定してください。",
  ],
  "entry.folder": [
    "“{{found}}” is not a full path. Write the whole path, from the top folder down.",
    "「{{found}}」は絶対パスではありません。最上位のフォルダーから始まるパスを指定してください。",
  ],
  "entry.entry": [
    "“{{key}}” cannot be used as an environment variable or a header. Check its name and its value for characters that are not allowed.",
    "「{{key}}」は環境変数やヘッダーとして使えません。名前と値に、使えない文字が含まれていないか確認してください。",
  ],
  "entry.wrong-type": [
    "The value of “{{key}}” has the wrong type, such as text where a list belongs. Correct it in the config file.",
    "「{{key}}」の値の型が正しくありません (リストの代わりに文字列があるなど)。設定ファイルを修正してください。",
  ],
  "entry.unsupported": [
    "Sayso does not support {{found}}. Write the values directly in the server's entry.",
    "Sayso は {{found}} に対応していません。値をサーバーの項目に直接書いてください。",
  ],
  "entry.transport": [
    "The transport “{{found}}” is not supported. Use stdio, http or sse.",
    "接続方式「{{found}}」には対応していません。stdio、http、sse のいずれかを使ってください。",
  ],
  "entry.taken": [
    "A different server already has this name. Rename one of them.",
    "同じ名前の別のサーバーがすでにあります。どちらかの名前を変更してください。",
  ],
  "entry.callback": [
    "“{{found}}” cannot be used as a redirect URL. Use one on this computer, such as http://localhost:41739/callback.",
    "「{{found}}」はリダイレクト URL に使えません。http://localhost:41739/callback のような、このコンピューター上の URL を指定してください。",
  ],
  "entry.built-in": [
    "This server is built into the other app, so Sayso cannot import or guard it.",
    "このサーバーはアプリに組み込まれているため、インポートも保護もできません。",
  ],
  "entry.layout": [
    "Sayso cannot safely edit this server's entry. Open the config file, and put “sayso proxy --” before the server's command.",
    "このサーバーの項目は、Sayso では安全に編集できません。設定ファイルを開き、サーバーのコマンドの前に「sayso proxy --」を追加してください。",
  ],
  "entry.not-confinable": [
    "Only a server that is started by a command can be confined.",
    "隔離できるのは、コマンドで起動するサーバーだけです。",
  ],
  "entry.proxied": [
    "Another app starts this server. To confine it, stop guarding that app on the Apps screen and guard it again with confinement.",
    "このサーバーは別のアプリが起動します。隔離するには、「アプリ」画面でそのアプリの保護を解除し、隔離を選んで保護し直してください。",
  ],

  "trouble.not-found": [
    "“{{command}}” was not found. Install it, or give its full path in the server's settings.",
    "「{{command}}」が見つかりません。インストールするか、サーバーの設定で絶対パスを指定してください。",
  ],
  "trouble.no-variable": [
    "The environment variable {{name}} is not set. Set it, or write its value into the server's settings.",
    "環境変数 {{name}} が設定されていません。環境変数を設定するか、サーバーの設定に値を直接入力してください。",
  ],
  "trouble.no-folder": [
    "The folder {{path}} cannot be opened. Check that it exists, or choose another folder.",
    "フォルダー {{path}} を開けません。フォルダーがあるか確認するか、別のフォルダーを選んでください。",
  ],
  "trouble.cannot-start": [
    "The server cannot be started. Check its settings.",
    "サーバーを起動できません。サーバーの設定を確認してください。",
  ],
  "trouble.exited": [
    "The server stopped. Its log may say why.",
    "サーバーが停止しました。ログで原因を確認してください。",
  ],
  "trouble.silent": [
    "The server did not answer within {{seconds}} seconds. Check that its command starts an MCP server.",
    "サーバーが {{seconds}} 秒以内に応答しませんでした。コマンドが MCP サーバーを起動するものか確認してください。",
  ],
  "trouble.unreachable": [
    "The server cannot be reached. Check its URL and your network connection.",
    "サーバーに接続できません。URL とネットワーク接続を確認してください。",
  ],
  "trouble.protocol": [
    "The response does not look like an MCP server's. Check the server's command or URL.",
    "MCP サーバーの応答ではないようです。サーバーのコマンドまたは URL を確認してください。",
  ],
  "trouble.sign-in": ["The server needs you to sign in.", "このサーバーにはサインインが必要です。"],
  "trouble.token-rejected": [
    "The server rejected the token in its headers. Replace the token, or remove that header and sign in.",
    "サーバーがヘッダーのトークンを受け付けませんでした。トークンを置き換えるか、そのヘッダーを削除してサインインしてください。",
  ],
  "trouble.cannot-confine": [
    "The server was not started, because Sayso could not confine it.",
    "サーバーを隔離できなかったため、起動しませんでした。",
  ],
  "trouble.cannot-fetch": [
    "The server's package could not be downloaded. Check the package's name and your network connection, and then restart the server.",
    "サーバーのパッケージをダウンロードできませんでした。パッケージ名とネットワーク接続を確認してから、サーバーを再起動してください。",
  ],

  "cannotConfine.unsupported": ["Servers can be confined only on Linux.", "サーバーを隔離できるのは Linux だけです。"],
  "cannotConfine.not-installed": [
    "Sayso needs bubblewrap to confine servers. Install the “bubblewrap” package.",
    "サーバーの隔離には bubblewrap が必要です。「bubblewrap」パッケージをインストールしてください。",
  ],
  "cannotConfine.forbidden": [
    "Sayso uses bubblewrap to confine servers, and it does not work on this computer ({{detail}}). Check that user namespaces are allowed.",
    "サーバーの隔離に使う bubblewrap が、このコンピューターでは動作しません ({{detail}})。ユーザー名前空間が許可されているか確認してください。",
  ],
  "cannotConfine.missing": [
    "The server has access to {{path}}, which cannot be found. Create it, or remove that access.",
    "サーバーにアクセスを許可した {{path}} が見つかりません。作成するか、アクセスの許可を取り消してください。",
  ],
  "cannotConfine.not-grantable": [
    "A server cannot be given access to {{path}}, because it is the root folder, belongs to the kernel or holds Sayso's data. Choose another folder.",
    "{{path}} は、ルートフォルダー、カーネルの一部、または Sayso のデータであるため、アクセスを許可できません。別のフォルダーを選んでください。",
  ],
  "cannotConfine.link": [
    "{{path}} goes through a symbolic link that the server could change. Use the path that the link points to instead.",
    "{{path}} は、サーバーが書き換えられるシンボリックリンクを経由しています。リンク先のパスを指定してください。",
  ],
  "cannotConfine.private": [
    "The server's private folder cannot be set up: {{detail}}",
    "サーバー専用のフォルダーを用意できません: {{detail}}",
  ],

  "forbidden.unreadable": [
    "The managed policy {{file}} cannot be read, so Sayso denies every call until an administrator fixes it: {{detail}}",
    "管理ポリシー {{file}} を読み込めないため、管理者が修正するまで、すべての呼び出しを拒否します: {{detail}}",
  ],
  "forbidden.writable": [
    "Sayso does not trust the managed policy, because an ordinary user can change {{path}}. It denies every call until an administrator fixes the permissions.",
    "一般ユーザーが {{path}} を変更できるため、管理ポリシーを信頼できません。管理者がアクセス権を修正するまで、すべての呼び出しを拒否します。",
  ],
  "forbidden.server": [
    "The managed policy does not list this server. Ask your administrator to add it.",
    "このサーバーは管理ポリシーの一覧にありません。管理者に追加を依頼してください。",
  ],
  "forbidden.unconfined": [
    "The managed policy lets a local server run only if it is confined. Confine this server to use it.",
    "管理ポリシーにより、ローカルのサーバーは隔離した場合にのみ実行できます。使用するには、このサーバーを隔離してください。",
  ],
  "forbidden.unguarded": [
    "The managed policy limits which servers can be used, and Sayso cannot identify this one. Guard its app on the Apps screen.",
    "管理ポリシーで使用できるサーバーが制限されていますが、このサーバーを識別できません。「アプリ」画面でアプリを保護してください。",
  ],
  "forbidden.provider": [
    "The managed policy does not list the provider at {{address}}. Use another provider, or ask your administrator to add it.",
    "{{address}} のプロバイダーは管理ポリシーの一覧にありません。別のプロバイダーを使うか、管理者に追加を依頼してください。",
  ],
} as const;
