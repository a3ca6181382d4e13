//! Tool lists that come in pages.

use serde_json::{Value, json};

use crate::support::{Proxy, until};

const ALLOW: &str = "default_action: allow";

fn page(tool: &str, next_cursor: Option<&str>) -> Value {
    json!({"result": {"tools": [{"name": tool}], "nextCursor": next_cursor}})
}

/// Answers the next request for a page, which must have this cursor.
fn give_page(proxy: &Proxy, cursor: Option<&str>, mut response: Value) {
    let request = proxy.server_reads();
    assert_eq!(request["method"], "tools/list");
    assert_eq!(request["params"]["cursor"], json!(cursor));
    response["id"] = request["id"].clone();
    proxy.server_writes(response.to_string());
}

#[test]
fn an_empty_cursor_is_followed() {
    let mut proxy = Proxy::without_a_tool_list(ALLOW);
    proxy.call(1, json!({}));
    give_page(&proxy, None, page("read", Some("")));
    give_page(&proxy, Some(""), page("pay", None));
    proxy.exchange(1, json!({}));
}

#[test]
fn a_server_that_means_the_end_by_an_empty_cursor_still_works() {
    let refusal = json!({"error": {"code": -32602, "message": "Invalid cursor"}});
    for response in [page("pay", Some("")), refusal] {
        let mut proxy = Proxy::without_a_tool_list(ALLOW);
        proxy.call(1, json!({}));
        give_page(&proxy, None, page("pay", Some("")));
        give_page(&proxy, Some(""), response);
        proxy.exchange(1, json!({}));
    }
}

#[test]
fn cursors_that_go_round_in_a_circle_end_the_list() {
    let mut proxy = Proxy::without_a_tool_list(ALLOW);
    proxy.call(1, json!({}));
    give_page(&proxy, None, page("read", Some("a")));
    give_page(&proxy, Some("a"), page("pay", Some("b")));
    give_page(&proxy, Some("b"), page("read", Some("a")));
    proxy.exchange(1, json!({}));
}

#[test]
fn the_proxy_finishes_a_list_that_the_client_leaves_at_an_empty_cursor() {
    let mut proxy = Proxy::without_a_tool_list(ALLOW);
    proxy.client_writes(r#"{"id":0,"method":"tools/list"}"#);
    give_page(&proxy, None, page("read", Some("")));
    assert_eq!(proxy.client_reads()["result"]["nextCursor"], "");
    give_page(&proxy, Some(""), page("pay", None));
    let hub = sayso_mcp::Hub::new(proxy.store.clone(), Default::default());
    let servers = until(|| {
        let servers = proxy.runtime.block_on(hub.servers()).unwrap();
        (!servers[0].tools.is_empty()).then_some(servers)
    });
    assert_eq!(proxy.end().0.len(), 0);
    let tools: Vec<_> = servers[0]
        .tools
        .iter()
        .map(|tool| (tool.name.as_str(), tool.change.is_some()))
        .collect();
    assert_eq!(tools, [("read", false), ("pay", false)]);
}
