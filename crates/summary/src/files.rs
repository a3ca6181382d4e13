//! The file tools of MCP servers and coding agents.

use sayso_core::Kind;

use crate::draft::Draft;
use crate::{Clause, Loss, Phrase, Term};

#[rustfmt::skip]
const PATH: &[&str] = &[
    "path", "paths", "file_path", "file_paths", "absolute_path", "notebook_path", "target_file", "file", "files",
    "filename", "dir_path", "directory_path", "directory", "dir", "folder",
];
const SOURCE: &[&str] = &["source", "source_path", "src", "from", "old_path", "path"];
#[rustfmt::skip]
const DESTINATION: &[&str] = &[
    "destination", "destination_path", "dest", "dst", "to", "new_path", "target", "target_path",
];
const CONTENT: &[&str] = &["content", "contents", "text", "file_text", "data"];
/// An argument with one of these words in its name only chooses what is read, or how it is returned.
#[rustfmt::skip]
const READING_OPTIONS: &[&str] = &[
    "head", "tail", "offset", "limit", "length", "line", "lines", "pages", "range", "sheet", "encoding", "depth",
    "recursive", "sort", "ignore", "exclude", "excludes", "include", "filtering", "respect", "max", "detail",
    "origin", "hidden", "cell", "large", "wait",
];
#[rustfmt::skip]
const SEARCH_OPTIONS: &[&str] = &[
    "glob", "type", "mode", "case", "context", "multiline", "regex", "literal", "fixed", "only", "timeout",
    "before", "after", "termination", "a", "b", "c", "i", "n", "o",
];
#[rustfmt::skip]
const EDITS: &[&str] = &[
    "edits", "old_string", "new_string", "old_text", "new_text", "old_str", "new_str", "replace_all",
    "expected_replacements", "allow_multiple", "instruction", "cell_id", "cell_type", "new_source", "edit_mode",
];

pub(crate) fn write(draft: &mut Draft<'_>) -> Option<Vec<Clause>> {
    let tool = draft.tool_key();
    draft.add_loss(loss(draft));
    let clause = match draft.kind {
        _ if draft.tool == "resources/read" => Clause::new(
            Phrase::ReadResource,
            [draft.show_text(&["uri"], Term::name)?],
        ),
        _ if draft.tool == crate::UNDO_TOOL => {
            draft.accept(&["call_ids", "chat_id", "run_id", "message_id", "force"]);
            Clause::new(Phrase::Undo, [draft.show_paths(&["paths"])?])
        }
        // A tool that can also read a web page has the kind `network`.
        Kind::Read | Kind::Network => reading(&tool, draft)?,
        Kind::Write => changing(&tool, draft)?,
        _ => return None,
    };
    Some(vec![clause])
}

fn loss(draft: &Draft<'_>) -> Option<Loss> {
    let has_path = draft.all(PATH).next().is_some();
    let replaces_content = draft.tool_says(&["write", "overwrite", "save", "put"])
        || (draft.tool_says(&["file"]) && draft.tool_says(&["create", "update"]));
    let mut contents = draft
        .all(CONTENT)
        .filter_map(|content| content.value.as_str());
    if has_path && replaces_content && contents.any(|content| content.trim_start().is_empty()) {
        Some(Loss::EmptiesFile)
    } else if has_path && is_deleting_tool(&draft.tool_key()) {
        Some(Loss::DeletesFiles)
    } else {
        None
    }
}

fn is_deleting_tool(tool: &str) -> bool {
    let object = tool
        .strip_prefix("delete_")
        .or(tool.strip_prefix("remove_"));
    let file_words = ["file", "files", "path", "directory", "dir", "folder"];
    ["rm", "rmdir", "unlink"].contains(&tool)
        || object.is_some_and(|object| file_words.contains(&object))
}

fn reading(tool: &str, draft: &mut Draft<'_>) -> Option<Clause> {
    draft.accept_words(READING_OPTIONS);
    let phrase = match tool {
        "read"
        | "read_file"
        | "read_text_file"
        | "read_media_file"
        | "read_multiple_files"
        | "read_files"
        | "view_file"
        | "view_image"
        | "notebook_read" => Phrase::Read,
        "read_many_files" if draft.all(PATH).next().is_none() => {
            return Some(Clause::new(Phrase::Read, [draft.show_paths(&["include"])?]));
        }
        "ls"
        | "list_directory"
        | "list_directory_with_sizes"
        | "list_dir"
        | "list_files"
        | "directory_tree" => Phrase::List,
        "get_file_info" | "file_info" | "stat" => Phrase::Inspect,
        "list_allowed_directories" => return Some(Clause::new(Phrase::ListAllowedFolders, [])),
        "glob"
        | "grep"
        | "grep_search"
        | "grep_files"
        | "search_files"
        | "find_files"
        | "search_file_content" => {
            return search(draft);
        }
        _ => return None,
    };
    let paths = draft.show_paths(PATH)?;
    let has_address = paths.items.iter().any(|path| path.contains("://"));
    (!has_address).then(|| Clause::new(phrase, [paths]))
}

