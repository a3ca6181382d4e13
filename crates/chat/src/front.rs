//! The methods of [`Sayso`] that forward to one of its parts. They are the interface for the command line and
//! for other Rust programs. The window's commands call the parts directly, and need no line here.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sayso_gate::{Approval, Call, Remembered};
use sayso_mcp::{
    Answer, Grants, Prompt, Question, Resource, ResourceTemplate, Server, ServerDraft, ServerView,
};
use sayso_otlp::Sent;
use sayso_policy::{
    Action, Answers, Collector, Decision, Document, Policy, PresetName, Scope, Stance, Suggestion,
};
use sayso_store::{Change, DayCount, HistoryFilter, SearchHit, Secret, Verification};

use crate::admin::collectors::CollectorView;
use crate::admin::doctor::Checkup;
use crate::admin::providers::{ProviderDraft, ProviderView};
use crate::admin::rules::{Imported, Rules};
use crate::admin::servers::{ImportRow, PromptText};
use crate::admin::settings::Settings;
use crate::admin::tester::Trial;
use crate::approvals::answer::{AlsoAnswered, Yes};
use crate::approvals::preview::Preview;
use crate::chats::list::Chat;
use crate::error::{Error, Result};
use crate::event::Topic;
use crate::history::calls::Trace;
use crate::history::export::Format;
use crate::history::replay::Replay;
use crate::message::attachment::Attachment;
use crate::options::ChatOptions;
use crate::sayso::Sayso;
use crate::turn::start::Draft;
use crate::turn::state::Rest;
use crate::{
    Changes, FoundSkill, OutputFile, Selection, Skill, SkillReview, UndoOptions, UndoReport,
};

