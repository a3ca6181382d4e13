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
    reading: "I'll read the list first. A rule **allows** reading in the sample folder, so this runs without a question.",
    writing: "Now I'd like to write the plan. A rule says to **ask** before writing, so nothing happens until you answer. Either answer is fine.",
    approved: "You approved, and `plan.md` now exists.",
    denied: "You denied it, so no file was written. A model is told why, and carries on.",
    reading_private: "Next I'll try the `private` folder. A rule **denies** that, and you won't even be asked.",
    closing: "That is all there is to it: rules **allow**, **ask** or **deny**, and every call is kept under History with the reason.\n\nThese replies were scripted. To chat for real, connect a model.",
};

const JAPANESE: Script = Script {
    title: "ツアー",
    request: "やることリストを読んで、計画にまとめてください。",
    todo: "# やること\n\n- 電車を予約する\n- 植物に水をやる\n- 請求書を送る\n",
    plan: "# 計画\n\n1. 請求書を送る\n2. 電車を予約する\n3. 植物に水をやる\n",
    reading: "まずリストを読みます。サンプルフォルダーの読み取りはルールで**許可**されているので、確認なしで実行されます。",
    writing: "次に計画を書き込みます。書き込みの前には**確認**するルールなので、あなたが答えるまで何も起きません。どちらを選んでもかまいません。",
    approved: "承認されたので、`plan.md` ができました。",
    denied: "拒否されたので、ファイルは書き込まれていません。モデルには理由が伝わり、会話は続きます。",
    reading_private: "今度は `private` フォルダーを読んでみます。これはルールで**拒否**されるので、確認も表示されません。",
    closing: "仕組みはこれだけです。ルールが**許可**・**確認**・**拒否**を決め、すべての呼び出しが理由とともに履歴に残ります。\n\nここまでの返信は台本です。実際にチャットするには、モデルを接続してください。",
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
    let private = &mut std::fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(private, 0o700);
    private.create(folder)?;
    private.create(folder.join("private"))?;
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
