//! Which files a search reads, as far as their names tell.

use globset::{GlobBuilder, GlobSet};
use sayso_shell::{Analysis, Command, Origin, Word};
use serde_json::Value;

/// The commonest of ripgrep's file types, each with all its globs. A search for any other type may read any file.
const FILE_TYPES: [(&str, &str); 7] = [
    ("go", "*.go"),
    ("java", "*.{java,jsp,jspx,properties}"),
    ("js", "*.{js,jsx,vue,cjs,mjs}"),
    ("py", "*.{py,pyi}"),
    ("python", "*.{py,pyi}"),
    ("rust", "*.rs"),
    ("ts", "*.{ts,tsx,cts,mts}"),
];
/// With one of these, find can pass on a file that none of its `-name` tests matches.
#[rustfmt::skip]
const FIND_ALTERNATIVES: &[&str] = &[
    "-o", "-or", ",", "-not", "!", "-path", "-ipath", "-wholename", "-regex", "-iregex",
];

#[derive(Default)]
pub(super) struct FileFilter {
    /// Globs for a file's own name. If there are none, every file is read.
    globs: Vec<String>,
    matcher: GlobSet,
    /// It is ripgrep as it searches by default, without hidden files or those that git ignores.
    skips_hidden: bool,
    /// It is Claude Code's `Grep`, which leaves out what git ignores and what its own lists deny.
    is_claudes: bool,
}

impl FileFilter {
    /// For Claude Code's `Grep`, whose `glob` can hold several globs.
    pub fn of_grep_tool(arguments: &Value) -> Self {
        let words = arguments["glob"].as_str().unwrap_or("").split_whitespace();
        let globs: Vec<&str> = words
            .flat_map(|word| {
                let has_braces = word.contains('{');
                word.split(move |c| c == ',' && !has_braces)
            })
            .collect();
        let filter = if globs.is_empty() {
            Self::of_types(&[arguments["type"].as_str().unwrap_or("")])
        } else {
            Self::of_patterns(&Word::from_name_patterns(globs))
        };
        Self {
            is_claudes: true,
            ..filter
        }
    }

    /// For the command at this position in a line.
    pub fn of_command(analysis: &Analysis, at: usize) -> Self {
        let command = &analysis.script.commands[at];
        let paths = analysis.paths.iter();
        let patterns: Vec<Word> = paths
            .filter(|path| path.command == at && path.origin == Origin::NamePattern)
            .map(|path| path.word.clone())
            .collect();
        let mut words = command.arguments().iter();
        match command.program().as_str() {
            // After `--exclude`, grep reads the files that no option matches.
            "grep" | "egrep" | "fgrep" if !command.has_option("", "exclude") => {
                Self::of_patterns(&patterns)
            }
            "find" if !words.any(|word| word.is_one_of(FIND_ALTERNATIVES)) => {
                Self::of_patterns(&patterns)
            }
            "rg" if patterns.is_empty() => Self::of_ripgrep(command),
            "rg" => Self::of_patterns(&patterns),
            _ => Self::default(),
        }
    }

    /// ripgrep leaves out hidden files, unless an option, a glob or a type asks for them.
    fn of_ripgrep(command: &Command) -> Self {
        if !command.has_option("t", "type-add") {
            return Self {
                skips_hidden: !command.has_option(".u", "hidden")
                    && !command.has_option("", "unrestricted"),
                ..Self::default()
            };
        }
        let types = command.values_of(&["-t", "--type"]);
        let arguments = command.arguments().iter();
        let options = arguments.filter(|word| {
            word.text.starts_with("--type")
                || (word.is_option() && !word.text.starts_with("--") && word.text.contains('t'))
        });
        if options.count() != types.len() {
            return Self::default();
        }
        let names: Vec<&str> = types.iter().map(|word| word.text.as_str()).collect();
        Self::of_types(&names)
    }

    fn of_types(types: &[&str]) -> Self {
        let globs = types.iter().map(|wanted| {
            let known = FILE_TYPES.iter().find(|(name, _)| name == wanted);
            known.map_or("*", |(_, glob)| *glob)
        });
        Self::of_patterns(&Word::from_name_patterns(globs))
    }

    fn of_patterns(patterns: &[Word]) -> Self {
        let names = patterns.iter().map(|word| word.text.rsplit('/').next());
        let globs: Vec<String> = names.flatten().map(str::to_owned).collect();
        // `*` and `**` match every file, and `.*` stands in for patterns that were too many to check.
        let is_open = |glob: &String| !glob.contains(char::is_alphanumeric);
        let compiled: Result<Vec<_>, _> = globs
            .iter()
            .map(|glob| GlobBuilder::new(glob).case_insensitive(true).build())
            .collect();
        match compiled.and_then(GlobSet::new) {
            Ok(matcher) if !globs.iter().any(is_open) => Self {
                globs,
                matcher,
                ..Self::default()
            },
            _ => Self::default(),
        }
    }

    /// Whether the search passes over a file or a folder with this name.
    pub fn skips(&self, name: &str) -> bool {
        self.skips_hidden && name.starts_with('.')
    }

    /// Whether the search reads a file with this name.
    pub fn takes(&self, name: &str) -> bool {
        !self.skips(name) && (self.globs.is_empty() || self.matcher.is_match(name))
    }

    /// Whether the nearest files are enough to judge the search by, in a tree that is too large to look through.
    /// `is_restricted` says whether the rule covers a file with some name.
    ///
    /// They are for a search that is limited to other names or extensions. They also are for one that leaves out what
    /// git ignores, such as `node_modules`, since that is what makes a project's tree so large.
    pub fn is_judged_by_nearest(&self, is_restricted: impl Fn(&str) -> bool) -> bool {
        if self.skips_hidden || self.is_claudes {
            return true;
        }
        !self.globs.is_empty()
            && self.globs.iter().all(|glob| {
                let name = glob.strip_prefix('*').filter(|end| end.starts_with('.'));
                let name = name.unwrap_or(glob);
                !name.contains(['*', '?', '[']) && !is_restricted(name)
            })
    }
}
