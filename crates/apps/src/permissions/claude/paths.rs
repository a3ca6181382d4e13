//! Translates the pattern in `Read(…)` or `Edit(…)`, which is written as in a `.gitignore`.

const WILDCARDS: [char; 4] = ['*', '?', '[', '\\'];

/// Returns the folders that a pattern stands for, or `None` if it allows and leads out of the folder that it starts from.
///
/// `//a` is absolute, `/a` starts from `root`, and anything else starts from the project. For an entry that restricts,
/// `/a` also means that path in the project.
pub(super) fn folders_of(pattern: &str, root: &str, restricts: bool) -> Option<Vec<String>> {
    if !restricts && pattern.split('/').any(|name| name == "..") {
        return None;
    }
    if let Some(rest) = pattern.strip_prefix("//") {
        return Some(vec![match rest.split_once('/') {
            // On Windows, Claude Code writes `C:\a` as `//c/a`.
            Some((drive, rest)) if cfg!(windows) && drive.len() == 1 => {
                below(&format!("{drive}:"), rest)
            }
            _ => below("", rest),
        }]);
    }
    if let Some(rest) = pattern.strip_prefix('/') {
        let mut folders = vec![below(root, rest)];
        if restricts {
            folders.push(below("$project", rest));
        }
        return Some(folders);
    }
    if pattern == "~" || pattern.starts_with("~/") {
        return Some(vec![below("~", pattern[1..].trim_start_matches('/'))]);
    }
    let relative = pattern.strip_prefix("./").unwrap_or(pattern);
    let name = without_contents(relative);
    // A single name means that name at any depth. To allow, that is kept only for a wildcard such as `*.md`.
    let is_single_name = !name.is_empty() && !name.contains('/');
    if is_single_name && (restricts || is_for_files(relative)) {
        return Some(vec![below("$project", &format!("**/{name}"))]);
    }
    Some(vec![below("$project", relative)])
}

/// Whether the pattern's last name has a wildcard, as `*.pem` does and `secrets/**` does not.
pub(super) fn is_for_files(pattern: &str) -> bool {
    let name = pattern.rsplit('/').next().unwrap_or(pattern);
    name != "**" && name.contains(['*', '?'])
}

/// A folder in a rule includes what is inside it, so the pattern need not say so.
fn without_contents(pattern: &str) -> &str {
    match pattern.trim_end_matches('/').trim_end_matches("/**") {
        "**" | "." => "",
        folder => folder,
    }
}

/// Writes `pattern` below the folder `start` as `under` takes it, without a glob if none is needed.
fn below(start: &str, pattern: &str) -> String {
    let pattern = without_contents(pattern);
    if pattern.is_empty() && !start.is_empty() {
        return start.to_owned();
    }
    let folder = format!("{start}/{pattern}");
    let is_plain = match folder.split_once("/**/") {
        Some((before, name)) => {
            !before.is_empty()
                && !before.contains(WILDCARDS)
                && !name.contains(WILDCARDS)
                && !name.contains(['/', '{', '}', ','])
        }
        None => !pattern.contains(WILDCARDS),
    };
    if is_plain {
        return folder;
    }
    let escape = |text: &str, special: &[char]| {
        let mut escaped = String::new();
        for c in text.chars() {
            if special.contains(&c) && !escaped.ends_with('\\') {
                escaped.push('\\');
            }
            escaped.push(c);
        }
        escaped
    };
    // Braces are not special in a `.gitignore`.
    let start = escape(start, &['*', '?', '[', '{']);
    format!("glob:{start}/{}", escape(pattern, &['{', '}']))
}
