//! The application: everything that the window and the command line can do.
//!
//! Both are thin shells around [`Sayso`], so they cannot come to differ. [`Sayso`] holds one part for
//! each job, and each part owns its state. A module imports only from those below it in this list:
//!
//! | module      | job                                                             |
//! | ----------- | --------------------------------------------------------------- |
//! | [`window`]  | the window's commands, and the events that it is sent           |
//! | `turn`      | asks the model, and puts its calls to the gate                  |
//! | `approvals` | previews waiting calls, records answers and runs approved calls |
//! | `history`   | lists, prunes, exports and replays past calls                   |
//! | `undo`      | shows what calls changed in files, and takes it back            |
//! | `admin`     | providers, servers, rules, collectors and settings              |
//! | `chats`     | chats and projects, and their messages as they are shown        |
//! | `skills`    | the user's skills, and the tool that loads one                  |
//! | `message`   | what a message is made of, and how it is stored                 |

#![warn(missing_docs)]

mod admin;
mod approvals;
mod blocking;
mod bus;
mod chats;
mod diff;
mod error;
mod event;
mod file;
mod front;
mod history;
mod legacy;
mod logging;
mod message;
mod options;
mod replacement;
mod roles;
mod sayso;
mod skills;
mod tour;
mod turn;
mod undo;
mod watch;
pub mod window;

pub use admin::collectors::CollectorView;
pub use admin::doctor::{Ailment, Checkup, Subject};
pub use admin::providers::{ProviderDraft, ProviderView};
pub use admin::rules::{Imported, ManagedView, Rules, SafeguardView};
pub use admin::servers::{ImportRow, PromptText};
pub use admin::settings::{SettingChange, Settings, Setup, Theme};
pub use admin::tester::{SavedCall, Tester, Trial};
pub use approvals::answer::{AlsoAnswered, Yes};
pub use approvals::file_change::{FileChange, FileLoss};
pub use approvals::preview::Preview;
pub use chats::conversation::{Conversation, Message, Piece};
pub use chats::list::Chat;
pub use diff::{Diff, Hunk};
pub use error::{Error, Problem, ProblemCode, Result};
pub use event::{Ending, Event, Topic};
pub use file::read_file;
pub use history::calls::Trace;
pub use history::export::{Format, csv_heading, csv_line};
pub use history::replay::{Replay, Replayed};
pub use logging::start_logging;
pub use message::attachment::{Attached, Attachment};
pub use message::notice::Notice;
pub use message::stored::{Search, SkillHit, Summary};
pub use options::{ChatOptions, Language, ToolName};
pub use replacement::Replacement;
pub use sayso::Sayso;
pub use sayso_attach::use_worker_process;
pub use sayso_mcp::use_helper_process;
pub use sayso_otlp::Sent;
pub use sayso_undo::{ChangeKind, Omission, Skip};
pub use skills::add::{FoundSkill, FoundState};
pub use skills::changes::{SkillChange, SkillReview};
pub use skills::{Skill, SkillState};
pub use turn::prompt::built_in_prompt;
pub use turn::start::Draft;
pub use turn::state::Rest;
pub use undo::changes::{Changes, FileRow, LeftOut};
pub use undo::comparison::{Comparison, Withheld};
pub use undo::output::{OutputContent, OutputFile};
pub use undo::report::{UndoReport, UndoResult, UndoneFile};
pub use undo::restore::UndoOptions;
pub use undo::selection::Selection;
pub use watch::told_to_quit;
