export const gallery = {
  "gallery.hint": ["A server gives the model tools.", "サーバーはモデルにツールを提供します。"],
  "gallery.builtIn": ["Folder (built in)", "フォルダー（内蔵）"],
  "gallery.builtInHint": [
    "Works with your files. There is nothing to install.",
    "ファイルを扱います。インストールは不要です。",
  ],
  "gallery.custom": ["Custom server", "カスタムサーバー"],
  "gallery.customHint": [
    "Enter a folder, a command line or a URL",
    "フォルダー、コマンドライン、URL のいずれかを入力します",
  ],
  "gallery.paste": ["Paste server.json", "server.json を貼り付け"],
  "gallery.pasteLabel": ["The text of server.json", "server.json の内容"],
  "gallery.pasteHint": [
    "Servers in the MCP Registry describe themselves in this file. You will see what would run before anything does.",
    "MCP Registry のサーバーは、このファイルで自身を記述しています。実行する内容は、実行前に確認できます。",
  ],
  "gallery.continue": ["Continue", "続ける"],
  "gallery.back": ["Back", "戻る"],
  "gallery.way": ["How to run it", "実行方法"],
  "gallery.optional": ["Optional settings", "任意の設定"],
  "gallery.optionalField": ["{{label}} (optional)", "{{label}}（任意）"],
  "gallery.secretHint": ["This is stored encrypted on this computer.", "このコンピューターに暗号化して保存されます。"],
  "gallery.runs": ["Sayso will run", "実行するコマンド"],
  "gallery.connects": ["Sayso will connect to", "接続先"],
  "gallery.remote": [
    "This server runs on another computer. It gets only the calls that Sayso sends it.",
    "このサーバーは別のコンピューターで動作します。Sayso が送る呼び出しだけを受け取ります。",
  ],
  "gallery.notConfined": [
    "This server would not work confined, so it will run with all your rights.",
    "このサーバーは隔離すると動作しないため、あなたと同じ権限で実行されます。",
  ],
  "gallery.notTried": [
    "This entry follows its makers' instructions, but has not been tried against their service.",
    "この項目は提供元の説明に従っていますが、実際のサービスでは試されていません。",
  ],
  "gallery.pastedHint": [
    "Sayso has not checked this server. Add it only if you trust where the file came from.",
    "Sayso はこのサーバーを検証していません。ファイルの入手元を信頼できる場合にのみ追加してください。",
  ],

  "gallery.field.folder": ["Folder", "フォルダー"],
  "gallery.field.token": ["Access token", "アクセストークン"],
  "gallery.field.NOTION_TOKEN": ["Access token", "アクセストークン"],
  "gallery.field.BRAVE_API_KEY": ["API key", "API キー"],
  "gallery.field.CONTEXT7_API_KEY": ["API key", "API キー"],
  "gallery.fetch": ["Reads web pages.", "ウェブページを読み取ります。"],
  "gallery.git": ["Reads and changes one Git repository.", "1 つの Git リポジトリを読み書きします。"],
  "gallery.git.folder": [
    "Choose the top folder of the repository.",
    "リポジトリの最上位のフォルダーを選んでください。",
  ],
  "gallery.memory": [
    "Lets the model keep notes between chats.",
    "モデルがチャットをまたいでメモを残せるようにします。",
  ],
  "gallery.memory.folder": [
    "The notes are saved in this folder, as memory.jsonl.",
    "メモはこのフォルダーに memory.jsonl として保存されます。",
  ],
  "gallery.excel": ["Creates and edits Excel workbooks.", "Excel ブックを作成、編集します。"],
  "gallery.excel.folder": ["Choose the folder for your workbooks.", "ブックを置くフォルダーを選んでください。"],
  "gallery.duckdb": [
    "Queries CSV, JSON and Parquet files with SQL.",
    "CSV、JSON、Parquet ファイルを SQL で検索します。",
  ],
  "gallery.duckdb.folder": ["Choose the folder that holds your data.", "データがあるフォルダーを選んでください。"],
  "gallery.markitdown": ["Converts documents to Markdown.", "文書を Markdown に変換します。"],
  "gallery.markitdown.folder": [
    "Choose the folder that holds your documents.",
    "文書があるフォルダーを選んでください。",
  ],
  "gallery.filesystem": [
    "The MCP project's own server for one folder.",
    "MCP プロジェクト公式の、フォルダー用サーバーです。",
  ],
  "gallery.filesystem.folder": [
    "The server can read and change the files in this folder.",
    "サーバーはこのフォルダー内のファイルを読み書きできます。",
  ],
  "gallery.time": [
    "Tells the time, and converts it between time zones.",
    "現在時刻を調べ、タイムゾーン間で変換します。",
  ],
  "gallery.sequential-thinking": [
    "Helps the model work through a problem in steps.",
    "モデルが問題を段階的に考えるのを助けます。",
  ],
  "gallery.context7": [
    "Looks up documentation for software libraries.",
    "ソフトウェアライブラリのドキュメントを検索します。",
  ],
  "gallery.context7.CONTEXT7_API_KEY": [
    "A key from context7.com raises the rate limit.",
    "context7.com のキーがあると、利用回数の上限が上がります。",
  ],
  "gallery.brave-search": ["Searches the web. Needs an account.", "ウェブを検索します。アカウントが必要です。"],
  "gallery.brave-search.BRAVE_API_KEY": [
    "You can get a key at brave.com/search/api.",
    "キーは brave.com/search/api で取得できます。",
  ],
  "gallery.notion": [
    "Reads and changes Notion pages. Needs an account.",
    "Notion のページを読み書きします。アカウントが必要です。",
  ],
  "gallery.notion.NOTION_TOKEN": [
    "Create an integration in Notion's settings, and give it access to your pages.",
    "Notion の設定でインテグレーションを作成し、ページへのアクセスを許可してください。",
  ],
  "gallery.github": [
    "Works with issues, pull requests and code. Needs an account.",
    "イシュー、プルリクエスト、コードを扱います。アカウントが必要です。",
  ],
  "gallery.github.token": [
    "Enter a personal access token, or leave this empty to sign in with your own OAuth app.",
    "個人用アクセストークンを入力してください。空欄にすると、自分の OAuth アプリでサインインできます。",
  ],

  "runner.missing.npx": [
    "This server needs Node.js, which Sayso could not find. Install it from nodejs.org or with your package manager, then restart Sayso.",
    "このサーバーに必要な Node.js が見つかりません。nodejs.org かパッケージマネージャーからインストールして、Sayso を再起動してください。",
  ],
  "runner.missing.uvx": [
    "This server needs uv, which Sayso could not find. Install it from docs.astral.sh/uv or with “pipx install uv”, then restart Sayso.",
    "このサーバーに必要な uv が見つかりません。docs.astral.sh/uv か「pipx install uv」でインストールして、Sayso を再起動してください。",
  ],
  "runner.missing.docker": [
    "This server needs Docker, which Sayso could not find. Install it from docker.com, then restart Sayso.",
    "このサーバーに必要な Docker が見つかりません。docker.com からインストールして、Sayso を再起動してください。",
  ],
  "runner.missing.dnx": [
    "This server needs the .NET SDK, version 10 or later, which Sayso could not find. Install it from dot.net, then restart Sayso.",
    "このサーバーに必要な .NET SDK（バージョン 10 以降）が見つかりません。dot.net からインストールして、Sayso を再起動してください。",
  ],
  "import.not-server-json": [
    "This is not a server.json, because it has neither “packages” nor “remotes”. For another app's config, use Import servers.",
    "「packages」も「remotes」もないため、server.json ではありません。ほかのアプリの設定には「サーバーをインポート」を使ってください。",
  ],
  "import.bad-server-json": [
    "A value in the server.json has the wrong type: {{detail}}",
    "server.json の値の型が正しくありません: {{detail}}",
  ],
  "import.no-supported-package": [
    "The server.json has no npm, PyPI, NuGet or OCI package that uses stdio, and no remote address without a secret in it. Add it as a custom server instead.",
    "server.json に、stdio を使う npm、PyPI、NuGet、OCI のパッケージも、シークレットを含まないリモートアドレスもありません。カスタムサーバーとして追加してください。",
  ],
  "import.missing-input": [
    "The server needs a value for “{{field}}”.",
    "このサーバーには「{{field}}」の値が必要です。",
  ],
} as const;
