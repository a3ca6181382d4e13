//! `$paths` in an ask or deny rule that was imported from Claude Code.
//!
//! An entry such as `Read(.env)` is about that name in every folder, so on paper nearly every search could reach it.
//! Claude Code runs those searches. So these rules look at the files that are really there, and are in doubt only
//! about a search or a wildcard that would get to one of theirs.

mod disk;
mod filter;

use sayso_shell::{Access, Analysis, Origin, PathUse, UNKNOWN};
use serde_json::Value;

use self::disk::Disk;
use self::filter::FileFilter;
use super::condition::Test;
use super::operator::Operator;
use crate::document::READ_ONLY;
use crate::document::imported::CLAUDE_CODE;
use crate::doubt::{Doubt, Truth, any};
use crate::location::Root;
use crate::tool::arguments::Arguments;
use crate::{Action, Role, Rule};

/// What an imported rule keeps a command from doing to its paths.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Restriction {
    Reading,
    Changing,
}

/// Makes `test` one that this module decides, if it is the `$paths` of such a rule.
pub(super) fn adapt(mut test: Test, rule: &Rule) -> Test {
    if Role::from_key(&test.key) != Some(Role::Path)
        || rule.action == Action::Allow
        || rule.imported_from() != Some(CLAUDE_CODE)
    {
        return test;
    }
    let read_only = rule.when.get(READ_ONLY);
    test.restriction = match read_only.and_then(|condition| condition.equals.as_ref()) {
        Some(Value::Bool(false)) => Some(Restriction::Changing),
        _ => Some(Restriction::Reading),
    };
    for operator in &mut test.operators {
        if let Operator::Under { inside, outside } = operator {
            for folder in inside.iter_mut().chain(outside).flatten() {
                folder.takes_any_base = true;
            }
        }
    }
    test
}

/// Whether the call names a path that meets the condition. `names` answers that for one path.
pub(super) fn holds(
    operators: &[Operator],
    restriction: Restriction,
    arguments: &Arguments<'_>,
    names: &dyn Fn(&str) -> Truth,
) -> Truth {
    let disk = Disk {
        operators,
        arguments,
        names,
    };
    let folder = arguments.root["path"].as_str().unwrap_or(".");
    let mut truths = Vec::new();
    match arguments.tool.spec().name.as_str() {
        // It shows names, but no content.
        "Glob" => truths.push(names(folder)),
        "Grep" => {
            let filter = FileFilter::of_grep_tool(arguments.root);
            truths.extend([names(folder), disk.search(folder, &filter)]);
        }
        _ => truths.extend(
            arguments
                .with_role(Role::Path)
                .map(|item| names(item.value.as_str().ok_or(Doubt::WrongType)?)),
        ),
    }
    for line in arguments.command_lines() {
        let analysis = arguments.analysis(line);
        let paths = analysis.paths.iter().filter(|path| {
            path.origin != Origin::NamePattern
                && (restriction == Restriction::Reading || path.access.changes())
        });
        for path in paths {
            let dirs = analysis.working_dirs[path.command].iter();
            truths.extend(dirs.map(|dir| in_line(&disk, restriction, &analysis, path, dir)));
        }
        if analysis.has_unknown_paths {
            truths.push(Err(Doubt::Dynamic));
        }
    }
    any(truths)
}

/// Judges one path of a command that runs in `dir`.
fn in_line(
    disk: &Disk<'_, '_>,
    restriction: Restriction,
    analysis: &Analysis,
    path: &PathUse,
    dir: Option<&str>,
) -> Truth {
    let only_inspects = path.access == Access::Inspect;
    let is_tree = path.is_recursive && affects_contents(restriction, analysis, path);
    let resolver = disk.arguments.resolver.with_base(dir);
    let written = resolver.written(&path.word.text)?;
    if path.word.text.contains(UNKNOWN) {
        return if only_inspects || path.origin == Origin::Guessed {
            Ok(false)
        } else {
            Err(Doubt::Dynamic)
        };
    }
    if written.root == Root::Unknown {
        // The working folder is not known. The project is the best guess for a single file.
        let is_vague = is_tree || (path.word.is_glob && !only_inspects);
        return match (disk.names)(&path.word.text) {
            Ok(false) if is_vague => Err(Doubt::RelativePath),
            truth => truth,
        };
    }
    let text = written.to_string();
    if (disk.names)(&text)? {
        return Ok(true);
    }
    if only_inspects || !(is_tree || path.word.is_glob) {
        return Ok(false);
    }
    let filter = FileFilter::of_command(analysis, path.command);
    for place in disk.expand(&written, &path.word)? {
        let place = place.to_string();
        if (disk.names)(&place)? {
            return Err(Doubt::MayReach);
        }
        if is_tree {
            disk.search(&place, &filter)?;
        }
    }
    Ok(false)
}

/// Whether a recursive command does to the files inside a folder what the rule restricts.
fn affects_contents(restriction: Restriction, analysis: &Analysis, path: &PathUse) -> bool {
    if restriction == Restriction::Changing {
        return path.access.changes();
    }
    // Like `git show` and `git log -p`, `git diff` shows only what is in the repository, and Claude Code allows it.
    let git = analysis.script.commands[path.command].git_subcommand();
    let is_git_diff =
        git.is_some_and(|git| git.program() == "diff" && !git.has_option("", "no-index"));
    !is_git_diff && matches!(path.access, Access::Read | Access::Search | Access::Move)
}
