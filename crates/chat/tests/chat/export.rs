use sayso_chat::{Format, csv_heading, csv_line};
use sayso_store::HistoryFilter;
use serde_json::{Value, json};

use crate::support::World;

async fn export(world: &World, filter: &HistoryFilter, format: Format) -> String {
    let path = world.scratch.path().join("export");
    world
        .sayso
        .export_history(filter, format, &path)
        .await
        .unwrap();
    std::fs::read_to_string(path).unwrap()
}

#[tokio::test]
async fn an_export_has_the_calls_that_the_filter_finds_oldest_first() {
    let world = World::new("default_action: allow").await;
    world
        .call("write_file", json!({"path": "a.md", "content": "first"}))
        .await;
    world.call("list_directory", json!({"path": "."})).await;
    world
        .call("write_file", json!({"path": "b.md", "content": "second"}))
        .await;
    let writes = HistoryFilter {
        tool: Some("write_file".into()),
        ..HistoryFilter::default()
    };

    let lines = export(&world, &writes, Format::Jsonl).await;
    let calls: Vec<Value> = lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(
        Vec::from_iter(calls.iter().map(|call| &call["arguments"]["content"])),
        ["first", "second"]
    );
    assert!(calls.iter().all(|call| call["result"].is_object()));

    let table = export(&world, &writes, Format::Csv).await;
    assert!(table.starts_with("\u{FEFF}time,call_id,"));
    assert_eq!(table.matches("\r\n").count(), 3);
    assert!(table.ends_with(&csv_line(&world.last_call().await)));
}

#[tokio::test]
async fn a_cell_is_never_a_formula_and_never_splits() {
    let world = World::new("").await;
    world.call("list_directory", json!({"path": "."})).await;
    let mut call = world.last_call().await;
    for (note, cell) in [
        ("=1+1", r#""'=1+1""#),
        ("  @SUM(A1)", r#""'  @SUM(A1)""#),
        ("\tx", "\"'\tx\""),
        ("＝1", r#""'＝1""#),
        (r#"a;b,"c""#, r#""a;b,""c""""#),
    ] {
        call.note = Some(note.to_owned());
        let line = csv_line(&call);
        assert!(
            line.ends_with(&format!(",{cell},\"\",\"{}\",\"false\"\r\n", call.summary)),
            "{line}"
        );
    }
    assert!(csv_heading().ends_with(",note,duration_ms,summary,escalated\r\n"));
}
