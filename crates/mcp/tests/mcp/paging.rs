//! Lists that come in pages.

use sayso_mcp::Trouble;
use serde_json::json;

use crate::support::{Site, World, error, result};

/// A page's cursor, its entries and its `nextCursor`.
type Page = (
    Option<&'static str>,
    &'static [&'static str],
    Option<&'static str>,
);

/// Checks that all four kinds of list give these names when they are paged so. An unknown cursor is refused.
async fn assert_lists(pages: &'static [Page], expected: &[&str]) {
    let site = Site::scripted(move |method, params| {
        let key = match method {
            "tools/list" => "tools",
            "prompts/list" => "prompts",
            "resources/list" => "resources",
            "resources/templates/list" => "resourceTemplates",
            _ => return None,
        };
        let Some((_, names, next)) = pages
            .iter()
            .find(|page| page.0 == params["cursor"].as_str())
        else {
            return error(-32602);
        };
        let entry = |name| json!({"name": name, "uri": name, "uriTemplate": name});
        result(json!({key: Vec::from_iter(names.iter().map(entry)), "nextCursor": next}))
    })
    .await;
    let world = World::connected_to(&site).await;
    assert_eq!(world.tools("remote").await, expected);
    assert_eq!(world.view("remote").await.broken_tools, []);
    let prompts = world.hub.prompts("remote").await.unwrap();
    assert_eq!(
        Vec::from_iter(prompts.iter().map(|one| &one.name)),
        expected
    );
    let resources = world.hub.resources("remote").await.unwrap();
    assert_eq!(
        Vec::from_iter(resources.iter().map(|one| &one.name)),
        expected
    );
    let templates = world.hub.resource_templates("remote").await.unwrap();
    assert_eq!(
        Vec::from_iter(templates.iter().map(|one| &one.name)),
        expected
    );
}

#[tokio::test]
async fn an_empty_cursor_is_followed() {
    let pages: &[Page] = &[
        (None, &["a"], Some("")),
        (Some(""), &[], Some("3")),
        (Some("3"), &["b"], None),
    ];
    assert_lists(pages, &["a", "b"]).await;
}

#[tokio::test]
async fn a_server_that_starts_again_at_an_empty_cursor_lists_nothing_twice() {
    let pages: &[Page] = &[
        (None, &["a", "b"], Some("2")),
        (Some("2"), &["c"], Some("")),
        (Some(""), &["b", "a"], Some("another 2")),
    ];
    assert_lists(pages, &["a", "b", "c"]).await;
}

#[tokio::test]
async fn a_server_that_refuses_its_own_empty_cursor_has_ended_its_list() {
    assert_lists(&[(None, &["a"], Some(""))], &["a"]).await;
}

#[tokio::test]
async fn cursors_that_go_round_in_a_circle_end_the_list() {
    let pages: &[Page] = &[
        (None, &["a"], Some("1")),
        (Some("1"), &["b"], Some("2")),
        (Some("2"), &[], Some("1")),
    ];
    assert_lists(pages, &["a", "b"]).await;
}

#[tokio::test]
async fn a_list_that_never_ends_fails() {
    let site = Site::scripted(|method, params| match method {
        "tools/list" => {
            let next = format!("{}x", params["cursor"].as_str().unwrap_or_default());
            result(json!({"tools": [], "nextCursor": next}))
        }
        _ => None,
    })
    .await;
    let trouble = World::connected_to(&site).await.hub.trouble("remote");
    assert!(
        matches!(&trouble, Some(Trouble::Protocol { detail }) if detail.contains("100 pages")),
        "{trouble:?}"
    );
}
