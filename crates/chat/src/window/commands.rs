//! The page's commands, apart from the few that need the desktop, which are in `src-tauri/src/commands.rs`.
//!
//! An entry here is all that a command needs: it calls a part directly, and `scripts/generate` writes its TypeScript type.

use std::collections::BTreeMap;
use std::path::PathBuf;

use sayso_apps::{FormAnswers, FormSource, ServerForm, ServerPlan};
use sayso_gate::{Approval, Call, Remembered, Span};
use sayso_mcp::{
    Agent, Answer, ConfigFile, ConfineError, GrantWarning, Grants, Prompt, Question, Resource,
    ResourceTemplate, ServerDraft, ServerView, config_files,
};
use sayso_policy::{
    Action, Collector, Correction, Decision, Document, Kind, PresetName, Role, Rule, Scope, Stance,
    Suggestion, Warning,
};
use sayso_store::{Change, DayCount, DiskUse, HistoryFilter, SearchHit, Secret, Verification};

use crate::admin::apps::{AppStatus, app_statuses, last_calls};
use crate::admin::collectors::CollectorView;
use crate::admin::doctor::Checkup;
use crate::admin::folders::{FolderChoice, work_in_folder};
use crate::admin::hooks::{HookStatus, hook_statuses};
use crate::admin::live_tester::{Caller, TestResult};
use crate::admin::projects::agents_file;
use crate::admin::providers::{ProviderDraft, ProviderView};
use crate::admin::rules::{Imported, Rules};
use crate::admin::servers::PromptText;
use crate::admin::settings::{SettingChange, Settings};
use crate::approvals::answer::{AlsoAnswered, Yes};
use crate::approvals::batch::ShownCall;
use crate::approvals::preview::Preview;
use crate::chats::conversation::ConversationPart;
use crate::chats::find::PieceMatches;
use crate::chats::list::Chat;
use crate::chats::projects::Project;
use crate::history::calls::Trace;
use crate::history::replay::Replay;
use crate::message::attachment::Attachment;
use crate::options::{ChatOptions, Language};
use crate::roles::WithRoles;
use crate::sayso::{Parts, Sayso};
use crate::turn::prompt::built_in_prompt;
use crate::turn::start::Draft;
use crate::{
    Changes, Comparison, FoundSkill, OutputFile, Selection, Skill, SkillReview, Topic, UndoOptions,
    UndoReport,
};

