export const skills = {
  "screen.skills": ["Skills", "スキル"],
  "screenHint.skills": ["Teach the model how to do particular tasks", "特定の作業のやり方をモデルに教える"],
  "skills.empty": ["No skills yet", "スキルはまだありません"],
  "skills.emptyHint": [
    "A skill is a folder with a SKILL.md file that tells the model how to do one kind of task, sometimes with scripts. The model loads it when it needs it.",
    "スキルは、ある種類の作業のやり方をモデルに伝える SKILL.md を含むフォルダーです。スクリプトを含むこともあります。モデルは必要なときにロードします。",
  ],
  "skills.add": ["Add skill", "スキルを追加"],
  "skills.addCount": ["Add {{count}} skills", "{{count}} 件のスキルを追加"],
  "skills.import": ["Import skills", "スキルをインポート"],
  "skills.found": [
    "Sayso found {{count}} skills in your coding agents.",
    "コーディングエージェントのスキルが {{count}} 件見つかりました。",
  ],
  "skills.found_one": [
    "Sayso found {{count}} skill in your coding agents.",
    "コーディングエージェントのスキルが {{count}} 件見つかりました。",
  ],
  "skills.importHint": [
    "These are the skills of Claude Code, Codex and Gemini CLI, in your home folder and your projects. Their files stay where they are.",
    "ホームフォルダーとプロジェクトにある、Claude Code、Codex、Gemini CLI のスキルです。ファイルは元の場所に残ります。",
  ],
  "skills.noneFound": [
    "No skills of Claude Code, Codex or Gemini CLI were found. To add one from another folder, close this and choose Add skill.",
    "Claude Code、Codex、Gemini CLI のスキルは見つかりませんでした。ほかのフォルダーから追加するには、これを閉じて「スキルを追加」を選んでください。",
  ],
  "skills.folderHint": [
    "Choose a folder that holds a SKILL.md, or a folder of several skills.",
    "SKILL.md があるフォルダーか、複数のスキルが入ったフォルダーを選んでください。",
  ],
  "skills.addHint": [
    "Add only skills that you trust, because the model follows their instructions. A skill grants no permissions, and Sayso withholds it if its files change.",
    "モデルはスキルの指示に従うため、信頼できるものだけを追加してください。スキルが権限を与えることはなく、ファイルが変更されると Sayso は使用を保留します。",
  ],
  "skills.found.known": ["You have added this skill already.", "このスキルはすでに追加されています。"],
  "skills.found.name-taken": [
    "Another skill has this name, so only one of them can be added.",
    "同じ名前の別のスキルがあるため、追加できるのはどちらか一方だけです。",
  ],
  "skills.state.changed": ["Changed", "変更あり"],
  "skills.state.unreadable": ["Unreadable", "読み取り不可"],
  "skills.use": [
    "The model loads this skill when a task calls for it. To load it yourself, start a message with /{{name}}.",
    "作業に必要になると、モデルがこのスキルをロードします。自分でロードするには、メッセージを /{{name}} で始めてください。",
  ],
  "skills.useManual": [
    "This skill asks that only you load it. To do that, start a message with /{{name}}.",
    "このスキルは、あなただけがロードできる設定です。ロードするには、メッセージを /{{name}} で始めてください。",
  ],
  "skills.instructions": ["Instructions", "指示"],
  "skills.files": ["Files", "ファイル"],
  "skills.filesHint": [
    "Scripts run only as commands, under your rules. For that, a chat needs a project or a folder that allows commands.",
    "スクリプトは、ルールに従うコマンドとしてのみ実行されます。そのためには、コマンドを許可したプロジェクトかフォルダーがチャットに必要です。",
  ],
  "skills.changed": [
    "This skill has changed since you accepted it. The model cannot use it until you accept the changes below.",
    "このスキルは、受け入れた後に変更されています。以下の変更を受け入れるまで、モデルは使用できません。",
  ],
  "skills.withheld": [
    "Not available until you review it on the Skills screen",
    "スキル画面で確認するまで使用できません",
  ],
  "skills.unreadable": ["The model cannot use this skill.", "モデルはこのスキルを使用できません。"],
  "skills.noDiff": [
    "The content is not shown, because the file is binary, is larger than 1 MiB, or may hold secrets.",
    "バイナリ、1 MiB 超、またはシークレットを含む可能性があるファイルのため、内容は表示しません。",
  ],
  "skills.accept": ["Accept changes", "変更を受け入れる"],
  "skills.removeAsk": [
    "Remove the skill “{{name}}” from Sayso? Its files stay where they are.",
    "スキル「{{name}}」を Sayso から削除しますか？ファイルは元の場所に残ります。",
  ],

  "reason.accepted-skill": [
    "Loading a skill that you have accepted needs no approval.",
    "受け入れ済みのスキルのロードに承認は不要です。",
  ],
  "problem.skill": ["The skill cannot be read.", "スキルを読み取れません。"],
  "problem.skill-changed": [
    "The skill's files have changed. Review the latest changes on the Skills screen, and accept them.",
    "スキルのファイルが変更されています。スキル画面で最新の変更を確認して、受け入れてください。",
  ],
  "problem.skill-refused": [
    "Your rules do not allow this skill to be loaded. You can change that on the Rules screen.",
    "ルールにより、このスキルはロードできません。ルール画面で変更できます。",
  ],
  "skillError.no-folder": [
    "The folder does not exist. Check whether it was moved or deleted.",
    "フォルダーが存在しません。移動または削除されていないか確認してください。",
  ],
  "skillError.no-manifest": [
    "The folder has no SKILL.md. Choose the folder that holds that file.",
    "フォルダーに SKILL.md がありません。そのファイルがあるフォルダーを選んでください。",
  ],
  "skillError.not-text": [
    "Line {{line}} of SKILL.md is not UTF-8 or UTF-16 text. Save the file as UTF-8.",
    "SKILL.md の {{line}} 行目が UTF-8 でも UTF-16 でもありません。UTF-8 で保存してください。",
  ],
  "skillError.no-front-matter": [
    "SKILL.md has to start with a name and a description between two lines of “---”.",
    "SKILL.md の先頭には、2 行の「---」で囲んだ name と description が必要です。",
  ],
  "skillError.no-description": [
    "SKILL.md has no “description”. Add one that says when the model should use the skill.",
    "SKILL.md に「description」がありません。スキルをいつ使うかを書いて追加してください。",
  ],
  "skillError.no-name": [
    "SKILL.md has no “name” with a letter or a digit in it.",
    "SKILL.md に、文字か数字を含む「name」がありません。",
  ],
  "skillError.too-large": [
    "The folder has more than {{files}} files or {{mebibytes}} MiB. Move what the skill does not need out of it.",
    "フォルダーが {{files}} ファイルまたは {{mebibytes}} MiB を超えています。スキルに不要なものを外に移動してください。",
  ],
  "skillError.unreadable": ["Sayso cannot read {{path}}: {{detail}}", "{{path}} を読み取れません: {{detail}}"],
} as const;
