//! The host's paths that a container is given.

use crate::command::Command;
use crate::word::Word;

/// The sources in `-v SOURCE:TARGET` and `--mount source=SOURCE`.
/// Empty unless the program runs containers.
pub(super) fn mounted_paths(command: &Command) -> Vec<Word> {
    if !matches!(
        command.program().as_str(),
        "docker" | "podman" | "nerdctl" | "docker-compose"
    ) {
        return Vec::new();
    }
    let mut sources = Vec::new();
    for word in command.arguments() {
        let value = ["--volume=", "--mount=", "-v=", "-v"]
            .iter()
            .find_map(|option| word.text.strip_prefix(option))
            .unwrap_or(&word.text);
        let named_source = value
            .split(',')
            .find_map(|field| field.strip_prefix("source=").or(field.strip_prefix("src=")));
        // Any other source is the name of a volume.
        if let Some(source) = named_source.or(volume_source(value))
            && (source.starts_with(['/', '.', '~']) || Word::plain(source).has_drive())
        {
            sources.push(word.with_text(source));
        }
    }
    sources
}

fn volume_source(volume: &str) -> Option<&str> {
    let start = if Word::plain(volume).has_drive() {
        2
    } else {
        0
    };
    Some(&volume[..start + volume[start..].find(':')?])
}
