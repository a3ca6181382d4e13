//! The form in which commands are declared.

use crate::window::data::Data;
use crate::window::types::Types;

/// What is known of a command apart from its handler. [`crate::window_commands`] makes these.
#[non_exhaustive]
pub struct Command {
    pub(super) name: &'static str,
    pub(super) reads: &'static [Data],
    pub(super) signature: fn(&mut Types) -> String,
}

impl Command {
    /// `signature` returns the TypeScript type of the command's payload and result.
    pub const fn new(
        name: &'static str,
        reads: &'static [Data],
        signature: fn(&mut Types) -> String,
    ) -> Self {
        Self {
            name,
            reads,
            signature,
        }
    }
}

/// Declares commands for the window. One entry gives a command's payload, result, handler and TypeScript type:
///
/// ```text
/// window_commands! { |sayso: &Sayso|
///     #[reads(Chats)]
///     chat(chat_id: String) -> Chat = sayso.chat(&chat_id).await?;
/// }
/// ```
///
/// The page caches results. `#[reads]` names the [`Data`] that a result is made from, and the page asks again
/// after each event that changes any of it.
///
/// The macro defines `COMMANDS`, and an `async fn dispatch` that takes the values between the bars, a command's name and
/// its payload as JSON. That returns the result as JSON, or `None` if the command is not one of these.
#[macro_export]
macro_rules! window_commands {
    (|$($context:ident: $context_type:ty),*| $(
        $(#[reads($($data:ident),*)])?
        $name:ident($($field:ident: $type:ty),*) -> $result:ty = $handler:expr;
    )*) => {
        pub(crate) const COMMANDS: &[$crate::window::Command] = &[$(
            $crate::window::Command::new(stringify!($name), &[$($($crate::window::Data::$data),*)?], |types| {
                let fields = [$((stringify!($field), types.name::<$type>())),*];
                types.signature::<$result>(&fields)
            })
        ),*];

        pub(crate) async fn dispatch(
            $($context: $context_type,)*
            command: &str,
            payload: &str,
        ) -> Option<Result<String, $crate::Problem>> {
            match command {
                // Each handler is boxed, so that this future is not as large as the largest of them.
                $(stringify!($name) => Some(Box::pin(async {
                    #[derive(serde::Deserialize)]
                    struct Payload { $($field: $type),* }
                    let Payload { $($field),* } = serde_json::from_str(payload).map_err($crate::Problem::unexpected)?;
                    let result: $result = $handler;
                    serde_json::to_string(&result).map_err($crate::Problem::unexpected)
                }).await),)*
                _ => None,
            }
        }
    };
}
