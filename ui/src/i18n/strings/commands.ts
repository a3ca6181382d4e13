// Working in a folder, confined commands, and what confinement did to a call.

export const commands = {
  "folder.open": ["Work in a folder…", "フォルダーで作業…"],
  "folder.change": ["Change folder…", "フォルダーを変更…"],
  "folder.title": ["Work in a folder", "フォルダーで作業"],
  "folder.hint": [
    "The model can read, edit, move and delete files here, and can read PDF and Office files. What it reads is sent to your model provider.",
    "モデルはこのフォルダー内のファイルを読み取り、編集、移動、削除でき、PDF や Office のファイルも読めます。読み取った内容はモデルのプロバイダーに送信されます。",
  ],
  "folder.autoApprove": ["Do not ask about changes that can be undone", "元に戻せる変更は確認しない"],
  "folder.autoApproveHint": [
    "Sayso adds rules for this folder, which apply in every chat that uses it and which you can change on the Rules screen. After each turn you can see what changed, and undo it.",
    "このフォルダー用のルールを追加します。ルールはこのフォルダーを使うすべてのチャットに適用され、「ルール」画面で変更できます。ターンごとに変更内容を確認し、元に戻せます。",
  ],
  "folder.start": ["Use this folder", "このフォルダーを使う"],
  "folder.chosen": ["This chat works in {{folder}}.", "このチャットは {{folder}} で作業します。"],

  "commands.allow": ["Let the model run commands", "モデルにコマンドの実行を許可する"],
  "commands.hint": [
    "Commands are confined. They can change only this folder, and cannot reach the network, your other files, or secrets such as .env.",
    "コマンドは隔離されます。変更できるのはこのフォルダーだけで、ネットワーク、ほかのファイル、.env などの秘密情報にはアクセスできません。",
  ],
  "commands.cannotConfine": [
    "This computer cannot confine commands. Sayso asks about every command, and one that you approve can reach all your files and the network.",
    "このコンピューターではコマンドを隔離できません。コマンドは毎回確認し、承認したコマンドはすべてのファイルとネットワークにアクセスできます。",
  ],
  "commands.are": ["Its commands are confined. {{grants}}", "コマンドは隔離されます。{{grants}}"],
  "commands.access": [
    "Commands can always change the server's own folder. Add anything else that they need here.",
    "コマンドは、サーバーのフォルダーを常に変更できます。ほかに必要なものをここに追加してください。",
  ],
  "commands.timeoutHint": [
    "Sayso stops a command that runs for longer than this.",
    "この時間を過ぎても終わらないコマンドは停止します。",
  ],
  "command.output": ["Output so far", "ここまでの出力"],

  "confine.hosts": ["Hosts it can connect to", "接続できるホスト"],
  "confine.hostPlaceholder": ["pypi.org or localhost:5432, then Enter", "pypi.org や localhost:5432 を入力して Enter"],
  "confine.hostsHint": [
    "It can send whatever it can read to these hosts, which cannot be undone.",
    "読み取れる内容をこれらのホストに送信できるようになります。送信は取り消せません。",
  ],
  "confine.refused.host": [
    "The server seems to need to connect to {{host}}.",
    "サーバーが {{host}} への接続を必要としているようです。",
  ],
  "grants.hosts": ["It can connect only to {{list}}.", "接続できるのは {{list}} だけです。"],
  "grantWarning.database": [
    "{{path}} is a database that keeps recent changes in files beside it, which the server cannot see. If another program uses it too, the server reads old data and changes are lost.",
    "{{path}} は、最近の変更を隣のファイルに保存するデータベースですが、サーバーからはそのファイルが見えません。ほかのプログラムも使っていると、古いデータが読まれ、変更が失われます。",
  ],
  "grantWarning.single-file": [
    "The server can write to {{path}}, but cannot replace it or share other files beside it. It may fail to save, or conflict with another program that uses the file.",
    "サーバーは {{path}} に書き込めますが、置き換えたり、隣のファイルを共有したりはできません。保存に失敗したり、同じファイルを使うほかのプログラムと競合したりすることがあります。",
  ],
  "grantWarning.needs-desktop": [
    "This server will probably not work if you confine it, because it seems to need the display or a Unix socket.",
    "このサーバーはディスプレイまたは Unix ソケットを使うとみられるため、隔離すると動作しない可能性があります。",
  ],
  "grantWarning.data-in-home": [
    "The server keeps its data in {{path}}, directly in your home folder. Confined, it would use an empty file in its private folder instead.",
    "このサーバーは、ホームフォルダー直下の {{path}} にデータを保存します。隔離すると、代わりにサーバー専用フォルダー内の空のファイルが使われます。",
  ],
  "grantWarning.useFolder": [
    "Give access to the folder {{folder}} instead.",
    "代わりにフォルダー {{folder}} へのアクセスを許可してください。",
  ],
  "grantWarning.moveFile": [
    "Move the file to a folder of its own, and give access to that.",
    "ファイルを専用のフォルダーに移し、そのフォルダーへのアクセスを許可してください。",
  ],
  "grantWarning.no-repository": [
    "This git server can reach no repository. Give it access to each repository that it should work on.",
    "この git サーバーは、どのリポジトリにもアクセスできません。使うリポジトリへのアクセスを許可してください。",
  ],
  "grantWarning.no-network": [
    "The server seems to need the network, and has no access to it. If it fails, allow the hosts that it uses, or the whole network.",
    "このサーバーはネットワークを必要とするようですが、アクセスできません。動作しない場合は、使用するホストかネットワーク全体を許可してください。",
  ],

  "host.refused": ["Sayso refused a connection to {{host}}.", "{{host}} への接続を拒否しました。"],
  "host.riskOfCommands": [
    "If you allow it, commands can send the folder's contents to that host, which cannot be undone.",
    "許可すると、コマンドはフォルダーの内容をこのホストに送信できます。送信は取り消せません。",
  ],
  "host.riskOfServer": [
    "If you allow it, the server can send whatever it can read to that host, which cannot be undone.",
    "許可すると、サーバーは読み取れる内容をこのホストに送信できます。送信は取り消せません。",
  ],
  "host.proxied": [
    "To allow it, add --may-connect-to {{host}} to this server's command in the other app's config. The server can then send whatever it can read to that host.",
    "許可するには、相手のアプリの設定で、このサーバーのコマンドに --may-connect-to {{host}} を追加してください。サーバーは読み取れる内容をこのホストに送信できるようになります。",
  ],
  "host.once": ["Allow once", "1 回だけ許可"],
  "host.always": ["Always allow", "常に許可"],
  "host.allowed": [
    "The connection to {{host}} was refused. That host is now allowed, and you can change that on the Servers screen.",
    "{{host}} への接続は拒否されました。現在このホストは許可されています。「サーバー」画面で変更できます。",
  ],
  "host.allowedOnce": [
    "The connection to {{host}} was refused. You have allowed it for the next call only.",
    "{{host}} への接続は拒否されました。次の呼び出しに限り許可しました。",
  ],
  "host.tryAgain": [
    "I have allowed connections to {{host}}. Try again.",
    "{{host}} への接続を許可しました。もう一度試してください。",
  ],

  "created.more": ["{{count}} more", "ほか {{count}} 件"],
  "created.gone": [
    "The protected files that this command created are gone: {{paths}}.",
    "このコマンドが作成した保護対象のファイルは、もうありません：{{paths}}。",
  ],
  "created.keptAs": [
    "What undo could not remove was renamed to {{paths}}.",
    "元に戻す機能で削除できなかったものは、{{paths}} に名前を変更しました。",
  ],

  "reason.wider-access": [
    "The command asks for wider access to its folder. It can then change git's data and protected files, such as CI and editor settings, and read files that hold secrets, such as .env.",
    "このコマンドは、フォルダーへのより広いアクセスを求めています。git のデータや、CI・エディターの設定などの保護対象のファイルを変更でき、.env などの秘密情報を含むファイルも読み取れます。",
  ],
  "reason.unconfined": [
    "The command would run unconfined, with full access to your files and the network.",
    "このコマンドは隔離されずに実行され、すべてのファイルとネットワークにアクセスできます。",
  ],
  "reason.unconfined.why": [
    "This computer cannot confine commands. The Servers screen says why, and how to fix it.",
    "このコンピューターではコマンドを隔離できません。理由と対処方法は「サーバー」画面に表示されます。",
  ],
  "reason.unenforceable": [
    "The paths of the rule “{{rule}}” cannot be hidden from a command, so a script could reach them. To be asked less, make the rule name files or folders inside this one, without a regex.",
    "ルール「{{rule}}」のパスはコマンドから隠せないため、スクリプトがアクセスするおそれがあります。確認を減らすには、正規表現を使わずに、このフォルダー内のファイルやフォルダーをルールに指定してください。",
  ],
  "reason.reached": ["It connected to {{hosts}}.", "{{hosts}} に接続しました。"],
  "reason.hosts-refused": ["It was not allowed to connect to {{hosts}}.", "{{hosts}} への接続は許可されませんでした。"],
  "reason.created-protected": [
    "This command created {{paths}}. Such files are protected, by one of your rules or because other programs may run code or take instructions from them. Keep them only if you expected them.",
    "このコマンドは {{paths}} を作成しました。これらは、ルールで保護されているか、ほかのプログラムがコードの実行や指示の読み込みに使うことのあるファイルです。想定どおりの場合にのみ残してください。",
  ],
  "reason.outside-grants": [
    "The call was confined and had no access to {{paths}}. It did not see what is really there, and anything that it wrote there stayed in its private folder.",
    "この呼び出しは隔離されていたため、{{paths}} にはアクセスできませんでした。実際の内容は見えておらず、書き込んだ内容は専用のフォルダーに保存されました。",
  ],

  "entry.not-built-in": [
    "Only the built-in server for a folder can run commands.",
    "コマンドを実行できるのは、フォルダー用の組み込みサーバーだけです。",
  ],
  "entry.home-for-commands": [
    "Commands cannot be given {{found}}, because it holds your whole home folder, with your keys and settings. Choose a folder inside your home folder.",
    "{{found}} には鍵や設定を含むホームフォルダー全体が入っているため、コマンドには許可できません。ホームフォルダー内のフォルダーを選んでください。",
  ],
  "entry.not-confined": [
    "This server is not confined, so it can already connect to any host.",
    "このサーバーは隔離されていないため、すでにどのホストにも接続できます。",
  ],
  "entry.no-hosts": [
    "This server has no network, or all of it, so a host cannot be allowed for just one call. Allow it always instead.",
    "このサーバーはネットワークをまったく使えないか、すべて使える設定のため、1 回だけの許可はできません。「常に許可」を選んでください。",
  ],
  "cannotConfine.app-armor": [
    "AppArmor does not let bubblewrap confine programs on this computer ({{detail}}). To allow it, run these commands in a terminal:\nsudo apt install apparmor-profiles\nsudo cp /usr/share/apparmor/extra-profiles/bwrap-userns-restrict /etc/apparmor.d/\nsudo apparmor_parser -r /etc/apparmor.d/bwrap-userns-restrict",
    "このコンピューターでは、AppArmor が bubblewrap による隔離を禁止しています（{{detail}}）。許可するには、ターミナルで次のコマンドを実行してください：\nsudo apt install apparmor-profiles\nsudo cp /usr/share/apparmor/extra-profiles/bwrap-userns-restrict /etc/apparmor.d/\nsudo apparmor_parser -r /etc/apparmor.d/bwrap-userns-restrict",
  ],
  "cannotConfine.host": [
    "“{{found}}” is not a host. Write a name or an IP address, with a port if it is not 80 or 443, such as pypi.org or localhost:5432.",
    "「{{found}}」はホストではありません。pypi.org や localhost:5432 のように、名前か IP アドレスを書き、80 と 443 以外ではポートも付けてください。",
  ],
  "cannotConfine.local-port": [
    "“{{found}}” is this computer, so it needs a port from 1024 up, such as localhost:5432.",
    "「{{found}}」はこのコンピューターを指すため、localhost:5432 のように 1024 以上のポートが必要です。",
  ],

  "sentence.confinedCommand": [
    "it is a command that Sayso confines to its folder",
    "Sayso がフォルダー内に隔離するコマンドである",
  ],
  "sentence.notConfinedCommand": [
    "it is not a command that Sayso confines to its folder",
    "Sayso がフォルダー内に隔離するコマンドではない",
  ],
  "editor.confinedCommand": ["true: a command that Sayso confines", "true：Sayso が隔離するコマンド"],
  "editor.notConfinedCommand": ["false: any other call", "false：それ以外の呼び出し"],
  "check.confinedCommand": [
    "This is a command that Sayso confines to its folder.",
    "これは Sayso がフォルダー内に隔離するコマンドです。",
  ],
  "check.notConfinedCommand": [
    "This is not a command that Sayso confines to its folder.",
    "これは Sayso がフォルダー内に隔離するコマンドではありません。",
  ],
} as const;