impl Sayso {
    delegate::delegate! {
        to self.0.undo {
            /// The files that some calls have changed. With `compares`, each comes with its diff.
            #[call(changes)]
            pub async fn changed_files(&self, selection: &Selection, compares: bool) -> Result<Changes>;
            /// The latest calls that have changed files, oldest first, each with the number of those files.
            #[call(recent)]
            pub async fn recent_changes(&self, limit: usize) -> Result<Vec<(Call, usize)>>;
            /// Reads one of the files that some calls have changed, as it is now.
            pub async fn output_file(&self, selection: &Selection, path: PathBuf) -> Result<OutputFile>;
            /// Puts back the files that some calls have changed, and records that in history.
            pub async fn undo(&self, selection: &Selection, options: UndoOptions) -> Result<UndoReport>;
            /// The protected files that a confined command created, as far as they are still there.
            pub async fn created_protected(&self, call_id: &str) -> Result<Vec<PathBuf>>;
            /// Removes those files. One that undo cannot remove is renamed instead, and its new path is returned.
            pub async fn remove_created(&self, call_id: &str) -> Result<Vec<PathBuf>>;
        }
        to self.0.chats.skills {
            /// The skills that the user has added, by name.
            pub async fn skills(&self) -> Result<Vec<Skill>>;
            /// The skills in `folder`. Without one, those that coding agents keep for the user and in `projects`.
            pub async fn find_skills(&self, folder: Option<&Path>, projects: Vec<PathBuf>) -> Result<Vec<FoundSkill>>;
            /// Adds each new skill in `folders` and accepts its present contents. Returns all the skills that it found.
            pub async fn add_skills(&self, folders: &[PathBuf]) -> Result<Vec<FoundSkill>>;
            /// A skill's files as they are now, and how they differ from the accepted ones.
            pub async fn review_skill(&self, name: &str) -> Result<SkillReview>;
            /// Accepts a skill's changes, if its files still have the `digest` that the user was shown.
            pub async fn accept_skill(&self, name: &str, digest: &str) -> Result<()>;
            /// Forgets a skill. Its files stay where they are.
            pub async fn remove_skill(&self, name: &str) -> Result<()>;
        }
        to self.0.chats {
            /// All chats, the most recently used first.
            pub async fn chats(&self) -> Result<Vec<Chat>>;
            /// The chat with this id.
            pub async fn chat(&self, id: &str) -> Result<Chat>;
            /// Sets a chat's title to the first line of `title`, with secrets masked.
            pub async fn rename_chat(&self, id: &str, title: &str) -> Result<()>;
            /// Keeps a chat at the top of the list, or lets it go.
            pub async fn pin_chat(&self, id: &str, pinned: bool) -> Result<()>;
            /// Replaces a chat's options. They apply from its next reply.
            pub async fn set_chat_options(&self, id: &str, options: &ChatOptions) -> Result<()>;
            /// What was typed but not sent, in a chat or, with no id, for a new one.
            pub async fn draft(&self, id: Option<&str>) -> Result<String>;
            /// Stores the text that [`Self::draft`] returns.
            pub async fn save_draft(&self, id: Option<&str>, text: &str) -> Result<()>;
            /// The files that were attached but not sent, in a chat or, with no id, for a new one.
            pub async fn draft_files(&self, id: Option<&str>) -> Result<Vec<Attachment>>;
            /// Stores the files that [`Self::draft_files`] returns.
            pub async fn save_draft_files(&self, id: Option<&str>, files: &[Attachment]) -> Result<()>;
            /// Finds the messages that contain `text`, in all chats.
            pub async fn search_chats(&self, text: &str) -> Result<Vec<SearchHit>>;
            /// Brings the version with this message into view. Returns the `limit` that a conversation needs to reach it.
            pub async fn show_message(&self, chat_id: &str, message_id: i64) -> Result<u32>;
            /// The version in view, as Markdown.
            pub async fn export_chat(&self, chat_id: &str) -> Result<String>;
        }

        to self.0.turns {
            /// Has the model title a chat that has had one turn and no title from its user, unless that is switched off.
            pub async fn title_chat(&self, chat_id: &str) -> Result<()>;
            /// Starts a turn in the background. While calls wait, the message answers them instead:
            /// `/approve` and `/deny` answer the first, and any other text denies them all as the reason.
            pub async fn send(&self, chat_id: &str, draft: Draft) -> Result<()>;
            /// Sends another version of one of the user's messages. The old one, and all after it, stay as a version.
            pub async fn edit(&self, chat_id: &str, message_id: i64, draft: Draft) -> Result<()>;
            /// Asks for another version of a reply. The results of calls before it are reused.
            pub async fn regenerate(&self, chat_id: &str, message_id: i64) -> Result<()>;
            /// Goes on with a turn that waits, or tries again after one that failed, was stopped or hit its limit.
            pub async fn resume(&self, chat_id: &str) -> Result<()>;
            /// Cancels what streams, waits or runs, in whichever process drives the turn.
            pub async fn stop(&self, chat_id: &str) -> Result<()>;
            /// Waits until no process drives the chat's turn, or its end cannot be stored.
            pub async fn rest(&self, chat_id: &str) -> Result<Rest>;
        }

        to self.0.approvals {
            /// Fails, and changes nothing, if the policy has an error or the stored one is no longer at `replacing`.
            /// Waiting calls that it allows or denies wait no longer.
            pub async fn save_rules(&self, document: Document, replacing: Option<i64>) -> Result<()>;
            /// Replaces the preset's rules in the stored policy. The user's own rules stay.
            pub async fn use_preset(&self, preset: PresetName) -> Result<()>;
            /// For each of `scopes`, counts the other waiting calls that remembering this call with that scope
            /// would approve.
            pub async fn also_answered(&self, call_id: &str, scopes: &[Scope]) -> Result<Vec<AlsoAnswered>>;
            /// Records a yes. A process that watches, or [`Self::resume`], goes on from there. `shown` is the digest
            /// of the approval that the person saw: the answer is refused if the call is no longer that.
            pub async fn answer(
                &self,
                call_id: &str,
                shown: Option<&str>,
                yes: Yes<'_>,
            ) -> Result<Call>;
            /// Records the answer. The model is given `reason`, and goes on.
            pub async fn deny(&self, call_id: &str, reason: Option<&str>) -> Result<Call>;
            /// Denies the call and ends its turn.
            pub async fn deny_and_stop(&self, call_id: &str, reason: Option<&str>) -> Result<Call>;
            /// Puts a rule that denies the call's tool above all others, and denies the calls of it that wait. For a
            /// coding agent's command, the rule denies the commands that start with the same words instead.
            pub async fn always_deny(&self, call_id: &str) -> Result<()>;
            /// Returns whether there was such a remembered approval.
            pub async fn revoke(&self, id: &str) -> Result<bool>;
            /// What the policy would make of the call with other arguments, given as JSON.
            pub async fn try_edit(&self, call_id: &str, arguments: &str) -> Result<Decision>;
            /// Empty for a call that no longer waits. Without `reveal`, secrets stay masked.
            pub async fn preview(&self, call_id: &str, reveal: bool) -> Result<Preview>;
        }

        to self.0.runner {
            /// Puts a call of the user's own through the gate, and returns its id while it waits or runs.
            pub async fn run_by_hand(
                &self,
                server: &str,
                tool: &str,
                arguments: &str,
            ) -> Result<String>;
            /// Stops a call that was run by hand.
            pub fn stop_call(&self, call_id: &str);
        }

        to self.0.rules {
            /// The stored policy with its warnings, and the managed policies.
            pub async fn rules(&self) -> Result<Rules>;
            /// What the rules give each of a server's tools.
            pub async fn stances(&self, server: &str) -> Result<Vec<Stance>>;
            /// `document` with rules that give these tools `action`. Nothing is saved.
            pub async fn with_stance(&self, document: Document, server: &str, tools: &[String], action: Action) -> Result<Document>;
            /// Reads a policy file without saving it.
            pub async fn read_rules(&self, bytes: &[u8]) -> Result<Imported>;
            /// Each step of the decision that a call would get now. Nothing runs and nothing is recorded.
            pub async fn try_call(
                &self,
                server: &str,
                tool: &str,
                arguments: &str,
            ) -> Result<Trial>;
            /// The policy in force. The inner error is why the stored one cannot be read.
            pub async fn policy(&self) -> Result<std::result::Result<Arc<Policy>, String>>;
            /// Rules for calls that the caller says were approved. Nothing is saved.
            pub async fn suggestions_for(
                &self,
                answers: &Answers<'_>,
                changing: bool,
            ) -> Result<Vec<Suggestion>>;
        }

        to self.0.history {
            /// Newest first, without results and with long arguments cut short. `before` is the `seq` of
            /// the last call of the page before.
            pub async fn history(
                &self,
                filter: &HistoryFilter,
                before: Option<i64>,
                limit: u32,
            ) -> Result<Vec<Call>>;
            /// How a recorded call was decided, and what the model was told of it.
            pub async fn trace(&self, call_id: &str) -> Result<Trace>;
            /// Removes the calls that are past the retention setting, but none that a limit still counts. Returns how many.
            pub async fn prune(&self) -> Result<usize>;
            /// Hands over each whole call, oldest first, or only the `last` so many.
            pub async fn each_call<E: From<Error>>(
                &self,
                filter: &HistoryFilter,
                last: Option<u32>,
                visit: impl FnMut(Call) -> std::result::Result<(), E>,
            ) -> std::result::Result<(), E>;
            /// [`Self::each_call`], which also tells `progress` of each further hundredth of history, as a share from 0 to 1.
            pub async fn each_call_with_progress<E: From<Error>>(
                &self,
                filter: &HistoryFilter,
                last: Option<u32>,
                progress: impl FnMut(f64),
                visit: impl FnMut(Call) -> std::result::Result<(), E>,
            ) -> std::result::Result<(), E>;
            /// Rules for the calls that the user approved again and again. Nothing is saved.
            pub async fn suggestions(&self, changing: bool) -> Result<Vec<Suggestion>>;
            /// Those of the last 10,000 calls that `document` decides differently from the rules in force.
            /// Limits and remembered approvals are left aside.
            pub async fn replay(&self, document: Document) -> Result<Replay>;
            /// The same for the 10,000 calls before the one whose `seq` is `before`.
            pub async fn replay_before(
                &self,
                document: Document,
                before: Option<i64>,
            ) -> Result<Replay>;
            /// Writes the calls that `filter` finds to a file, oldest first, a page at a time, and emits `export-progress`.
            /// A file that is there already stays as it is unless the export gets to its end.
            pub async fn export_history(
                &self,
                filter: &HistoryFilter,
                format: Format,
                path: &Path,
            ) -> Result<()>;
            /// [`Self::export_history`], until [`Self::stop_export`].
            pub async fn export_until_stopped(
                &self,
                filter: &HistoryFilter,
                format: Format,
                path: &Path,
            ) -> Result<()>;
            /// Cancels every running [`Self::export_until_stopped`].
            pub fn stop_export(&self);
            /// [`Self::verify`], which emits `verify-progress`.
            pub async fn verify_and_tell(&self) -> Result<Verification>;
        }

        to self.0.collectors {
            /// The collectors that managed policies name, and then the user's own.
            pub async fn collectors(&self) -> Result<Vec<CollectorView>>;
            /// Sets or removes the collector that the user's own history is sent to.
            pub async fn set_collector(&self, collector: Option<Collector>) -> Result<()>;
            /// Sends what each of [`Self::collectors`], or `only` this one, does not have yet.
            pub async fn send_history(&self, only: Option<Collector>, from_start: bool, progress: impl FnMut(f64)) -> Result<Vec<Result<Sent>>>;
        }

        to self.0.servers {
            /// Stores a new server. It fails if the name is taken.
            pub async fn add_server(&self, draft: ServerDraft) -> Result<()>;
            /// Changes a server. With another command, address or secret it counts as another server, and approvals
            /// for the old one no longer hold.
            pub async fn update_server(&self, draft: ServerDraft) -> Result<()>;
            /// Changes settings that involve no secret.
            pub async fn adjust_server(
                &self,
                name: &str,
                change: impl FnOnce(&mut Server),
            ) -> Result<()>;
            /// Pins the definition that `fingerprint` names, which is the one that the user was shown.
            pub async fn accept_tool(
                &self,
                server: &str,
                tool: &str,
                fingerprint: &str,
            ) -> Result<()>;
            /// Stops and removes a server. Its calls stay in history.
            pub async fn remove_server(&self, name: &str) -> Result<()>;
            /// Has the user sign in at the page that `browse` is given.
            pub async fn sign_in(&self, name: &str, browse: impl FnOnce(&str)) -> Result<()>;
            /// Forgets the tokens for a server.
            pub async fn sign_out(&self, name: &str) -> Result<()>;
            /// Keeps the OAuth client that the user has registered with a server. With no `secret`, the stored one stays.
            pub async fn set_client(&self, name: &str, id: &str, secret: Option<Secret>, callback: Option<&str>) -> Result<()>;
            /// Pins the instructions that the user was `shown`.
            pub async fn accept_instructions(&self, name: &str, shown: &str) -> Result<()>;
            /// [`Self::preview_servers`], for a file whose path may tell its app and its project.
            pub async fn preview_servers_at(&self, config: &[u8], path: Option<&Path>) -> Result<Vec<ImportRow>>;
            /// [`Self::import_servers`], for a file whose path may tell its app and its project. `confined` has the
            /// grants, by name, of the servers that are to be confined.
            pub async fn import_servers_at(&self, config: &[u8], path: Option<&Path>, chosen: &[String], confined: BTreeMap<String, Grants>) -> Result<()>;
            /// What a server seems to need if it is confined. `None` if it would not work so.
            pub async fn propose_grants(&self, draft: ServerDraft) -> Option<Grants>;
            /// What is likely to go wrong with a stored server's grants, or with the proposed ones if it has none.
            pub async fn grant_warnings(&self, name: &str) -> Result<Vec<sayso_mcp::GrantWarning>>;
            /// Lets a confined server, or the built-in server's commands, connect to `hosts`: always, or with `once`
            /// for the next call.
            pub async fn allow_hosts(&self, name: &str, hosts: &[String], once: bool) -> Result<()>;
            /// [`Self::propose_grants`], for a stored server.
            pub async fn proposed_grants(&self, name: &str) -> Result<Option<Grants>>;
            /// What importing a config would add. Nothing is stored or started.
            pub async fn preview_servers(&self, config: &[u8]) -> Result<Vec<ImportRow>>;
            /// Adds the entries that are named in `chosen`.
            pub async fn import_servers(&self, config: &[u8], chosen: &[String]) -> Result<()>;
            /// Fills in one of a server's prompts, for the user to edit and send.
            pub async fn prompt_text(
                &self,
                server: &str,
                name: &str,
                arguments: BTreeMap<String, String>,
            ) -> Result<PromptText>;
            /// Reads one of a server's resources, for the user to attach.
            pub async fn resource_text(&self, server: &str, uri: &str) -> Result<PromptText>;
        }

        to self.0.providers {
            /// All stored providers, without their keys.
            pub async fn providers(&self) -> Result<Vec<ProviderView>>;
            /// The provider with this name, without its key.
            pub async fn provider(&self, name: &str) -> Result<ProviderView>;
            /// Adds a provider, or with `replace` changes the one of that name.
            pub async fn save_provider(&self, draft: ProviderDraft, replace: bool) -> Result<()>;
            /// Removes a provider with its key and headers.
            pub async fn remove_provider(&self, name: &str) -> Result<()>;
            /// Makes this the provider of new chats.
            pub async fn set_default_provider(&self, name: &str) -> Result<()>;
            /// The models that a provider lists. It need not be saved yet.
            pub async fn models(&self, draft: ProviderDraft) -> Result<Vec<String>>;
            /// Asks the model for one word, which tries the address, the key and the model's name together.
            pub async fn test_provider(&self, draft: ProviderDraft) -> Result<()>;
            /// Providers whose keys are in the usual environment variables. No key is read and nothing is contacted.
            pub fn providers_in_environment(&self) -> Vec<ProviderView>;
            /// Looks for Ollama and LM Studio at their usual addresses, or where `OLLAMA_HOST` and `LM_STUDIO_HOST` say.
            pub async fn providers_on_this_machine(&self) -> Vec<ProviderView>;
        }

        to self.0.preferences {
            /// The stored settings, with defaults for those that were never set.
            pub async fn settings(&self) -> Result<Settings>;
        }

        to self.0.doctor {
            /// Checks the data, the keys, and each provider, server and guard. It starts no server.
            pub async fn check_up(&self) -> Vec<Checkup>;
        }

        to self.0.watcher {
            /// Listens in the background for answers and stops from other processes. A `host`, as the
            /// window is, also keeps the servers running, takes up every turn that can go on, and asks for proxies.
            pub fn watch(&self, host: bool);
        }

        to self.0.bus {
            /// Tells this process's listener, and every other process, that something was stored.
            pub async fn changed(&self, topic: Topic);
        }

        #[expr(Ok($?))]
        to self.0.gate {
            /// The calls that wait for a person, oldest first. With `reveal`, nothing is masked.
            pub async fn approvals(&self, reveal: bool) -> Result<Vec<Approval>>;
            /// The remembered approvals in force, oldest first.
            pub async fn remembered(&self) -> Result<Vec<Remembered>>;
            /// The recorded call with this id, in full.
            pub async fn call(&self, call_id: &str) -> Result<Call>;
        }

        #[expr(Ok($?))]
        to self.0.store {
            /// How calls were decided in each 24 hours from `start` that had any.
            pub async fn day_counts(
                &self,
                filter: &HistoryFilter,
                start: i64,
            ) -> Result<Vec<DayCount>>;
            /// The last changes to rules and remembered approvals, and prunings, newest first.
            pub async fn changes_on_record(&self, limit: u32) -> Result<Vec<Change>>;
            /// Checks the record. `earlier` is the head that an earlier verification gave.
            pub async fn verify(&self, earlier: Option<&str>) -> Result<Verification>;
            /// [`Self::verify`], which tells `progress` how far it is, from 0 to 1.
            pub async fn verify_with_progress(&self, earlier: Option<&str>, progress: impl FnMut(f64)) -> Result<Verification>;
            /// Indexes the calls that have ended since the last time. Returns how many.
            pub async fn index_calls(&self) -> Result<usize>;
            /// Measures the space that the data folder takes.
            pub async fn disk_use(&self) -> Result<sayso_store::DiskUse>;
        }

        #[expr(Ok($?))]
        to self.0.hub {
            /// All stored servers, with their tools and the state of their connections.
            pub async fn servers(&self) -> Result<Vec<ServerView>>;
            /// Starts this one server afresh, if it is switched on.
            #[call(restart)]
            pub async fn restart_server(&self, name: &str) -> Result<()>;
            /// The prompts that a connected server offers.
            pub async fn prompts(&self, server: &str) -> Result<Vec<Prompt>>;
            /// The resources that a connected server offers.
            pub async fn resources(&self, server: &str) -> Result<Vec<Resource>>;
            /// The templates for resource addresses that a connected server offers.
            pub async fn resource_templates(&self, server: &str) -> Result<Vec<ResourceTemplate>>;
            /// Fills in a form that a server has asked for.
            #[call(answer)]
            pub fn answer_question(&self, id: &str, answer: Answer) -> Result<()>;
        }

        to self.0.hub {
            /// Waits until the server is ready or has failed.
            #[call(settle)]
            pub async fn await_server(&self, name: &str);
            /// The last lines that a server wrote to stderr, with secrets masked.
            #[call(log)]
            pub fn server_log(&self, name: &str) -> Vec<String>;
            /// The forms that servers are asking the user to fill in.
            pub fn questions(&self) -> Vec<Question>;
        }
    }
}
