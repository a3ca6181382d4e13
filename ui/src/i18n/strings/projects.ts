export const projects = {
  "project.label": ["Project", "プロジェクト"],
  "project.new": ["New project", "新しいプロジェクト"],
  "project.create": ["Create project", "プロジェクトを作成"],
  "project.edit": ["Edit project", "プロジェクトを編集"],
  "project.hint": [
    "A project groups chats that share a folder, instructions and servers.",
    "フォルダー、指示、サーバーを共有するチャットをまとめます。",
  ],
  "project.folder": ["Folder (optional)", "フォルダー（任意）"],
  "project.instructions": ["Instructions", "指示"],
  "project.instructionsHint": [
    "The model gets these in every chat of this project.",
    "このプロジェクトのすべてのチャットでモデルに渡されます。",
  ],
  "project.agentsFile": [
    "This folder has an AGENTS.md file, with instructions for AI tools.",
    "このフォルダーには、AI ツール向けの指示を書いた AGENTS.md があります。",
  ],
  "project.useAgentsFile": ["Use as instructions", "指示として使う"],
  "project.addAgentsFile": ["Add to instructions", "指示に追加"],
  "project.replaceWithAgentsFile": ["Replace instructions", "指示を置き換える"],
  "project.model": ["Model for new chats", "新しいチャットのモデル"],
  "project.defaultModel": ["The default model", "既定のモデル"],
  "project.servers": ["Servers that its chats can use", "チャットで使えるサーバー"],
  "project.none": ["None", "なし"],
  "project.newChat": ["Start a chat in this project", "このプロジェクトでチャットを始める"],
  "project.moreChats": ["Show {{count}} more chats", "ほかの {{count}} 件のチャットを表示"],
  "project.moreChats_one": ["Show {{count}} more chat", "ほかの {{count}} 件のチャットを表示"],
  "project.delete": ["Delete project…", "プロジェクトを削除…"],
  "project.deleteAsk": [
    "Delete the project “{{name}}”? Its chats and the files in its folder are kept, but those chats lose its folder, instructions and servers.",
    "プロジェクト「{{name}}」を削除しますか？チャットとフォルダー内のファイルは残りますが、それらのチャットではプロジェクトのフォルダー、指示、サーバーが使えなくなります。",
  ],
  "project.useServerIn": ["Use it in these projects", "使用するプロジェクト"],
  "project.useServerInHint": ["Chats outside projects can use it too.", "プロジェクトに属さないチャットでも使えます。"],
  "project.ownServer": ["Only for the project “{{name}}”", "プロジェクト「{{name}}」専用"],
  "project.noFolderServer": [
    "The model cannot reach the folder, because its server was removed. Edit the project and save it to add the server again.",
    "フォルダーのサーバーが削除されたため、モデルはフォルダーにアクセスできません。プロジェクトを編集して保存すると、サーバーが再び追加されます。",
  ],
  "project.folderFailed": [
    "The model cannot reach the folder. If you have moved it, edit the project and choose it again.",
    "モデルはフォルダーにアクセスできません。移動した場合は、プロジェクトを編集して選び直してください。",
  ],
  "problem.no-folder": [
    "That folder does not exist. Check its path, or create it first.",
    "そのフォルダーは存在しません。パスを確認するか、先に作成してください。",
  ],
  "problem.long-instructions": [
    "The instructions are too long. Shorten them, and put the rest in a skill or a file.",
    "指示が長すぎます。短くして、残りはスキルかファイルに入れてください。",
  ],
} as const;
