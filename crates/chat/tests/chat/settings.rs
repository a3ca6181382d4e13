use sayso_chat::{Error, Language, Sayso, SettingChange, Settings, Theme};
use sayso_store::Options;
use serde_json::json;

async fn open(scratch: &tempfile::TempDir) -> Sayso {
    let options = Options::in_folder(scratch.path());
    Sayso::open(options, false, |_| {}).await.unwrap()
}

fn setup(name: &str, server: &str) -> SettingChange {
    let setup = json!({"name": name, "options": {}, "servers": [server]});
    SettingChange::SaveSetup(serde_json::from_value(setup).unwrap())
}

#[tokio::test]
async fn changes_that_two_windows_make_at_once_are_all_kept() {
    let scratch = tempfile::tempdir().unwrap();
    let windows = [open(&scratch).await, open(&scratch).await];
    for name in ["old", "kept"] {
        windows[0].change_setting(setup(name, "one")).await.unwrap();
    }
    let changes = [
        SettingChange::Language(Some(Language::Ja)),
        SettingChange::Theme(Some(Theme::Dark)),
        SettingChange::StepLimit(7),
        SettingChange::SystemPrompt("Be brief.".into()),
        SettingChange::KeepDays(Some(30)),
        SettingChange::AskInAgent(true),
        SettingChange::StayInTray(true),
        SettingChange::ModelTitles(false),
        SettingChange::Zoom(150),
        SettingChange::RemoveSetup("old".into()),
        setup("kept", "two"),
    ];
    let changing = windows.iter().cycle().zip(changes);
    futures::future::try_join_all(changing.map(|(window, change)| window.change_setting(change)))
        .await
        .unwrap();
    let wanted = json!({
        "language": "ja", "theme": "dark", "step_limit": 7, "system_prompt": "Be brief.", "keep_days": 30,
        "ask_in_agent": true, "stay_in_tray": true, "model_titles": false, "zoom": 150,
        "setups": [{"name": "kept", "options": {}, "servers": ["two"]}],
    });
    assert_eq!(
        windows[1].settings().await.unwrap(),
        serde_json::from_value(wanted).unwrap()
    );
}

#[tokio::test]
async fn a_value_out_of_range_is_named_and_changes_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let sayso = open(&scratch).await;
    for (change, name) in [
        (SettingChange::StepLimit(0), "step_limit"),
        (SettingChange::Zoom(301), "zoom"),
        (SettingChange::KeepDays(Some(0)), "keep_days"),
    ] {
        let refused = sayso.change_setting(change).await;
        assert!(matches!(refused, Err(Error::OutOfRange(named)) if named == name));
    }
    assert_eq!(sayso.settings().await.unwrap(), Settings::default());
}
