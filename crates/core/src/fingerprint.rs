//! A fingerprint names what a call was decided against: one definition of a tool, on one instance of a server.
//!
//! A server keeps its name when it is replaced, but gets a new instance. A server that has not been replaced since
//! version 2 of the data format has the empty instance, so the fingerprints that were stored then still match.

use crate::Confinement;

/// Joins the digest of a tool's definition and a server's instance. Neither may contain a full stop.
pub fn fingerprint(definition: &str, instance: &str) -> String {
    if instance.is_empty() {
        definition.to_owned()
    } else {
        format!("{definition}.{instance}")
    }
}

/// Returns the part of a fingerprint that changes with the tool's definition.
pub fn definition_in(fingerprint: &str) -> &str {
    fingerprint
        .split_once('.')
        .map_or(fingerprint, |(definition, _)| definition)
}

/// Returns the part of a fingerprint that changes when the server is replaced.
pub fn instance_in(fingerprint: &str) -> &str {
    fingerprint
        .split_once('.')
        .map_or("", |(_, instance)| instance)
}

/// Builds an instance from an id and the server's confinement. Because the confinement is part of the fingerprint, a call
/// can only reach a server that is confined as the rules were told it is.
pub fn instance(id: &str, confinement: Option<Confinement>) -> String {
    match confinement {
        Some(confinement) => format!("{confinement}:{id}"),
        None => id.to_owned(),
    }
}

/// Returns the confinement that [`instance`] put into a fingerprint's instance.
pub fn confinement_in(fingerprint: &str) -> Option<Confinement> {
    match instance_in(fingerprint).split_once(':')?.0 {
        "offline" => Some(Confinement::Offline),
        "online" => Some(Confinement::Online),
        _ => None,
    }
}
