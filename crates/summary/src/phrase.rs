//! The wordings that a clause can have, and the verb that each counts as.

use serde::Serialize;
use ts_rs::TS;

use crate::Clause;

/// What a call does, coarsely enough to count the calls of a batch by it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[ts(rename = "SummaryVerb")]
#[non_exhaustive]
pub enum Verb {
    /// It reads, lists or searches.
    Read,
    /// It creates a file or a folder.
    Create,
    /// It writes a file, which may exist already.
    Write,
    /// It changes part of a file, or changes several files in different ways.
    Edit,
    /// It moves or renames files.
    Move,
    /// It deletes files.
    Delete,
    /// It runs a command line.
    Command,
    /// It runs SQL.
    Query,
    /// It sends a request over the web.
    Request,
    /// It does something else.
    #[default]
    Other,
}

impl Verb {
    /// Only a patch has clauses with different verbs.
    pub(crate) fn of(clauses: &[Clause]) -> Self {
        let verbs = clauses.iter().map(|clause| clause.phrase.verb());
        verbs
            .reduce(|a, b| if a == b { a } else { Self::Edit })
            .unwrap_or_default()
    }
}

macro_rules! phrases {
    ($($name:ident: $verb:ident, $english:literal;)*) => {
        /// The wording of a clause. The window has a translation of each.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS)]
        #[serde(rename_all = "kebab-case")]
        #[ts(rename = "SummaryPhrase")]
        #[non_exhaustive]
        pub enum Phrase {
            $(#[doc = $english] $name,)*
        }

        impl Phrase {
            pub(crate) fn english(self) -> &'static str {
                match self {
                    $(Self::$name => $english,)*
                }
            }

            fn verb(self) -> Verb {
                match self {
                    $(Self::$name => Verb::$verb,)*
                }
            }
        }
    };
}

phrases! {
    Read: Read, "Read {0}";
    ReadResource: Read, "Read the resource {0}";
    List: Read, "List the files in {0}";
    ListAllowedFolders: Read, "List the folders that the server may use";
    Inspect: Read, "Look up the details of {0}";
    Search: Read, "Search files for {0}";
    SearchIn: Read, "Search {1} for {0}";
    Write: Write, "Write {0}";
    WriteEmpty: Write, "Write {0} with no content";
    WriteTo: Write, "Write to {0}";
    Append: Edit, "Append to {0}";
    Create: Create, "Create {0}";
    CreateFolder: Create, "Create the folder {0}";
    Edit: Edit, "Edit {0}";
    Move: Move, "Move {0} to {1}";
    MoveSeveral: Move, "Move {0}";
    Rename: Move, "Rename {0} to {1}";
    Copy: Write, "Copy {0} to {1}";
    Delete: Delete, "Delete {0}";
    DeleteTree: Delete, "Delete {0}, including any contents";
    Run: Command, "Run {0}";
    RunPrograms: Command, "Run a command that uses {0}";
    RunLong: Command, "Run a command of {0} characters";
    ReadRows: Query, "Read rows from {0}";
    InsertRows: Query, "Insert rows into {0}";
    UpsertRows: Query, "Insert or change rows in {0}";
    UpdateRows: Query, "Update rows in {0}";
    UpdateAllRows: Query, "Update every row in {0}";
    DeleteRows: Query, "Delete rows from {0}";
    DeleteAllRows: Query, "Delete every row from {0}";
    CreateTable: Query, "Create the table {0}";
    CreateTables: Query, "Create the tables {0}";
    AlterTable: Query, "Change the structure of {0}";
    DropTable: Query, "Drop the table {0}";
    DropTables: Query, "Drop the tables {0}";
    DropObject: Query, "Drop {0} from the database";
    RunSql: Query, "Run the SQL {0}";
    RunLongSql: Query, "Run {0} characters of SQL";
    RunOtherSql: Query, "Run other SQL";
    Fetch: Request, "Fetch {0}";
    Request: Request, "Send an HTTP {0} request to {1}";
    OpenInBrowser: Request, "Open {0} in the browser";
    SearchWeb: Request, "Search the web for {0}";
    GitStatus: Read, "Show the git status";
    GitLog: Read, "Show the git log";
    GitBranches: Read, "List the git branches";
    GitUnstaged: Read, "Show the unstaged changes";
    GitStaged: Read, "Show the staged changes";
    GitCompare: Read, "Compare the working files with {0}";
    GitShow: Read, "Show the git revision {0}";
    GitStage: Other, "Stage {0} for the next commit";
    GitUnstage: Other, "Unstage all changes";
    GitCommit: Other, "Commit the staged changes as {0}";
    GitCreateBranch: Other, "Create the branch {0}";
    GitCheckout: Other, "Check out {0}";
    GitPush: Other, "Push {0} to {1}";
    GitForcePush: Other, "Force-push {0} to {1}";
    GitPull: Other, "Pull {0} from {1}";
    GitDiscard: Other, "Discard all uncommitted changes";
    StartSubagent: Other, "Start a subagent";
    StartNamedSubagent: Other, "Start the subagent {0}";
    StartRemoteSubagent: Other, "Start a subagent in the cloud";
    ResumeSubagent: Other, "Resume the subagent {0}";
    StopSubagent: Other, "Stop the subagent {0}";
    MessageAgent: Other, "Send a message to the agent {0}";
    RunWorkflow: Other, "Run a workflow of subagents";
    LoadSkill: Other, "Load the skill {0}";
    CreateWorktree: Other, "Switch to a new git worktree";
    EnterWorktree: Other, "Switch to the git worktree {0}";
    LeaveWorktree: Other, "Leave the git worktree and keep its files";
    RemoveWorktree: Delete, "Delete the git worktree and its branch";
    ListTasks: Read, "List the background tasks";
    ReadTaskOutput: Read, "Read the output of the background task {0}";
    StopTask: Other, "Stop the background task {0}";
    Schedule: Other, "Schedule a prompt for {0}";
    Unschedule: Other, "Cancel the scheduled prompt {0}";
    ListResources: Read, "List the resources of MCP servers";
    ReadAgentDocs: Read, "Read the agent's own documentation";
    LookUpCode: Read, "Look up code in {0}";
    Use: Other, "Use {0}";
    UseWith: Other, "Use {0} with {1}";
    Undo: Edit, "Undo the changes to {0}";
}