fn search(draft: &mut Draft<'_>) -> Option<Clause> {
    draft.accept_words(SEARCH_OPTIONS);
    let pattern = draft.show_text(&["pattern", "query", "text"], Term::text)?;
    if draft.all(PATH).next().is_none() {
        return Some(Clause::new(Phrase::Search, [pattern]));
    }
    Some(Clause::new(
        Phrase::SearchIn,
        [pattern, draft.show_paths(PATH)?],
    ))
}

fn changing(tool: &str, draft: &mut Draft<'_>) -> Option<Clause> {
    draft.accept(&["origin", "encoding", "wait_for_previous"]);
    let phrase = match tool {
        "write" | "write_file" | "write_text_file" | "write_to_file" | "create_file"
        | "save_file" => writing(draft)?,
        "append_file" | "append_to_file" => {
            draft.take_text(CONTENT)?;
            Phrase::Append
        }
        "edit" | "edit_file" | "edit_block" | "multi_edit" | "notebook_edit" | "replace"
        | "str_replace" => {
            draft.take(EDITS)?;
            draft.accept(EDITS);
            Phrase::Edit
        }
        "create_directory" | "create_folder" | "make_directory" | "mkdir" => {
            draft.accept(&["recursive", "parents"]);
            Phrase::CreateFolder
        }
        "move" | "move_file" | "move_directory" | "mv" | "rename" | "rename_file" => {
            return transfer(Phrase::Move, draft);
        }
        "copy_file" | "copy_directory" | "cp" => return transfer(Phrase::Copy, draft),
        _ if is_deleting_tool(tool) => {
            draft.accept(&["force"]);
            match draft.take(&["recursive"]) {
                Some(recursive) if *recursive.value != false => Phrase::DeleteTree,
                _ => Phrase::Delete,
            }
        }
        _ => return None,
    };
    Some(Clause::new(phrase, [draft.show_paths(PATH)?]))
}

fn writing(draft: &mut Draft<'_>) -> Option<Phrase> {
    let content = draft.take(CONTENT)?;
    let is_empty = content.value.as_str()?.is_empty();
    // A server may ignore an option to append, so the sentence has to be true either way.
    if let Some(option) = draft.take(&["mode", "append"])
        && *option.value != false
        && *option.value != "rewrite"
    {
        return Some(Phrase::WriteTo);
    }
    if is_empty {
        draft.shown.push(content.name.to_owned());
        return Some(Phrase::WriteEmpty);
    }
    Some(Phrase::Write)
}

fn transfer(phrase: Phrase, draft: &mut Draft<'_>) -> Option<Clause> {
    draft.accept(&["overwrite", "recursive"]);
    let source = draft.show_text(SOURCE, Term::path)?;
    let destination = draft.show_text(DESTINATION, Term::path)?;
    Some(transfer_clause(phrase, source, destination))
}

/// Words a move or a copy whose destination is the file's new path, without repeating what stays the same.
pub(crate) fn transfer_clause(phrase: Phrase, source: Term, destination: Term) -> Clause {
    if let ([from], [to]) = (source.items.as_slice(), destination.items.as_slice())
        && source.is_whole
        && destination.is_whole
    {
        let (old_folder, old_name) = split_name(from);
        let (new_folder, new_name) = split_name(to);
        let is_name = |name: &str| !["", ".", "..", "~"].contains(&name);
        if is_name(new_name) && old_name == new_name && !new_folder.is_empty() {
            return Clause::new(phrase, [source.clone(), Term::path(new_folder)]);
        }
        // With `a.md` and `archive`, the destination may be a folder.
        let is_like_old_name = old_name.contains('.') == new_name.contains('.');
        if phrase == Phrase::Move
            && old_folder == new_folder
            && is_name(new_name)
            && is_like_old_name
        {
            return Clause::new(Phrase::Rename, [source.clone(), Term::name(new_name)]);
        }
    }
    Clause::new(phrase, [source, destination])
}

/// Splits a path after its last separator. A backslash is one only in a path that has no slash.
fn split_name(path: &str) -> (&str, &str) {
    let separator = path.rfind('/').or(path.rfind('\\'));
    path.split_at(separator.map_or(0, |at| at + 1))
}
