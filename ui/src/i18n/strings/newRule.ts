export const newRule = {
  "goal.question": ["What do you want this rule to do?", "どのようなルールを作りますか？"],
  "goal.denyFolder": ["Never touch this folder", "このフォルダーには触れさせない"],
  "goal.denyFolder.hint": [
    "Sayso denies calls that read or change anything in a folder.",
    "フォルダーの中身を読んだり変更したりする呼び出しを拒否します。",
  ],
  "goal.allowReading": ["Always allow reading in this folder", "このフォルダーの読み取りを常に許可"],
  "goal.allowReading.hint": [
    "Tools can read and search a folder without asking.",
    "フォルダー内の読み取りと検索を、確認なしで実行します。",
  ],
  "goal.allowCommand": ["Allow this command in this project", "このプロジェクトでこのコマンドを許可"],
  "goal.allowCommand.hint": [
    "A command such as npm test runs without asking in one project.",
    "npm test などのコマンドを、指定したプロジェクトでは確認なしで実行します。",
  ],
  "goal.askHost": ["Ask before a tool fetches this host", "このホストへの接続前に確認"],
  "goal.askHost.hint": [
    "Calls to a website or an API always wait for your approval.",
    "指定したウェブサイトや API への呼び出しは、必ず承認待ちになります。",
  ],
  "goal.fullEditor": ["Open the full editor", "詳細エディターを開く"],
  "goal.fullEditor.hint": [
    "You can match any server, tool or argument, and set rate limits.",
    "サーバー、ツール、引数を自由に指定でき、回数の上限も設定できます。",
  ],

  "simple.folder": ["Folder", "フォルダー"],
  "simple.folderExample": ["~/Documents/…", "~/Documents/…"],
  "simple.command": ["Command", "コマンド"],
  "simple.commandExample": ["For example, npm test", "例：npm test"],
  "simple.project": ["Project", "プロジェクト"],
  "simple.anyProject": ["Anywhere, not only in one project", "プロジェクトを限定しない"],
  "simple.host": ["Host", "ホスト"],
  "simple.hostExample": ["Type example.com, or paste a URL", "example.com と入力するか、URL を貼り付け"],
  "simple.subdomains": ["Include its subdomains", "サブドメインも含める"],
  "simple.candidates": ["Suggestions", "候補"],
  "simple.noSuchFolder": [
    "This folder does not exist on this computer. Check the spelling, unless you will create it later.",
    "このフォルダーはこのコンピューターにありません。あとで作成するのでなければ、つづりを確認してください。",
  ],
  "simple.subject": ["Match calls by", "対象"],
  "simple.subject.folder": ["Folder", "フォルダー"],
  "simple.subject.command": ["Command", "コマンド"],
  "simple.subject.host": ["Host", "ホスト"],
  "simple.subject.tool": ["Tool", "ツール"],
  "simple.only": ["Only for {{tool}}", "{{tool}}だけに適用"],
  "simple.example": ["For calls like this one: {{summary}}", "元になる呼び出し：{{summary}}"],
  "simple.incomplete": [
    "Fill in the form above to see the rule and what it would change.",
    "上の欄を入力すると、ルールの内容とその影響が表示されます。",
  ],
  "simple.fullEditor": ["Open the full editor", "詳細エディターを開く"],

  "mistake.relativeFolder": [
    "Sayso needs the folder’s full path. Start with /, ~/ or a drive letter, or use “Choose a folder…”.",
    "フォルダーのフルパスが必要です。/、~/、ドライブ文字のいずれかで始めるか、「フォルダーを選択…」を使ってください。",
  ],
  "mistake.wildcardFolder": [
    "Remove the *. A rule for a folder already covers everything inside it.",
    "* を削除してください。フォルダーのルールは、その中のすべてに適用されます。",
  ],
  "mistake.severalCommands": [
    "Enter one command, without &&, |, ; or a redirection. Each command in a line needs its own rule.",
    "&&、|、; やリダイレクトを含めず、コマンドを 1 つだけ入力してください。複数のコマンドには、それぞれルールが必要です。",
  ],
  "mistake.variable": [
    "A rule cannot match a variable or a substitution. Enter only the words before it.",
    "ルールでは変数やコマンド置換を照合できません。その手前の語までを入力してください。",
  ],
  "mistake.openQuote": [
    "A quotation mark is not closed. Close it or remove it.",
    "引用符が閉じられていません。閉じるか、削除してください。",
  ],
  "mistake.masked": [
    "[redacted] stands for a secret that History does not keep. Enter only the part before it.",
    "[redacted] は、履歴に残していないシークレットを表します。その手前までを入力してください。",
  ],
  "mistake.notHost": [
    "This is not a host name. Enter one name, such as example.com, or paste a URL.",
    "ホスト名として読み取れません。example.com のような名前を 1 つ入力するか、URL を貼り付けてください。",
  ],

  "surprise.wideFolder": [
    "{{folder}} holds nearly all of your files. Choose a folder inside it, unless you mean all of them.",
    "{{folder}} には、ほぼすべてのファイルが含まれます。全体を対象にするのでなければ、その中のフォルダーを選んでください。",
  ],
  "surprise.wideProject": [
    "{{project}} is too wide to be a project, so the rule applies to every project inside it instead.",
    "{{project}} は範囲が広すぎてプロジェクトとは見なされないため、その中のすべてのプロジェクトが対象になります。",
  ],
  "surprise.wholeProgram": [
    "This allows everything that {{command}} can do. To allow less, add more words, as in “git status”.",
    "{{command}} でできるすべての操作を許可することになります。範囲を狭めるには、「git status」のように語を追加してください。",
  ],
  "surprise.noProject.allow": [
    "Calls to {{servers}} have no project, so this rule will not allow them. Set a base folder under Servers, or tick “Anywhere, not only in one project”.",
    "{{servers}}への呼び出しにはプロジェクトがないため、このルールでは許可されません。「サーバー」で基準フォルダーを設定するか、「プロジェクトを限定しない」を選んでください。",
  ],
  "surprise.noProject": [
    "Calls to {{servers}} have no project, so Sayso will ask about this command there. To change that, set a base folder under Servers, or tick “Anywhere, not only in one project”.",
    "{{servers}}への呼び出しにはプロジェクトがないため、そこではこのコマンドを確認します。変更するには、「サーバー」で基準フォルダーを設定するか、「プロジェクトを限定しない」を選んでください。",
  ],

  "breadth.folder": [
    "This is broader than the call: it covers everything in the folder.",
    "元の呼び出しより範囲が広く、フォルダー内のすべてが対象です。",
  ],
  "breadth.reading": [
    "This is broader than the call: any tool can read everything in the folder.",
    "元の呼び出しより範囲が広く、どのツールもフォルダー内のすべてを読み取れます。",
  ],
  "breadth.folderAnyTool": [
    "This is broader than the call: it covers reading and changing everything in the folder, with any tool.",
    "元の呼び出しより範囲が広く、すべてのツールによるフォルダー内の読み取りと変更が対象です。",
  ],
  "breadth.command": [
    "This is broader than the call: it covers any command that starts with these words.",
    "元の呼び出しより範囲が広く、この語で始まるコマンドすべてが対象です。",
  ],
  "breadth.commandAnywhere": [
    "This is broader than the call: it covers any command that starts with these words, in every folder and app.",
    "元の呼び出しより範囲が広く、どのフォルダーやアプリでも、この語で始まるコマンドすべてが対象です。",
  ],
  "breadth.severalCommands": [
    "The call had several commands, and a rule names only one.",
    "元の呼び出しには複数のコマンドがありますが、ルールで指定できるのは 1 つです。",
  ],
  "breadth.host": [
    "This is broader than the call: it covers every address on the host.",
    "元の呼び出しより範囲が広く、このホストのすべてのアドレスが対象です。",
  ],
  "breadth.hostAnyTool": [
    "This is broader than the call: it covers every address on the host, and other tools too.",
    "元の呼び出しより範囲が広く、ほかのツールも含めて、このホストのすべてのアドレスが対象です。",
  ],
  "breadth.tool": [
    "This is much broader than the call: it covers every call of the tool, whatever its arguments are.",
    "元の呼び出しよりはるかに範囲が広く、引数に関係なく、このツールのすべての呼び出しが対象です。",
  ],

  "covers.heading": ["What this rule can and cannot cover", "このルールでできること、できないこと"],
  "covers.folder": [
    "It covers file tools and shell commands that name the folder or anything in it, even through a link.",
    "フォルダーやその中身を指定するファイルツールとシェルコマンドが対象です。リンク経由のアクセスも含みます。",
  ],
  "covers.oneTool": [
    "It covers only this tool. Another tool may be able to do the same thing.",
    "対象はこのツールだけです。ほかのツールでは同じ操作ができる場合があります。",
  ],
  "covers.mayReach": [
    "Sayso asks when a call only might reach the folder, such as a search from a parent folder. A listing of a parent folder can still show file names.",
    "親フォルダーからの検索など、フォルダーに届く可能性があるだけの呼び出しは確認します。親フォルダーの一覧には、ファイル名が表示されることがあります。",
  ],
  "covers.notScripts": [
    "It cannot stop a script or a server that opens the folder by itself. To keep a server out, confine it under Servers.",
    "スクリプトやサーバーが自らフォルダーを開くことは防げません。サーバーを締め出すには、「サーバー」で隔離してください。",
  ],
  "covers.reading": [
    "It covers tools and shell commands that are known to only read, such as cat and grep, if all their paths are in the folder. A relative path counts only for a coding agent, or a server that has a base folder.",
    "cat や grep など、読み取りだけとわかっているツールとシェルコマンドのうち、すべてのパスがフォルダー内にあるものが対象です。相対パスは、コーディングエージェントか、基準フォルダーのあるサーバーの場合に限ります。",
  ],
  "covers.notChanges": [
    "It does not allow changing files, running a script, or following a link out of the folder.",
    "ファイルの変更、スクリプトの実行、フォルダーの外へのリンクをたどることは許可しません。",
  ],
  "covers.toolInFolder": [
    "The tool can do anything that it offers in the folder, also to files such as those in .git.",
    "このツールは、.git 内のファイルなども含め、フォルダー内であらゆる操作を実行できます。",
  ],
  "covers.secrets": [
    "While safeguards are on, Sayso still asks about secret files such as .env.",
    "セーフガードがオンであれば、.env などのシークレットを含むファイルは引き続き確認します。",
  ],
  "covers.arguments": [
    "It allows the command with any further arguments. The project is the folder that a coding agent works in, or a server’s base folder.",
    "後ろにどのような引数が付いていても許可します。プロジェクトとは、コーディングエージェントの作業フォルダー、またはサーバーの基準フォルダーです。",
  ],
  "covers.otherCommands": [
    "It does not allow other commands on the same line, a variable, or output to a file.",
    "同じ行のほかのコマンド、変数、ファイルへの出力は許可しません。",
  ],
  "covers.whatItRuns": [
    "It cannot limit what the command does. For example, npm test runs whatever package.json says.",
    "コマンドの動作までは制限できません。たとえば npm test は、package.json に書かれた内容をそのまま実行します。",
  ],
  "covers.command": [
    "It covers the command with any further arguments, even in a longer line or after sudo or env.",
    "後ろに引数が付いていても、長い行の一部や sudo、env の後にあっても対象になります。",
  ],
  "covers.notInScripts": [
    "It cannot stop a script that runs the command by itself.",
    "スクリプトの中から実行されるコマンドは防げません。",
  ],
  "covers.notOtherProjects": [
    "It does not cover an agent that works in another project, even if that agent changes to this folder.",
    "別のプロジェクトで作業するエージェントは、このフォルダーに移動しても対象になりません。",
  ],
  "covers.host": [
    "It covers any tool that is given a URL on this host as an argument, such as a fetch or browser tool.",
    "取得ツールやブラウザーツールなど、このホストの URL を引数として受け取るツールが対象です。",
  ],
  "covers.notCurl": [
    "It does not cover shell commands such as curl. Those need a rule for the command.",
    "curl などのシェルコマンドは対象外です。それらにはコマンドのルールが必要です。",
  ],
  "covers.notRedirects": [
    "It cannot see a redirect, a URL inside a longer text, or a connection that a script or a server makes by itself.",
    "リダイレクト、文章の中の URL、スクリプトやサーバーが自ら行う接続は検出できません。",
  ],
  "covers.sending": [
    "It also allows sending data to this host, including anything that the model has read.",
    "モデルが読んだ内容も含め、このホストへのデータの送信も許可します。",
  ],
  "covers.safeguards": [
    "Only a stricter rule or a safeguard can still stop a call of this tool.",
    "このツールの呼び出しを止められるのは、より厳しいルールかセーフガードだけになります。",
  ],
  "covers.everyTime": [
    "Sayso asks every time, even if you have a remembered approval for the call.",
    "記憶した承認がある呼び出しでも、毎回確認します。",
  ],

  "placement.only": ["This will be your only rule.", "これが唯一のルールになります。"],
  "placement.top": ["The rule goes at the top of the list.", "このルールは一覧の先頭に入ります。"],
  "placement.below": ["The rule goes below “{{name}}”.", "このルールは「{{name}}」の下に入ります。"],
  "placement.same": ["The rule keeps its place in the list.", "一覧での位置は変わりません。"],
  "placement.othersMove": [
    "Stricter rules move up to stay above it.",
    "より厳しいルールは、その上に残るように移動します。",
  ],
  "placement.aboveAllow": [
    "The rule goes above “{{name}}”, so that this allow rule cannot override it.",
    "許可ルール「{{name}}」が優先されないように、このルールはその上に入ります。",
  ],
  "placement.belowStricter": [
    "The rule goes below “{{name}}”, so that it cannot override that stricter rule.",
    "より厳しいルール「{{name}}」が優先されるように、このルールはその下に入ります。",
  ],
} as const;
