//! A collector's address and headers.

use sayso_otlp::{Error, Sender, address};
use sayso_policy::Collector;
use sayso_store::Secret;

use crate::support::*;

fn collector(url: &str, header: &str, value: &str) -> Collector {
    let headers = [(header.to_owned(), Secret::new(value))].into();
    Collector::new(url.to_owned(), false, headers)
}

#[test]
fn every_way_of_writing_an_address_names_one_cursor_and_shows_no_secret() {
    for written in [
        "https://a.example/team",
        " https://A.example:443/team/ ",
        "https://a.example/team/v1/logs/",
        "https://me:planted@a.example/team?token=planted",
    ] {
        assert_eq!(address(written).unwrap(), "https://a.example/team/v1/logs");
    }
    for written in ["", "collector:4318", "a.example", "grpc://a.example:4317"] {
        assert!(matches!(address(written), Err(Error::BadUrl)), "{written}");
    }
}

#[tokio::test]
async fn a_request_is_protobuf_and_carries_the_headers_and_the_query() {
    let world = World::with_calls(1).await;
    let url = format!("{}/team?tenant=a", world.receiver.url);
    let sender = Sender::new(world.store.clone(), &collector(&url, " X-Team ", "orchard"));
    drain(sender.unwrap()).await.unwrap();
    let request = &world.receiver.requests()[0];
    assert_eq!(request.path, "/team/v1/logs?tenant=a");
    assert_eq!(request.headers["x-team"], "orchard");
    assert_eq!(request.headers["content-type"], "application/x-protobuf");
}

#[tokio::test]
async fn a_bad_header_is_named_without_its_value() {
    let world = World::with_calls(0).await;
    for (name, value) in [("Token=Basic planted", "c"), ("Token", "planted\nline")] {
        let sender = Sender::new(
            world.store.clone(),
            &collector(&world.receiver.url, name, value),
        );
        let message = sender.err().unwrap().to_string();
        assert_eq!(
            message,
            "the header Token is not valid. Check its name and its value for characters that HTTP does not allow"
        );
    }
}
