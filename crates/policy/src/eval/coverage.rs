//! Whether a scope covers a call.

use serde_json::json;
use sha2::{Digest, Sha256};

use crate::eval::bounds::{only_reads_in, reading_folder};
use crate::{Bounds, Call, Kind, Machine, Role, Scope};

impl Scope {
    /// The scope of this call alone.
    pub fn exactly(call: Call<'_>, machine: &dyn Machine) -> Self {
        Self::Exact {
            digest: digest(call, machine),
        }
    }

    /// The scopes that cover `call`, narrowest first.
    pub fn around(call: Call<'_>, machine: &dyn Machine) -> Vec<Self> {
        let bounds = call.read(machine, |arguments| {
            let mut bounds = Bounds::default();
            arguments
                .items()
                .iter()
                .try_for_each(|item| bounds.take_in(item, arguments))
                .map(|()| bounds)
        });
        let scopes = [
            Some(Self::exactly(call, machine)),
            bounds.map(Self::Within),
            call.read(machine, reading_folder)
                .map(|folder| Self::ReadsIn { folder }),
            Some(Self::Tool),
            Some(Self::Reads),
        ];
        scopes
            .into_iter()
            .flatten()
            .filter(|scope| scope.covers(call, machine))
            .collect()
    }

    /// The server, and the tool unless this is across tools, are for the caller to compare.
    pub fn covers(&self, call: Call<'_>, machine: &dyn Machine) -> bool {
        match self {
            Self::Exact { digest: wanted } => *wanted == digest(call, machine),
            Self::Within(bounds) => call.read(machine, |arguments| bounds.hold(arguments)),
            Self::Tool => true,
            Self::Reads => call.read(machine, |arguments| arguments.tool.kind() == Kind::Read),
            Self::ReadsIn { folder } => {
                call.read(machine, |arguments| only_reads_in(folder, arguments))
            }
        }
    }
}

fn digest(call: Call<'_>, machine: &dyn Machine) -> String {
    let paths = call
        .effects(machine)
        .into_iter()
        .filter(|effect| effect.role == Role::Path);
    let mut places: Vec<_> = paths.map(|effect| (effect.argument, effect.text)).collect();
    places.sort();
    let mut whole = json!([call.arguments, places]);
    whole.sort_all_objects();
    hex::encode(Sha256::digest(whole.to_string()))
}
