//! What a server is given from its settings: variables, its program, and HTTP headers.

use sayso_mcp::{ServerDraft, Transport, Trouble};
use sayso_store::Secret;

use crate::support::{Reply, Site, World, mcp, stdio};

const UNSET: &str = "SAYSO_TEST_NEVER_SET";

fn with_entry(mut draft: ServerDraft, name: &str, value: &str) -> ServerDraft {
    draft
        .entries
        .insert(name.to_owned(), Some(Secret::new(value)));
    draft
}

#[tokio::test]
async fn what_would_stop_a_server_is_found_without_starting_it() {
    let world = World::new().await;
    // The test's own program stands in for a server. It is only looked up, on the server's own PATH.
    let program = std::env::current_exe().unwrap();
    let path = program.parent().unwrap().to_str().unwrap();
    let program = program.file_name().unwrap().to_str().unwrap();
    let trouble = async |draft: ServerDraft| {
        world
            .hub
            .add(with_entry(draft, "PATH", path))
            .await
            .unwrap();
        let trouble = world.hub.foreseen_trouble("s").await.unwrap();
        world.hub.remove("s").await.unwrap();
        trouble
    };
    let running = |words: &[&str]| ServerDraft::new("s", stdio(words));
    let variable = format!("${{{UNSET}}}");
    let no_variable = Some(Trouble::NoVariable {
        name: UNSET.to_owned(),
    });

    assert_eq!(trouble(running(&[program])).await, None);
    assert_eq!(
        trouble(running(&[&format!("{program} --flag")])).await,
        None
    );
    assert_eq!(
        trouble(running(&["no-such-program"])).await,
        Some(Trouble::NotFound {
            command: "no-such-program".to_owned()
        })
    );
    assert_eq!(trouble(running(&[program, &variable])).await, no_variable);
    assert_eq!(
        trouble(with_entry(running(&[program]), "KEY", &variable)).await,
        no_variable
    );
    // The server fills in a variable of its own.
    assert_eq!(
        trouble(with_entry(running(&[program, &variable]), UNSET, "x")).await,
        None
    );

    let path = world
        .scratch
        .path()
        .join("gone")
        .to_str()
        .unwrap()
        .to_owned();
    let folder = ServerDraft::new("s", Transport::Folder { path: path.clone() });
    assert_eq!(trouble(folder).await, Some(Trouble::NoFolder { path }));
}

#[tokio::test]
async fn headers_are_filled_in_and_follow_a_redirect_only_within_their_origin() {
    let elsewhere = Site::scripted(|_, _| None).await;
    let away = elsewhere.url();
    let site = Site::serve(move |request| match request.path.as_str() {
        "/moved" => Reply::redirect("/mcp".to_owned()),
        "/away" => Reply::redirect(away.clone()),
        _ => mcp(request, |_, _| None),
    })
    .await;
    let world = World::new().await;
    for name in ["moved", "away"] {
        let url = format!("{}/{name}", site.origin);
        let draft = ServerDraft::new(name, Transport::Http { url });
        world
            .add(with_entry(draft, "X-Team", &format!("${{{UNSET}:-blue}}")))
            .await;
    }
    assert!(world.hub.is_connected("moved"));
    let arrived = site
        .requests()
        .into_iter()
        .find(|request| request.path == "/mcp");
    assert_eq!(arrived.unwrap().headers["x-team"], "blue");
    assert!(!world.hub.is_connected("away"));
    assert_eq!(elsewhere.requests().len(), 0);
}