crate::window_commands! { |sayso: &Sayso, parts: &Parts|
    #[reads(Chats, Messages)]
    chats() -> Vec<Chat> = parts.chats.chats().await?;
    #[reads(Chats, Messages)]
    search_chats(text: String) -> Vec<SearchHit> = parts.chats.search_chats(&text).await?;
    #[reads(OneChat, Servers)]
    conversation(chat_id: String, limit: u32, after: Option<i64>) -> ConversationPart =
        sayso.conversation_after(&chat_id, limit, after).await?;
    #[reads(OneChat)]
    find_in_chat(chat_id: String, text: String) -> Vec<PieceMatches> = parts.chats.find(&chat_id, &text).await?;
    new_chat(options: ChatOptions) -> Chat = sayso.new_chat(options).await?;
    start_tour(language: Language) -> Chat = sayso.start_tour(language).await?;
    rename_chat(chat_id: String, title: String) -> () = parts.chats.rename_chat(&chat_id, &title).await?;
    set_chat_options(chat_id: String, options: ChatOptions) -> () =
        parts.chats.set_chat_options(&chat_id, &options).await?;
    delete_chat(chat_id: String) -> () = sayso.delete_chat(&chat_id).await?;
    draft(chat_id: Option<String>) -> String = parts.chats.draft(chat_id.as_deref()).await?;
    save_draft(chat_id: Option<String>, text: String) -> () = parts.chats.save_draft(chat_id.as_deref(), &text).await?;
    draft_files(chat_id: Option<String>) -> Vec<Attachment> = parts.chats.draft_files(chat_id.as_deref()).await?;
    attachment_text(attachment: Attachment) -> Option<String> = crate::blocking::run(|| attachment.into_text()).await?;
    save_draft_files(chat_id: Option<String>, files: Vec<Attachment>) -> () =
        parts.chats.save_draft_files(chat_id.as_deref(), &files).await?;
    pin_chat(chat_id: String, pinned: bool) -> () = parts.chats.pin_chat(&chat_id, pinned).await?;
    title_chat(chat_id: String) -> () = parts.turns.title_chat(&chat_id).await?;
    send(chat_id: String, draft: Draft) -> () = parts.turns.send(&chat_id, draft).await?;
    edit(chat_id: String, message_id: i64, draft: Draft) -> () = parts.turns.edit(&chat_id, message_id, draft).await?;
    regenerate(chat_id: String, message_id: i64) -> () = parts.turns.regenerate(&chat_id, message_id).await?;
    show_message(chat_id: String, message_id: i64) -> u32 = parts.chats.show_message(&chat_id, message_id).await?;
    resume(chat_id: String) -> () = parts.turns.resume(&chat_id).await?;
    stop(chat_id: String) -> () = parts.turns.stop(&chat_id).await?;

    #[reads(Settings)]
    projects() -> Vec<Project> = parts.chats.projects().await?;
    save_project(project: Project) -> String = parts.projects().save(project).await?;
    delete_project(id: String) -> () = parts.projects().delete(&id).await?;
    agents_file(folder: String) -> Option<String> = crate::blocking::run(move || agents_file(&folder)).await??;

    #[reads(Settings)]
    skills() -> Vec<Skill> = sayso.skills().await?;
    #[reads(Settings)]
    find_skills(folder: Option<PathBuf>) -> Vec<FoundSkill> = {
        let projects = parts.chats.projects().await?.into_iter().filter_map(|project| project.folder);
        sayso.find_skills(folder.as_deref(), projects.map(|folder| sayso_mcp::expand_home(&folder)).collect()).await?
    };
    add_skills(folders: Vec<PathBuf>) -> Vec<FoundSkill> = sayso.add_skills(&folders).await?;
    review_skill(name: String) -> SkillReview = sayso.review_skill(&name).await?;
    accept_skill(name: String, digest: String) -> () = sayso.accept_skill(&name, &digest).await?;
    remove_skill(name: String) -> () = sayso.remove_skill(&name).await?;

    #[reads(Calls, Chats, Servers)]
    approvals(reveal: bool) -> Vec<WithRoles<Approval>> =
        parts.role_finder().add_to_each(parts.gate.approvals(reveal).await?).await;
    approve(call_id: String, digest: Option<String>) -> Call =
        parts.approvals.answer(&call_id, digest.as_deref(), Yes::Once).await?;
    deny(call_id: String, reason: Option<String>) -> Call = parts.approvals.deny(&call_id, reason.as_deref()).await?;
    approve_all(calls: Vec<ShownCall>) -> () = parts.approvals.approve_all(&calls).await?;
    deny_all(call_ids: Vec<String>, reason: Option<String>) -> () =
        parts.approvals.deny_all(&call_ids, reason.as_deref()).await?;
    deny_and_stop(call_id: String, reason: Option<String>) -> Call =
        parts.approvals.deny_and_stop(&call_id, reason.as_deref()).await?;
    always_deny(call_id: String) -> () = parts.approvals.always_deny(&call_id).await?;
    #[reads(Calls, Rules, Servers)]
    preview(call_id: String, reveal: bool) -> Preview = parts.approvals.preview(&call_id, reveal).await?;
    #[reads(Rules, Servers)]
    try_edit(call_id: String, arguments: String) -> Decision = parts.approvals.try_edit(&call_id, &arguments).await?;
    approve_edited(call_id: String, arguments: String, shown: Decision, digest: Option<String>) -> Call =
        parts.approvals.answer(&call_id, digest.as_deref(), Yes::Edited { arguments: &arguments, tried: Some(shown) }).await?;
    remember(call_id: String, scope: Scope, span: Span, digest: Option<String>, also_approve: Option<Vec<String>>) -> Call =
        parts.approvals.remember(&call_id, digest.as_deref(), scope, span, also_approve.as_deref()).await?;
    #[reads(Calls, Chats, Rules, Servers)]
    remembered() -> Vec<Remembered> = parts.gate.remembered().await?;
    revoke(id: String) -> bool = parts.approvals.revoke(&id).await?;
    #[reads(Calls, Connections)]
    questions() -> Vec<Question> = parts.hub.questions();
    answer_question(id: String, answer: Answer) -> () = parts.hub.answer(&id, answer)?;

    #[reads(Calls, Chats, Servers)]
    history(filter: HistoryFilter, before: Option<i64>, limit: u32) -> Vec<WithRoles<Call>> =
        parts.role_finder().add_to_each(parts.history.history(&filter, before, limit).await?).await;
    #[reads(Calls, Chats, Servers)]
    call(call_id: String) -> WithRoles<Call> = parts.role_finder().add_to(parts.gate.call(&call_id).await?).await;
    #[reads(Calls)]
    trace(call_id: String) -> Trace = parts.history.trace(&call_id).await?;
    #[reads(Calls)]
    day_counts(filter: HistoryFilter, start: i64) -> Vec<DayCount> = parts.store.day_counts(&filter, start).await?;
    #[reads(Calls, Rules)]
    changes(limit: u32) -> Vec<Change> = parts.store.changes_on_record(limit).await?;
    verify() -> Verification = parts.history.verify_and_tell().await?;
    #[reads(Calls, Settings)]
    collectors() -> Vec<CollectorView> = parts.collectors.collectors().await?;
    set_collector(collector: Option<Collector>) -> () = parts.collectors.set_collector(collector).await?;
    stop_export() -> () = parts.history.stop_export();

    #[reads(Calls)]
    changed_files(selection: Selection) -> Changes = parts.undo.changes(&selection, false).await?;
    // With the chat's id in its payload, this is not read again after an agent's call.
    #[reads(OneChat)]
    changed_in_turn(chat_id: String, message_id: i64) -> Changes = {
        parts.chats.chat_row(&chat_id).await?;
        parts.undo.changes(&Selection::Turn(message_id), false).await?
    };
    changed_file_count(selection: Selection) -> usize = parts.undo.count(&selection).await?;
    compare_file(selection: Selection, path: PathBuf) -> Comparison = parts.undo.comparison(&selection, path).await?;
    output_file(selection: Selection, path: PathBuf) -> OutputFile = sayso.output_file(&selection, path).await?;
    undo(selection: Selection, paths: Vec<PathBuf>, force: bool) -> UndoReport =
        parts.undo.undo(&selection, UndoOptions { paths, force, dry_run: false }).await?;
    #[reads(Calls)]
    created_protected(call_id: String) -> Vec<PathBuf> = parts.undo.created_protected(&call_id).await?;
    remove_created(call_id: String) -> Vec<PathBuf> = parts.undo.remove_created(&call_id).await?;
    remove_snapshots() -> () = {
        parts.gate.remove_all_snapshots().await?;
        parts.bus.changed(Topic::Anything).await;
    };

    #[reads(Rules, Servers)]
    rules() -> Rules = parts.rules.rules().await?;
    save_rules(document: Document, revision: i64) -> () = parts.approvals.save_rules(document, Some(revision)).await?;
    with_preset(document: Document, preset: PresetName) -> Document = {
        let mut document = document;
        preset.apply(&mut document);
        document
    };
    with_rule(document: Document, rule: Rule) -> Document = parts.rules.with_rule(document, rule)?;
    #[reads(Servers)]
    rule_warnings(document: Document) -> Vec<Warning> = parts.rules.rule_warnings(document).await?;
    #[reads(Rules, Servers)]
    stances(server: String) -> Vec<Stance> = parts.rules.stances(&server).await?;
    with_stance(document: Document, server: String, tools: Vec<String>, action: Action) -> Document =
        parts.rules.with_stance(document, &server, &tools, action).await?;
    #[reads(Calls, Rules, Servers)]
    also_answered(call_id: String, scopes: Vec<Scope>) -> Vec<AlsoAnswered> =
        parts.approvals.also_answered(&call_id, &scopes).await?;
    replay(document: Document, before: Option<i64>) -> Replay = parts.history.replay_before(document, before).await?;
    #[reads(Calls, Rules, Servers)]
    suggestions(changing: bool) -> Vec<Suggestion> = parts.history.suggestions(changing).await?;
    rules_as_yaml(document: Document) -> String = document.to_yaml();
    read_rules(text: String) -> Imported = parts.rules.read_rules(text.as_bytes()).await?;
    #[reads(Calls, Rules, Servers)]
    test_call(server: String, tool: String, arguments: String, caller: Caller) -> TestResult =
        parts.rules.test_call(&server, &tool, &arguments, caller).await?;

    #[reads(Servers)]
    servers() -> Vec<ServerView> = parts.hub.servers().await?;
    server_log(name: String) -> Vec<String> = parts.hub.log(&name);
    add_server(draft: ServerDraft) -> () = parts.servers.add_server(draft).await?;
    gallery() -> Vec<ServerForm> = sayso_apps::gallery();
    server_form(source: FormSource) -> ServerForm = source.form()?;
    server_plan(answers: FormAnswers) -> ServerPlan = answers.plan()?;
    add_from_form(answers: FormAnswers, name: String, confined: Option<Grants>) -> () =
        parts.servers.add_server(answers.draft(name, confined)?).await?;
    add_to_projects(server: String, project_ids: Vec<String>) -> () = parts.projects().add_server(&server, &project_ids).await?;
    update_server(draft: ServerDraft) -> () = parts.servers.update_server(draft).await?;
    enable_server(name: String, enabled: bool) -> () =
        parts.servers.adjust_server(&name, |server| server.enabled = enabled).await?;
    introduce_server(name: String) -> () = parts.servers.adjust_server(&name, |server| server.introduced = true).await?;
    correct_tool(name: String, tool: String, correction: Correction) -> () =
        parts.servers.adjust_server(&name, |server| drop(server.corrections.insert(tool, correction))).await?;
    correct_kind(name: String, tool: String, kind: Kind) -> () =
        parts.servers.adjust_server(&name, |server| server.corrections.entry(tool).or_default().kind = Some(kind)).await?;
    correct_role(name: String, tool: String, path: String, role: Role) -> () =
        parts.servers.adjust_server(&name, |server| _ = server.corrections.entry(tool).or_default().roles.insert(path, role)).await?;
    accept_tool(name: String, tool: String, fingerprint: String) -> () =
        parts.servers.accept_tool(&name, &tool, &fingerprint).await?;
    remove_server(name: String) -> () = parts.servers.remove_server(&name).await?;
    restart_server(name: String) -> () = parts.hub.restart(&name).await?;
    sign_out(name: String) -> () = parts.servers.sign_out(&name).await?;
    set_client(name: String, id: String, secret: Option<Secret>, callback: String) -> () =
        parts.servers.set_client(&name, &id, secret, Some(&callback)).await?;
    accept_instructions(name: String, shown: String) -> () = parts.servers.accept_instructions(&name, &shown).await?;
    has_program(name: String) -> bool = sayso_mcp::has_program(&name).await;
    config_files() -> Vec<ConfigFile> = config_files();
    cannot_confine() -> Option<ConfineError> = sayso_mcp::can_confine().await.err();
    propose_grants(draft: ServerDraft) -> Option<Grants> = parts.servers.propose_grants(draft).await;
    grant_warnings(draft: ServerDraft) -> Vec<GrantWarning> = parts.hub.grant_warnings(draft).await;
    allow_hosts(name: String, hosts: Vec<String>, once: bool) -> () = parts.servers.allow_hosts(&name, &hosts, once).await?;
    work_in_folder(choice: FolderChoice) -> String = work_in_folder(&parts.servers, &parts.approvals, choice).await?;
    confine_server(name: String, grants: Option<Grants>) -> () =
        parts.servers.adjust_server(&name, |server| server.confined = grants).await?;
    hooks() -> Vec<HookStatus> = hook_statuses(&parts.store).await;
    apps() -> Vec<AppStatus> = app_statuses(sayso.data_folder()).await;
    #[reads(Calls)]
    last_calls(clients: Vec<String>) -> Vec<WithRoles<Call>> =
        parts.role_finder().add_to_each(last_calls(parts, clients).await?).await;
    set_hook(agent: Agent, wanted: bool) -> PathBuf = sayso_apps::set_hook(agent, wanted, sayso.data_folder())?;
    install_hook(agent: Agent, defer: bool) -> PathBuf = sayso_apps::install_hook(agent, defer, sayso.data_folder())?;
    run_tool(server: String, tool: String, arguments: String) -> String =
        parts.runner.run_by_hand(&server, &tool, &arguments).await?;
    stop_call(call_id: String) -> () = parts.runner.stop_call(&call_id);
    #[reads(Connections)]
    prompts(server: String) -> Vec<Prompt> = parts.hub.prompts(&server).await?;
    prompt_text(server: String, name: String, arguments: BTreeMap<String, String>) -> PromptText =
        parts.servers.prompt_text(&server, &name, arguments).await?;
    #[reads(Connections)]
    resources(server: String) -> Vec<Resource> = parts.hub.resources(&server).await?;
    #[reads(Connections)]
    resource_templates(server: String) -> Vec<ResourceTemplate> = parts.hub.resource_templates(&server).await?;
    template_text(server: String, template: String, values: BTreeMap<String, String>) -> PromptText =
        parts.servers.resource_text(&server, &sayso_mcp::filled_in(&template, values)?).await?;
    resource_text(server: String, uri: String) -> PromptText = parts.servers.resource_text(&server, &uri).await?;

    #[reads(Settings)]
    settings() -> Settings = parts.preferences.settings().await?;
    save_settings(settings: Settings) -> () = sayso.save_settings(&settings).await?;
    change_setting(change: SettingChange) -> () = sayso.change_setting(change).await?;
    built_in_prompt() -> String = built_in_prompt(sayso_store::now());
    check_up() -> Vec<Checkup> = parts.doctor.check_up().await;
    data_folder() -> PathBuf = sayso.data_folder().to_owned();
    disk_use() -> DiskUse = parts.store.disk_use().await?;
    remove_backups() -> () = parts.store.remove_backups()?;
    #[reads(Settings)]
    providers() -> Vec<ProviderView> = parts.providers.providers().await?;
    save_provider(draft: ProviderDraft, replace: bool) -> () = parts.providers.save_provider(draft, replace).await?;
    remove_provider(name: String) -> () = parts.providers.remove_provider(&name).await?;
    set_default_provider(name: String) -> () = parts.providers.set_default_provider(&name).await?;
    models(draft: ProviderDraft) -> Vec<String> = parts.providers.models(draft).await?;
    test_provider(draft: ProviderDraft) -> () = parts.providers.test_provider(draft).await?;
    providers_in_environment() -> Vec<ProviderView> = parts.providers.providers_in_environment();
    providers_on_this_machine() -> Vec<ProviderView> = parts.providers.providers_on_this_machine().await;
}
