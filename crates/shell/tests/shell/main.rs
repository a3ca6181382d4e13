//! Tests of the analysis of command lines.

mod git_line;
mod interactive;
mod patch;
mod paths;
mod prefix;
mod read_only;
mod segments;

use sayso_shell::{Analysis, Environment};

/// Analyses a line that starts in `/p`.
fn analyse(line: &str) -> Analysis {
    let change_dir = |from: Option<&str>, to: &str| {
        if to.starts_with(['/', '~']) {
            Some(to.to_owned())
        } else {
            Some(format!("{}/{to}", from?))
        }
    };
    Analysis::of(line, Environment::new(Some("/p"), false, &change_dir))
}
