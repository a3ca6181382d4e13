//! Everything that the page can ask for. One entry gives the handler, its payload and its TypeScript type.

use std::collections::BTreeMap;
use std::path::PathBuf;

use sayso_chat::{
    AlsoAnswered, Attached, Attachment, Chat, ChatOptions, Checkup, Conversation, Draft, Format,
    ImportRow, Imported, Language, Preview, Problem, PromptText, ProviderDraft, ProviderView,
    Replay, Rules, SettingChange, Settings, Trace, Trial, Yes,
};
use sayso_gate::{Approval, Call, Remembered, Span};
use sayso_mcp::{
    Agent, AgentHook, Answer, AppServer, ConfigFile, ConfineError, Grants, GuardPlan, Prompt,
    Question, Resource, ResourceTemplate, ServerDraft, ServerView, config_files,
};
use sayso_policy::{
    Action, Correction, Decision, Document, Kind, MAX_FILE_BYTES, PresetName, Role, Scope, Stance,
    Suggestion,
};
use sayso_store::{Change, DayCount, HistoryFilter, SearchHit, Secret, Verification};

use crate::app::App;
use crate::bindings::Types;
use crate::configs::{self, Config};
use crate::incoming::{self, Incoming};
use crate::tray::{self, TrayLabels};
use crate::{desktop, login};

