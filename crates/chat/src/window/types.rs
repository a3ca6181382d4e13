//! Collects the TypeScript declarations of Rust types.

use std::any::TypeId;
use std::collections::{BTreeMap, HashSet};

use ts_rs::{Config, TS, TypeVisitor};

/// The TypeScript declarations of all types that commands and events use.
pub struct Types {
    config: Config,
    seen: HashSet<TypeId>,
    declarations: BTreeMap<String, String>,
}

impl TypeVisitor for Types {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        if !self.seen.insert(TypeId::of::<T>()) {
            return;
        }
        if T::output_path().is_some() {
            self.declarations.insert(
                T::ident(&self.config),
                format!(
                    "{}export {}\n",
                    T::docs().unwrap_or_default(),
                    T::decl(&self.config)
                ),
            );
        }
        T::visit_dependencies(self);
        T::visit_generics(self);
    }
}

impl Types {
    pub(super) fn new() -> Self {
        Self {
            config: Config::new().with_large_int("number"),
            seen: HashSet::new(),
            declarations: BTreeMap::new(),
        }
    }

    /// Returns the TypeScript name of `T`, and declares it along with every type that it holds.
    pub fn name<T: TS + 'static>(&mut self) -> String {
        self.visit::<T>();
        T::name(&self.config)
    }

    /// The TypeScript type of a command that returns `R`. `fields` has the name and the type of each part of its payload.
    pub fn signature<R: TS + 'static>(&mut self, fields: &[(&str, String)]) -> String {
        let fields: Vec<String> = fields
            .iter()
            .map(|(name, of)| format!("{name}: {of}"))
            .collect();
        let payload = if fields.is_empty() {
            "undefined".to_owned()
        } else {
            format!("{{ {} }}", fields.join(", "))
        };
        format!("{{ payload: {payload}, result: {} }}", self.name::<R>())
    }

    /// All declarations so far, sorted by name.
    pub(super) fn into_declarations(self) -> String {
        Vec::from_iter(self.declarations.into_values()).join("\n")
    }
}
