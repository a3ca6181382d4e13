//! The tour: scripted replies that take the real built-in server through the real gate.
//!
//! It has a gate, rules and a server of its own, so it neither follows nor touches the user's.

use std::path::{Path, PathBuf};
use std::time::Duration;

use sayso_llm::{Part, Progress, Reply, ToolCall};
use sayso_policy::Policy;
use sayso_store::Speaker;
use serde_json::{Value, json};

use crate::chats::list::Chat;
use crate::error::{Error, Result};
use crate::message::stored::StoredMessage;
use crate::options::Language;

const DELAY_PER_PIECE: Duration = Duration::from_millis(12);

struct Script {
    title: &'static str,
    request: &'static str,
    todo: &'static str,
    plan: &'static str,
    reading: &'static str,
    writing: &'static str,
    approved: &'static str,
    denied: &'static str,
    reading_private: &'static str,
    closing: &'static str,
}

const ENGLISH: Script = Script {
    title: "Tour",
    request: "Read my to-do list and turn it into a plan.",
    todo: "# To do\n\n- Book the train\n- Water the plants\n- Send the invoice\n",
    plan: "# Plan\n\n1. Send the invoice\n2. Book the train\n3. Water the plants\n",
    reading: "First I'll read your list. Each time a model uses a tool, Sayso checks the call against your rules. One rule **allows** reading in the sample folder, so this call runs without asking you.",
    writing: "Now I want to save the plan. Another rule says to **ask** you before a file is written. The panel below shows exactly what would change. Choose **Approve** or **Deny**. Nothing is written until you approve.",
    approved: "You approved the call, so `plan.md` was created.",
    denied: "You denied the call, so no file was written. The model is told that you denied it, and continues without it.",
    reading_private: "Finally, I'll try to read a file in the `private` folder. A third rule **denies** that, so Sayso stops the call without asking you.",
    closing: "That is how Sayso works: your rules **allow** a call, **ask** you about it or **deny** it. Click a call above to see why it ran or did not. History lists every call.\n\nThese replies came from a script. Connect a model to start a real chat.",
};

const JAPANESE: Script = Script {
    title: "ツアー",
    request: "やることリストを読んで、計画にまとめてください。",
    todo: "# やること\n\n- 電車を予約する\n- 植物に水をやる\n- 請求書を送る\n",
    plan: "# 計画\n\n1. 請求書を送る\n2. 電車を予約する\n3. 植物に水をやる\n",
    reading: "まず、リストを読みます。モデルがツールを使うたびに、Sayso はその呼び出しをルールと照合します。サンプルフォルダーの読み取りはルールで**許可**されているので、この呼び出しは確認なしで実行されます。",
    writing: "次に、計画を保存します。ファイルを書き込む前には**確認**する、というルールがあります。下の承認パネルに変更内容がそのまま表示されるので、**承認**か**拒否**を選んでください。承認するまで、何も書き込まれません。",
    approved: "呼び出しが承認されたので、`plan.md` を作成しました。",
    denied: "呼び出しが拒否されたので、ファイルは書き込まれていません。モデルには拒否されたことが伝わり、会話はそのまま続きます。",
    reading_private: "最後に、`private` フォルダーのファイルを読んでみます。これはルールで**拒否**されているので、Sayso は確認せずに呼び出しを止めます。",
    closing: "これが Sayso の仕組みです。呼び出しごとに、ルールが**許可**・**確認**・**拒否**のどれかを決めます。上の呼び出しをクリックすると、その理由を確認できます。すべての呼び出しは「履歴」に残ります。\n\nここまでの返信は、あらかじめ用意されたものです。実際にチャットを始めるには、モデルを接続してください。",
};

fn script(language: Option<Language>) -> &'static Script {
    if language == Some(Language::Ja) {
        &JAPANESE
    } else {
        &ENGLISH
    }
}

/// The folder that the tour works in. It is outside the data folder, which the `own-data` safeguard protects.
pub(crate) fn sample_folder(chat_id: &str) -> PathBuf {
    std::env::temp_dir().join(format!("sayso-tour-{chat_id}"))
}

fn create_sample_files(folder: &Path, script: &Script) -> std::io::Result<()> {
    let builder = &mut std::fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(builder, 0o700);
    builder.create(folder)?;
    builder.create(folder.join("private"))?;
    std::fs::write(folder.join("private/diary.md"), "")?;
    std::fs::write(folder.join("todo.md"), script.todo)
}

/// The chat's title, and the user's message that starts it.
pub(crate) fn opening(language: Language) -> (&'static str, &'static str) {
    let script = script(Some(language));
    (script.title, script.request)
}

/// Returns the tour's folder, and creates it again if the system has cleared it away.
pub(crate) fn prepare_folder(chat: &Chat) -> Result<PathBuf> {
    let folder = sample_folder(&chat.id);
    if !folder.symlink_metadata().is_ok_and(|found| found.is_dir()) {
        create_sample_files(&folder, script(chat.options.language)).map_err(Error::at(&folder))?;
    }
    Ok(folder)
}

pub(crate) fn policy(folder: &Path) -> Result<Policy> {
    let policy = json!({"version": 2, "default_action": "deny", "rules": [
        {"name": "tour-private", "when": {"$paths": {"under": folder.join("private")}}, "action": "deny"},
        {"name": "tour-reading", "kind": "read", "when": {"$paths": {"under": folder}}, "action": "allow"},
        {"name": "tour-writing", "kind": "write", "when": {"$paths": {"under": folder}}, "action": "ask"},
    ]});
    Ok(Policy::new(serde_json::from_value(policy)?)?)
}

/// The next reply of the script, streamed as a model's would be.
pub(crate) async fn reply(
    chat: &Chat,
    history: &[StoredMessage],
    mut report: impl FnMut(Progress),
) -> Reply {
    let script = script(chat.options.language);
    let results: Vec<&StoredMessage> = history
        .iter()
        .filter(|stored| stored.row.role == Speaker::Tool)
        .collect();
    let succeeded = |stored: &StoredMessage| {
        matches!(
            stored.parts.first(),
            Some(Part::Result {
                is_error: false,
                ..
            })
        )
    };
    let (text, call): (String, Option<(&str, Value)>) = match results[..] {
        [] => (
            script.reading.into(),
            Some(("read_file", json!({"path": "todo.md"}))),
        ),
        [_] => (
            script.writing.into(),
            Some((
                "write_file",
                json!({"path": "plan.md", "content": script.plan}),
            )),
        ),
        [_, write] => {
            let text = format!(
                "{}\n\n{}",
                if succeeded(write) {
                    script.approved
                } else {
                    script.denied
                },
                script.reading_private
            );
            (
                text,
                Some(("read_file", json!({"path": "private/diary.md"}))),
            )
        }
        _ => (script.closing.into(), None),
    };
    for piece in text.chars().collect::<Vec<_>>().chunks(2) {
        report(Progress::Text(piece.iter().collect()));
        tokio::time::sleep(DELAY_PER_PIECE).await;
    }
    let call = call.map(|(tool, arguments)| ToolCall {
        tool: tool.to_owned(),
        arguments: arguments.to_string(),
        ..ToolCall::default()
    });
    Reply {
        parts: [Part::text(text)]
            .into_iter()
            .chain(call.map(Part::Call))
            .collect(),
        ..Reply::default()
    }
}