macro_rules! commands {
    (|$sayso:ident, $window:ident| $($name:ident($($field:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {
        pub async fn dispatch(app: &App, command: &str, payload: &str) -> Result<String, Problem> {
            let ($sayso, $window) = (app.sayso().await?, &app.handle);
            match command {
                $(stringify!($name) => Box::pin(async {
                    #[derive(serde::Deserialize)]
                    struct Payload { $($field: $type),* }
                    let Payload { $($field),* } = serde_json::from_str(payload).map_err(Problem::unexpected)?;
                    let result: $result = $body;
                    serde_json::to_string(&result).map_err(Problem::unexpected)
                }).await,)*
                _ => Err(Problem::unexpected(format!("there is no command {command}"))),
            }
        }

        pub fn signatures(types: &mut Types) -> Vec<String> {
            vec![$({
                let fields: &[String] = &[$(format!("{}: {}", stringify!($field), types.name::<$type>())),*];
                let payload = if fields.is_empty() { "undefined".to_owned() } else { format!("{{ {} }}", fields.join(", ")) };
                format!("  {}: {{ payload: {payload}, result: {} }},", stringify!($name), types.name::<$result>())
            }),*]
        }
    };
}

commands! { |sayso, window|
    chats() -> Vec<Chat> = sayso.chats().await?;
    search_chats(text: String) -> Vec<SearchHit> = sayso.search_chats(&text).await?;
    conversation(chat_id: String, limit: u32) -> Conversation = sayso.conversation(&chat_id, limit).await?;
    new_chat(options: ChatOptions) -> Chat = sayso.new_chat(options).await?;
    start_tour(language: Language) -> Chat = sayso.start_tour(language).await?;
    rename_chat(chat_id: String, title: String) -> () = sayso.rename_chat(&chat_id, &title).await?;
    set_chat_options(chat_id: String, options: ChatOptions) -> () = sayso.set_chat_options(&chat_id, &options).await?;
    delete_chat(chat_id: String) -> () = sayso.delete_chat(&chat_id).await?;
    export_chat(chat_id: String) -> bool =
        desktop::save(window, &format!("{}.md", sayso.chat(&chat_id).await?.title), &sayso.export_chat(&chat_id).await?).await?;
    draft(chat_id: Option<String>) -> String = sayso.draft(chat_id.as_deref()).await?;
    save_draft(chat_id: Option<String>, text: String) -> () = sayso.save_draft(chat_id.as_deref(), &text).await?;
    draft_files(chat_id: Option<String>) -> Vec<Attachment> = sayso.draft_files(chat_id.as_deref()).await?;
    save_draft_files(chat_id: Option<String>, files: Vec<Attachment>) -> () = sayso.save_draft_files(chat_id.as_deref(), &files).await?;
    attach(name: String, data: String) -> Attached = incoming::off_thread(move || Attached::from_base64(&name, &data)).await??;
    dropped_files() -> Incoming = incoming::dropped().await?;
    pasted_files() -> Incoming = incoming::pasted(window).await?;
    pin_chat(chat_id: String, pinned: bool) -> () = sayso.pin_chat(&chat_id, pinned).await?;
    title_chat(chat_id: String) -> () = sayso.title_chat(&chat_id).await?;
    send(chat_id: String, draft: Draft) -> () = sayso.send(&chat_id, draft).await?;
    edit(chat_id: String, message_id: i64, draft: Draft) -> () = sayso.edit(&chat_id, message_id, draft).await?;
    regenerate(chat_id: String, message_id: i64) -> () = sayso.regenerate(&chat_id, message_id).await?;
    show_message(chat_id: String, message_id: i64) -> u32 = sayso.show_message(&chat_id, message_id).await?;
    resume(chat_id: String) -> () = sayso.resume(&chat_id).await?;
    stop(chat_id: String) -> () = sayso.stop(&chat_id).await?;

    approvals(reveal: bool) -> Vec<Approval> = sayso.approvals(reveal).await?;
    approve(call_id: String, digest: Option<String>) -> Call = sayso.answer(&call_id, digest.as_deref(), Yes::Once).await?;
    deny(call_id: String, reason: Option<String>) -> Call = sayso.deny(&call_id, reason.as_deref()).await?;
    deny_and_stop(call_id: String, reason: Option<String>) -> Call = sayso.deny_and_stop(&call_id, reason.as_deref()).await?;
    always_deny(call_id: String) -> () = sayso.always_deny(&call_id).await?;
    preview(call_id: String, reveal: bool) -> Preview = sayso.preview(&call_id, reveal).await?;
    try_edit(call_id: String, arguments: String) -> Decision = sayso.try_edit(&call_id, &arguments).await?;
    approve_edited(call_id: String, arguments: String, shown: Decision, digest: Option<String>) -> Call =
        sayso.answer(&call_id, digest.as_deref(), Yes::Edited { arguments: &arguments, tried: Some(shown) }).await?;
    remember(call_id: String, scope: Scope, span: Span, digest: Option<String>) -> Call =
        sayso.answer(&call_id, digest.as_deref(), Yes::Remembered { scope, span }).await?;
    remembered() -> Vec<Remembered> = sayso.remembered().await?;
    revoke(id: String) -> bool = sayso.revoke(&id).await?;
    questions() -> Vec<Question> = sayso.questions();
    answer_question(id: String, answer: Answer) -> () = sayso.answer_question(&id, answer)?;

    history(filter: HistoryFilter, before: Option<i64>, limit: u32) -> Vec<Call> = sayso.history(&filter, before, limit).await?;
    call(call_id: String) -> Call = sayso.call(&call_id).await?;
    trace(call_id: String) -> Trace = sayso.trace(&call_id).await?;
    day_counts(filter: HistoryFilter, start: i64) -> Vec<DayCount> = sayso.day_counts(&filter, start).await?;
    changes(limit: u32) -> Vec<Change> = sayso.changes_on_record(limit).await?;
    verify() -> Verification = sayso.verify_and_tell().await?;
    collectors() -> Vec<sayso_chat::CollectorView> = sayso.collectors().await?;
    set_collector(collector: Option<sayso_policy::Collector>) -> () = sayso.set_collector(collector).await?;
    export_history(filter: HistoryFilter, format: Format) -> () = {
        let name = if format == Format::Csv { "sayso-history.csv" } else { "sayso-history.jsonl" };
        if let Some(path) = desktop::choose_destination(window, name).await {
            sayso.export_until_stopped(&filter, format, &path).await?;
        }
    };
    stop_export() -> () = sayso.stop_export();

    rules() -> Rules = sayso.rules().await?;
    save_rules(document: Document, revision: i64) -> () = sayso.save_rules(document, Some(revision)).await?;
    with_preset(document: Document, preset: PresetName) -> Document = {
        let mut document = document;
        preset.apply(&mut document);
        document
    };
    stances(server: String) -> Vec<Stance> = sayso.stances(&server).await?;
    with_stance(document: Document, server: String, tools: Vec<String>, action: Action) -> Document =
        sayso.with_stance(document, &server, &tools, action).await?;
    also_answered(call_id: String, scopes: Vec<Scope>) -> Vec<AlsoAnswered> = sayso.also_answered(&call_id, &scopes).await?;
    replay(document: Document, before: Option<i64>) -> Replay = sayso.replay_before(document, before).await?;
    suggestions(changing: bool) -> Vec<Suggestion> = sayso.suggestions(changing).await?;
    rules_as_yaml(document: Document) -> String = document.to_yaml();
    read_rules(text: String) -> Imported = sayso.read_rules(text.as_bytes()).await?;
    open_rules_file() -> Option<Imported> = match desktop::choose_and_read(window, MAX_FILE_BYTES).await? {
        Some(bytes) => Some(sayso.read_rules(&bytes).await?),
        None => None,
    };
    export_rules() -> bool = desktop::save(window, "sayso-policy.yaml", &sayso.rules().await?.document.to_yaml()).await?;
    try_call(server: String, tool: String, arguments: String) -> Trial = sayso.try_call(&server, &tool, &arguments).await?;

    servers() -> Vec<ServerView> = sayso.servers().await?;
    server_log(name: String) -> Vec<String> = sayso.server_log(&name);
    add_server(draft: ServerDraft) -> () = sayso.add_server(draft).await?;
    update_server(draft: ServerDraft) -> () = sayso.update_server(draft).await?;
    enable_server(name: String, enabled: bool) -> () =
        sayso.adjust_server(&name, |server| server.enabled = enabled).await?;
    introduce_server(name: String) -> () = sayso.adjust_server(&name, |server| server.introduced = true).await?;
    correct_tool(name: String, tool: String, correction: Correction) -> () =
        sayso.adjust_server(&name, |server| drop(server.corrections.insert(tool, correction))).await?;
    correct_kind(name: String, tool: String, kind: Kind) -> () =
        sayso.adjust_server(&name, |server| server.corrections.entry(tool).or_default().kind = Some(kind)).await?;
    correct_role(name: String, tool: String, path: String, role: Role) -> () =
        sayso.adjust_server(&name, |server| _ = server.corrections.entry(tool).or_default().roles.insert(path, role)).await?;
    accept_tool(name: String, tool: String, fingerprint: String) -> () =
        sayso.accept_tool(&name, &tool, &fingerprint).await?;
    remove_server(name: String) -> () = sayso.remove_server(&name).await?;
    restart_server(name: String) -> () = sayso.restart_server(&name).await?;
    sign_in(name: String) -> () = sayso.sign_in(&name, |page| drop(desktop::browse(page))).await?;
    sign_out(name: String) -> () = sayso.sign_out(&name).await?;
    set_client(name: String, id: String, secret: Option<Secret>, callback: String) -> () =
        sayso.set_client(&name, &id, secret, Some(&callback)).await?;
    accept_instructions(name: String, shown: String) -> () = sayso.accept_instructions(&name, &shown).await?;
    has_program(name: String) -> bool = sayso_mcp::has_program(&name).await;
    config_files() -> Vec<ConfigFile> = config_files();
    choose_config() -> Option<PathBuf> = configs::choose(window).await;
    preview_servers(config: Config) -> Vec<ImportRow> = sayso.preview_servers_at(&config.read()?, config.path()).await?;
    import_servers(config: Config, chosen: Vec<String>, confined: BTreeMap<String, Grants>) -> () =
        sayso.import_servers_at(&config.read()?, config.path(), &chosen, confined).await?;
    cannot_confine() -> Option<ConfineError> = sayso_mcp::can_confine().await.err();
    propose_grants(draft: ServerDraft) -> Option<Grants> = sayso.propose_grants(draft).await;
    confine_server(name: String, grants: Option<Grants>) -> () =
        sayso.adjust_server(&name, |server| server.confined = grants).await?;
    app_servers(path: PathBuf) -> Vec<AppServer> = sayso_mcp::app_servers(configs::allowed(&path)?, sayso.data_folder())?;
    toggle_guards(path: PathBuf, ids: Vec<String>, confined: BTreeMap<String, Grants>) -> PathBuf = {
        let mut plan = GuardPlan::open(configs::allowed(&path)?, sayso.data_folder())?;
        ids.iter().try_for_each(|id| plan.toggle(id, confined.get(id).cloned()))?;
        plan.write()?
    };
    agent_hooks() -> Vec<AgentHook> =
        sayso_mcp::agent_hooks(sayso.data_folder()).into_iter().filter_map(|(_, hook)| hook.ok()).collect();
    toggle_hook(agent: Agent, guarded: bool) -> PathBuf = {
        let hook = Some(AgentHook::of(agent, sayso.data_folder())?).filter(|hook| hook.guarded == guarded);
        hook.ok_or(sayso_mcp::Error::ChangedAgain)?.set(!guarded, sayso.data_folder())?
    };
    run_tool(server: String, tool: String, arguments: String) -> String = sayso.run_by_hand(&server, &tool, &arguments).await?;
    stop_call(call_id: String) -> () = sayso.stop_call(&call_id);
    prompts(server: String) -> Vec<Prompt> = sayso.prompts(&server).await?;
    prompt_text(server: String, name: String, arguments: BTreeMap<String, String>) -> PromptText =
        sayso.prompt_text(&server, &name, arguments).await?;
    resources(server: String) -> Vec<Resource> = sayso.resources(&server).await?;
    resource_templates(server: String) -> Vec<ResourceTemplate> = sayso.resource_templates(&server).await?;
    template_text(server: String, template: String, values: BTreeMap<String, String>) -> PromptText =
        sayso.resource_text(&server, &sayso_mcp::filled_in(&template, values)?).await?;
    resource_text(server: String, uri: String) -> PromptText = sayso.resource_text(&server, &uri).await?;

    settings() -> Settings = sayso.settings().await?;
    save_settings(settings: Settings) -> () = sayso.save_settings(&settings).await?;
    change_setting(change: SettingChange) -> () = sayso.change_setting(change).await?;
    built_in_prompt() -> String = sayso_chat::built_in_prompt(sayso_store::now());
    check_up() -> Vec<Checkup> = sayso.check_up().await;
    data_folder() -> PathBuf = sayso.data_folder().to_owned();
    providers() -> Vec<ProviderView> = sayso.providers().await?;
    save_provider(draft: ProviderDraft, replace: bool) -> () = sayso.save_provider(draft, replace).await?;
    remove_provider(name: String) -> () = sayso.remove_provider(&name).await?;
    set_default_provider(name: String) -> () = sayso.set_default_provider(&name).await?;
    models(draft: ProviderDraft) -> Vec<String> = sayso.models(draft).await?;
    test_provider(draft: ProviderDraft) -> () = sayso.test_provider(draft).await?;
    providers_in_environment() -> Vec<ProviderView> = sayso.providers_in_environment();
    providers_on_this_machine() -> Vec<ProviderView> = sayso.providers_on_this_machine().await;

    choose_folder() -> Option<PathBuf> = desktop::choose_folder(window).await;
    open_link(url: String) -> () = desktop::browse(&url)?;
    notify(title: String, body: String) -> bool = desktop::notify(window, &title, &body).await;
    zoom(percent: u32) -> () = desktop::zoom(window, percent)?;
    home_folder() -> Option<PathBuf> = std::env::home_dir();
    has_tray() -> bool = tray::exists().await;
    show_tray(face: Option<TrayLabels>) -> () = tray::show(window, face).map_err(Problem::unexpected)?;
    starts_at_login() -> bool = login::is_on()?;
    start_at_login(on: bool) -> () = login::set(on)?;
}
