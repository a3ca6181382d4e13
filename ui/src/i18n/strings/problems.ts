export const problems = {
  "problem.not-offered": [
    "The call or the rules have changed, so that is no longer on offer. Look at the call again.",
    "呼び出しまたはルールが変わったため、この操作はできません。もう一度確認してください。",
  ],
  "problem.edit-denied": [
    "The edited call would be denied. Change it, or cancel to keep the first one.",
    "編集後の呼び出しは拒否されます。内容を直すか、キャンセルして元に戻してください。",
  ],
  "problem.edit-masked": [
    "It is not certain which secret a [redacted] stands for. Cancel and reveal the secrets first, or write the value out.",
    "[redacted] がどの秘密の値を指すのか特定できません。キャンセルして秘密の値を表示するか、値を直接入力してください。",
  ],
  "problem.data-newer": [
    "A newer Sayso wrote this data. Update Sayso to open it. Nothing was changed.",
    "このデータは新しい Sayso で作られました。Sayso を更新してください。データは変更されていません。",
  ],
  "problem.data-damaged": [
    "The database is damaged. Restore sayso.db from a backup, or move it away to start afresh.",
    "データベースが壊れています。sayso.db をバックアップから戻すか、別の場所へ移して新しく始めてください。",
  ],
  "problem.disk-full": [
    "The disk is full. Free some space and try again.",
    "ディスクがいっぱいです。空きを作って再試行してください。",
  ],
  "problem.data-locked": [
    "Another program has kept the database locked. Close it and try again.",
    "別のプログラムがデータベースをロックしています。終了してから再試行してください。",
  ],
  "problem.data-read-only": [
    "The database cannot be written to. Check the permissions of the data folder, and that its disk is not read-only.",
    "データベースに書き込めません。データフォルダーの権限と、ディスクが読み取り専用でないかを確認してください。",
  ],
  "problem.sealed": [
    "A stored secret cannot be opened. Unlock the keychain, or enter the secret again.",
    "保存された秘密の値を開けません。キーチェーンのロックを解除するか、入力し直してください。",
  ],
  "problem.file": [
    "The file cannot be used. Check its path and permissions.",
    "ファイルを使えません。パスと権限を確認してください。",
  ],
  "problem.policy": ["The rules in force were not changed.", "現在のルールは変更されていません。"],
  "problem.import": ["Nothing was imported.", "何もインポートされていません。"],
  "problem.entry": ["The server was not saved.", "サーバーは保存されていません。"],
  "problem.rules-changed": [
    "The rules were changed elsewhere in the meantime. Look at them and try again.",
    "ルールが別の場所で変更されました。内容を確認してやり直してください。",
  ],
  "problem.already-answered": [
    "That call was answered already. History shows how.",
    "その呼び出しはすでに回答済みです。履歴で確認できます。",
  ],
  "problem.gone": ["This no longer exists. Choose another.", "これはもう存在しません。別のものを選んでください。"],
  "problem.name-taken": ["That name is taken. Choose another.", "その名前は使われています。別の名前にしてください。"],
  "problem.not-connected": [
    "The server is not connected. Look at it under Servers.",
    "サーバーに接続されていません。サーバー画面を確認してください。",
  ],
  "problem.server-refused": [
    "The server did not do that. Its log under Servers may say why.",
    "サーバーが処理できませんでした。サーバー画面のログを確認してください。",
  ],
  "problem.sign-in": [
    "Signing in failed. Try again, or enter a client ID in the server's advanced settings.",
    "サインインに失敗しました。再試行するか、サーバーの詳細設定にクライアント ID を入力してください。",
  ],
  "problem.bad-answer": [
    "The answer does not fit the form. Correct it and submit again.",
    "回答がフォームに合いません。修正して送信し直してください。",
  ],
  "problem.changed-again": [
    "It changed again in the meantime. Look at it again.",
    "その間にさらに変更されました。もう一度確認してください。",
  ],
  "problem.bad-url": [
    "This is not a web address. It has to start with http:// or https://.",
    "ウェブのアドレスではありません。http:// か https:// で始めてください。",
  ],
  "problem.bad-key": [
    "The provider did not accept the key. Check it under Settings.",
    "プロバイダーがキーを受け付けませんでした。設定を確認してください。",
  ],
  "problem.model-not-found": [
    "The provider knows no such model or address. Check the model's name and the base URL.",
    "モデルかアドレスが見つかりません。モデル名とベース URL を確認してください。",
  ],
  "problem.rate-limited": [
    "The provider's rate limit or quota is used up. Wait, or check your plan.",
    "プロバイダーの利用上限に達しました。しばらく待つか、プランを確認してください。",
  ],
  "problem.unavailable": [
    "The provider is having trouble. Try again shortly.",
    "プロバイダーで障害が起きています。少し待って再試行してください。",
  ],
  "problem.unreachable": [
    "The provider cannot be reached. Check that it is running, the base URL and the network.",
    "プロバイダーに接続できません。起動しているか、ベース URL とネットワークを確認してください。",
  ],
  "problem.broken-off": [
    "The reply broke off before its end. Try again.",
    "返信が途中で切れました。再試行してください。",
  ],
  "problem.stalled": [
    "The provider went silent. Try again, or raise its time-out under Settings.",
    "プロバイダーの応答が止まりました。再試行するか、設定でタイムアウトを延ばしてください。",
  ],
  "problem.context-full": [
    "The message does not fit the model's context window. Shorten it, or offer fewer tools.",
    "メッセージがモデルのコンテキストに収まりません。短くするか、ツールを減らしてください。",
  ],
  "problem.too-many-tools": [
    "This provider takes fewer tools than are offered. Switch some off under Model and tools.",
    "このプロバイダーの上限を超えるツールがあります。「モデルとツール」で減らしてください。",
  ],
  "problem.refused": [
    "The provider refused the request. Check that the model can take tools and images.",
    "プロバイダーがリクエストを拒否しました。モデルがツールや画像に対応しているか確認してください。",
  ],
  "problem.unreadable": [
    "The reply is not in this provider's format. Check the provider's type and base URL.",
    "返信の形式が合いません。プロバイダーの種類とベース URL を確認してください。",
  ],
  "problem.withheld": [
    "The provider withheld the reply. Put the request another way, or choose another model.",
    "プロバイダーが返信を差し止めました。言い方を変えるか、別のモデルを選んでください。",
  ],
  "problem.botched": [
    "The model failed to write its reply, so none of its calls ran. Try again.",
    "モデルが返信の生成に失敗したため、呼び出しは実行していません。再試行してください。",
  ],
  "problem.out-of-tokens": [
    "The model reached its output limit before it answered. Raise the provider's output limit.",
    "回答の前にモデルの出力上限に達しました。プロバイダーの出力上限を増やしてください。",
  ],
  "problem.bad-header": [
    "This name or its value cannot be used as a header.",
    "この名前または値はヘッダーに使えません。",
  ],
  "problem.own-field": [
    "Sayso sets this field itself. Take it out of the extra fields.",
    "このフィールドは Sayso が設定します。追加フィールドから外してください。",
  ],
  "problem.no-provider": [
    "No model is connected. Add one under Settings.",
    "モデルが接続されていません。設定で追加してください。",
  ],
  "problem.no-key": [
    "The variable that should hold the key is not set. Set it, or store the key under Settings.",
    "キーの環境変数が設定されていません。変数を設定するか、設定でキーを保存してください。",
  ],
  "problem.busy": [
    "This chat is in the middle of a turn. Wait for it, or stop it.",
    "このチャットは処理中です。終わるのを待つか、停止してください。",
  ],
  "problem.nothing-waits": [
    "No call in this chat waits for an answer.",
    "このチャットに回答待ちの呼び出しはありません。",
  ],
  "problem.empty": ["A required field is empty. Fill it in.", "必須の項目が空です。入力してください。"],
  "problem.out-of-range": ["A number is out of range. Use one from 1 up.", "数値が範囲外です。1 以上にしてください。"],
  "problem.too-large": [
    "This is too large. The limits are 32 MiB for a file, 1 MiB for text and 100 megapixels for an image.",
    "大きすぎます。上限はファイル 32 MiB、テキスト 1 MiB、画像 1 億画素です。",
  ],
  "problem.not-attachable": [
    "Only PNG, JPEG, GIF, WebP and BMP images, PDFs, Word (.docx) and Excel files, and text can be attached.",
    "添付できるのは PNG、JPEG、GIF、WebP、BMP の画像、PDF、Word (.docx)、Excel のファイルとテキストだけです。",
  ],
  "problem.bad-json": [
    "The arguments are not valid JSON. Correct them and try again.",
    "引数が正しい JSON ではありません。修正して再試行してください。",
  ],
  "problem.unexpected": [
    "Something went wrong. Try again; the logs in the data folder may say more.",
    "問題が発生しました。再試行してください。データフォルダーのログに詳細があるかもしれません。",
  ],
  "problem.no-command-line": [
    "The sayso command is neither beside the app nor on the PATH. Install it first.",
    "sayso コマンドがアプリの隣にも PATH にもありません。先にインストールしてください。",
  ],
  "problem.needs-client": [
    "This server needs a client ID of its own. Register an OAuth app with the service, with this redirect address.",
    "このサーバーには専用のクライアント ID が必要です。次のリダイレクト先で、サービスに OAuth アプリを登録してください。",
  ],
  "problem.file-locked": [
    "This file is locked with a password. Save a copy without one.",
    "このファイルはパスワードで保護されています。パスワードなしのコピーを保存してください。",
  ],
  "problem.file-damaged": [
    "This file is damaged, or cut short. Save or download it again.",
    "このファイルは壊れているか、途中で切れています。保存またはダウンロードし直してください。",
  ],
  "problem.file-scanned": [
    "This PDF is scanned and has no text, and is too large to be sent as pages. Split it, or run OCR on it.",
    "この PDF はスキャンされたものでテキストがなく、ページのまま送るには大きすぎます。分割するか、OCR をかけてください。",
  ],
  "problem.forbidden": ["That cannot be used here.", "ここでは使用できません。"],
  "problem.collector": ["The collector cannot be used.", "コレクターを使用できません。"],

  "import.too-large": ["The file is larger than 16 MiB.", "ファイルが 16 MiB を超えています。"],
  "import.not-text": [
    "Line {{line}} is not UTF-8 or UTF-16 text. Save the file as UTF-8.",
    "{{line}} 行目が UTF-8 か UTF-16 ではありません。UTF-8 で保存してください。",
  ],
  "import.syntax": [
    "Line {{line}} is not valid JSON: {{detail}}",
    "{{line}} 行目が正しい JSON ではありません: {{detail}}",
  ],
  "import.no-servers": [
    "No server was found. Each entry needs a command or a url.",
    "サーバーが見つかりません。各項目には command か url が必要です。",
  ],
  "import.other-syntax": [
    "Line {{line}} is not valid {{format}}: {{detail}}",
    "{{line}} 行目が正しい {{format}} ではありません: {{detail}}",
  ],

  "entry.name": [
    "A name has 1 to 64 visible characters, and no space at either end.",
    "名前は表示できる 1〜64 文字で、前後に空白は使えません。",
  ],
  "entry.no-command": ["It needs a command or a URL.", "コマンドか URL が必要です。"],
  "entry.url": [
    "“{{found}}” is not an http or https address.",
    "「{{found}}」は http か https のアドレスではありません。",
  ],
  "entry.folder": ["“{{found}}” is not a full path.", "「{{found}}」は絶対パスではありません。"],
  "entry.entry": [
    "“{{key}}” or its value cannot be a variable or a header.",
    "「{{key}}」かその値は、変数やヘッダーとして使えません。",
  ],
  "entry.wrong-type": ["“{{key}}” has the wrong type.", "「{{key}}」の型が違います。"],
  "entry.unsupported": [
    "{{found}} is not supported. Write the values into the entry itself.",
    "{{found}} には対応していません。値を項目に直接書いてください。",
  ],
  "entry.transport": [
    "The transport “{{found}}” is not supported. Use stdio, http or sse.",
    "接続方式「{{found}}」には対応していません。stdio、http、sse を使ってください。",
  ],
  "entry.taken": [
    "A different server has this name already. Rename this one.",
    "同じ名前の別のサーバーがあります。名前を変えてください。",
  ],
  "entry.callback": [
    "“{{found}}” cannot be a redirect address. Write one like http://localhost:41739/callback.",
    "「{{found}}」はリダイレクト先に使えません。http://localhost:41739/callback のように書いてください。",
  ],
  "entry.built-in": ["It is part of that app itself.", "そのアプリ自体の機能です。"],
  "entry.layout": [
    "It is written in a way that Sayso cannot change safely. Put “sayso proxy” before it by hand.",
    "Sayso では安全に変更できない書き方です。手動で「sayso proxy」を前に付けてください。",
  ],
  "entry.not-confinable": [
    "Only a server that is started by a command can be confined.",
    "隔離できるのは、コマンドで起動するサーバーだけです。",
  ],
  "entry.proxied": [
    "Another app starts this server. Confine it under “Guard another app”.",
    "このサーバーは別のアプリが起動します。隔離は「ほかのアプリを保護」から行ってください。",
  ],

  "trouble.not-found": [
    "“{{command}}” was not found. Install it, or give its full path.",
    "「{{command}}」が見つかりません。インストールするか、絶対パスを指定してください。",
  ],
  "trouble.no-variable": [
    "The variable {{name}} is not set. Set it, or write its value into the server's settings.",
    "変数 {{name}} が未設定です。設定するか、値をサーバーの設定に書いてください。",
  ],
  "trouble.no-folder": [
    "The folder {{path}} cannot be opened. Choose another.",
    "フォルダー {{path}} を開けません。別のフォルダーを選んでください。",
  ],
  "trouble.cannot-start": [
    "The server cannot be started. Check its settings.",
    "サーバーを起動できません。設定を確認してください。",
  ],
  "trouble.exited": ["The server ended. Its log may say why.", "サーバーが終了しました。ログを確認してください。"],
  "trouble.silent": [
    "The server did not answer within {{seconds}} s. Check that the command starts an MCP server.",
    "{{seconds}} 秒以内に応答がありません。MCP サーバーを起動するコマンドか確認してください。",
  ],
  "trouble.unreachable": [
    "The server cannot be reached. Check the URL and the network.",
    "サーバーに接続できません。URL とネットワークを確認してください。",
  ],
  "trouble.protocol": [
    "It does not answer as an MCP server. Check its settings.",
    "MCP サーバーとして応答しません。設定を確認してください。",
  ],
  "trouble.sign-in": ["The server needs you to sign in.", "このサーバーにはサインインが必要です。"],
  "trouble.token-rejected": [
    "The server rejected the token in its headers. Replace the token, or remove that header and sign in.",
    "ヘッダーのトークンが拒否されました。トークンを置き換えるか、そのヘッダーを削除してサインインしてください。",
  ],
  "trouble.cannot-confine": ["It is to be confined, and was not started.", "隔離できないため、起動しませんでした。"],
  "trouble.cannot-fetch": [
    "Its package could not be fetched. Check its name and the network, then restart it.",
    "パッケージを取得できませんでした。名前とネットワークを確認して、再起動してください。",
  ],

  "cannotConfine.unsupported": ["Servers can be confined only on Linux.", "サーバーを隔離できるのは Linux だけです。"],
  "cannotConfine.not-installed": [
    "Confining needs bubblewrap. Install the “bubblewrap” package.",
    "隔離には bubblewrap が必要です。「bubblewrap」パッケージをインストールしてください。",
  ],
  "cannotConfine.forbidden": [
    "This system does not let bubblewrap work, perhaps because it restricts user namespaces: {{detail}}",
    "このシステムでは bubblewrap を使えません。ユーザー名前空間が制限されている可能性があります: {{detail}}",
  ],
  "cannotConfine.missing": [
    "{{path}} is granted but cannot be found. Make it, or take the grant away.",
    "許可された {{path}} が見つかりません。作成するか、許可を外してください。",
  ],
  "cannotConfine.not-grantable": [
    "{{path}} cannot be granted: it is the root, a part of the kernel or a part of Sayso's data.",
    "{{path}} は許可できません。ルート、カーネルの一部、または Sayso のデータの一部です。",
  ],
  "cannotConfine.link": [
    "{{path}} goes through a link that the server could change. Name the real place instead.",
    "{{path}} は、サーバーが書き換えられるリンクを経由しています。実際の場所を指定してください。",
  ],
  "cannotConfine.private": [
    "Its private folder cannot be set up: {{detail}}",
    "専用フォルダーを用意できません: {{detail}}",
  ],

  "forbidden.unreadable": [
    "The managed policy {{file}} cannot be read, so nothing runs until an administrator mends it: {{detail}}",
    "管理ポリシー {{file}} を読み込めないため、管理者が修正するまで何も実行されません: {{detail}}",
  ],
  "forbidden.writable": [
    "An ordinary user can change {{path}}, so the managed policy is not trusted. Nothing runs until an administrator mends that.",
    "一般ユーザーが {{path}} を変更できるため、管理ポリシーを信頼できません。管理者が修正するまで何も実行されません。",
  ],
  "forbidden.server": [
    "The managed policy does not list this server.",
    "このサーバーは管理ポリシーの一覧にありません。",
  ],
  "forbidden.unconfined": [
    "The managed policy lets a local server run only if it is confined.",
    "管理ポリシーにより、ローカルのサーバーは隔離した場合にのみ実行できます。",
  ],
  "forbidden.unguarded": [
    "The managed policy limits servers, and Sayso cannot see what this one is. Guard it under Servers.",
    "管理ポリシーがサーバーを制限していますが、このサーバーの実体を確認できません。「サーバー」で保護してください。",
  ],
  "forbidden.provider": [
    "The managed policy does not list the provider at {{address}}.",
    "{{address}} のプロバイダーは管理ポリシーの一覧にありません。",
  ],
} as const;
