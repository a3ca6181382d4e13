//! `$each_command` and `$arguments`: conditions that judge the commands of a line one by one.

use std::collections::BTreeMap;

use sayso_shell::{Analysis, Command, Origin, UNKNOWN, Word};
use serde_json::{Value, json};

use super::condition::Needs;
use super::operator::Operator;
use crate::doubt::{Doubt, Truth, all, any};
use crate::tool::arguments::{Arguments, ReachedPath};

/// Turns the text of one command into the value that the operators test.
type Render<'a> = &'a dyn Fn(&str) -> String;

/// `$each_command`: the values are the commands as they are written, without their redirections.
pub(super) fn commands_meet(
    operators: &[Operator],
    arguments: &Arguments<'_>,
    needs: Needs,
) -> Truth {
    let judge = Judge {
        operators,
        arguments,
        needs,
    };
    needs.of(arguments
        .command_lines()
        .map(|line| judge.line(line, &str::to_owned)))
}

/// `$arguments`: the value is all the arguments, in the form that Gemini CLI tests its `argsPattern` on. As there,
/// each command of a line is also tested as if it were the only argument.
pub(super) fn json_meets(operators: &[Operator], arguments: &Arguments<'_>, needs: Needs) -> Truth {
    let judge = Judge {
        operators,
        arguments,
        needs,
    };
    let whole = judge.spellings(&[stable_json(arguments.root, "\0")]);
    let mut lines = arguments.command_lines();
    let Some(line) = lines.find(|line| arguments.root["command"] == *line) else {
        return whole;
    };
    let alone = |command: &str| stable_json(&json!({ "command": command }), "\0");
    if needs == Needs::One {
        return any([whole, judge.line(line, &alone)]);
    }
    let analysis = arguments.analysis(line);
    if analysis.script.top_level().count() == 1 {
        return all([is_plain(line, &analysis), whole]);
    }
    judge.line(line, &alone)
}

/// Compact JSON with sorted keys. `delimiter` stands on both sides of each member of the outermost object.
fn stable_json(value: &Value, delimiter: &str) -> String {
    match value {
        Value::Object(members) => {
            let sorted: BTreeMap<_, _> = members.iter().collect();
            let members = sorted.into_iter().map(|(key, value)| {
                let value = stable_json(value, "");
                format!("{delimiter}{}:{value}{delimiter}", json!(key))
            });
            format!("{{{}}}", members.collect::<Vec<_>>().join(","))
        }
        Value::Array(items) => {
            let items = items.iter().map(|item| stable_json(item, ""));
            format!("[{}]", items.collect::<Vec<_>>().join(","))
        }
        scalar => scalar.to_string(),
    }
}

struct Judge<'a, 'v> {
    operators: &'a [Operator],
    arguments: &'a Arguments<'v>,
    needs: Needs,
}

impl Judge<'_, '_> {
    fn line(&self, line: &str, render: Render<'_>) -> Truth {
        let analysis = self.arguments.analysis(line);
        let commands = analysis.script.commands.iter().enumerate();
        let meets = |at: usize, spellings: &[String]| {
            let values: Vec<String> = spellings.iter().map(|text| render(text)).collect();
            all([self.spellings(&values), self.paths(&analysis, at)])
        };
        if self.needs != Needs::One {
            let on_the_line = commands.filter(|(_, command)| !command.is_nested);
            let each = on_the_line.map(|(at, command)| meets(at, &[as_written(command, line)]));
            return all([is_plain(line, &analysis), self.needs.of(each)]);
        }
        let each = commands
            .filter(|(_, command)| !command.words.is_empty())
            .map(
                |(at, command)| match meets(at, &all_spellings(command, line)) {
                    Ok(false) if command.program().contains(UNKNOWN) => Err(Doubt::Dynamic),
                    truth => truth,
                },
            );
        match any(each) {
            Ok(false) if analysis.script.has_errors => Err(Doubt::Unparsable),
            truth => truth,
        }
    }

    /// Any spelling of a command can meet the condition. Only the first, the written one, can be an exception to it.
    fn spellings(&self, spellings: &[String]) -> Truth {
        all(self.operators.iter().map(|operator| {
            let count = match operator {
                Operator::Under { .. } => return Ok(true),
                Operator::Regex { wanted: false, .. } => 1,
                _ => spellings.len(),
            };
            any(spellings.iter().take(count).map(|text| {
                operator.holds(Some(&text.as_str().into()), self.arguments, self.needs)
            }))
        }))
    }

    /// `under` and `not_under` test the paths of the command at this position, and of the commands that it runs.
    fn paths(&self, analysis: &Analysis, at: usize) -> Truth {
        let mut operators = self.operators.iter();
        let Some(under) = operators.find(|operator| matches!(operator, Operator::Under { .. }))
        else {
            return Ok(true);
        };
        if analysis.has_unknown_paths {
            return Err(Doubt::Dynamic);
        }
        let runs = &analysis.script.commands[at].runs;
        let paths = analysis.paths.iter().filter(|path| {
            (path.command == at || runs.contains(&path.command))
                && path.origin != Origin::NamePattern
        });
        let mut truths = Vec::new();
        for path in paths {
            for dir in analysis.working_dirs[path.command].iter() {
                let resolver = self.arguments.resolver.with_base(dir);
                let place = resolver.written(&path.word.text)?;
                if dir.is_none() && !path.word.text.starts_with('/') {
                    return Err(Doubt::RelativePath);
                }
                let reached = ReachedPath {
                    names: Vec::new(),
                    word: path.word.with_text(place.to_string()),
                    is_recursive: path.is_recursive,
                };
                truths.push(under.holds_in_line(&reached, self.arguments, self.needs));
            }
        }
        if self.needs == Needs::One {
            any(truths)
        } else {
            all(truths)
        }
    }
}

/// Whether the line does nothing but run its commands: it has no expansion, no redirection to or from a file, and no
/// background job.
fn is_plain(line: &str, analysis: &Analysis) -> Truth {
    let script = &analysis.script;
    if script.has_errors {
        return Err(Doubt::Unparsable);
    }
    let mut reads = script.commands.iter().flat_map(|command| &command.reads);
    if script.is_complex || reads.any(|file| file.text != "/dev/null") {
        return Ok(false);
    }
    let mut syntax = line.as_bytes().to_vec();
    for word in script
        .top_level()
        .flat_map(|command| command.written_words(line))
    {
        syntax.get_mut(word.span).unwrap_or_default().fill(b'_');
    }
    let mut syntax = String::from_utf8_lossy(&syntax).into_owned();
    for operator in ["&&", ">&", "<&", "|&", "&>"] {
        syntax = syntax.replace(operator, " ");
    }
    Ok(!syntax.contains('&'))
}

/// The command's assignments and words, with their quotes and with one space between them.
fn as_written(command: &Command, line: &str) -> String {
    let words = command.written_words(line);
    let mut texts = command.assignments.clone();
    if words.is_empty() {
        texts.extend(command.words.iter().map(quoted));
    } else {
        let written = words.into_iter().filter_map(|word| line.get(word.span));
        texts.extend(written.map(str::to_owned));
    }
    texts.join(" ")
}

/// The command as it is written, and then without assignments, needless quotes, its program's folder or git's options.
fn all_spellings(command: &Command, line: &str) -> Vec<String> {
    let mut spellings = vec![as_written(command, line)];
    for words in [
        command.words.iter().collect(),
        command.without_git_options(),
    ] {
        let mut texts: Vec<String> = words.into_iter().map(quoted).collect();
        spellings.push(texts.join(" "));
        if let Some(program) = texts.first_mut() {
            *program = command.program();
        }
        spellings.push(texts.join(" "));
    }
    spellings.dedup();
    spellings
}

/// A word with spaces keeps its quotes, so that a message is not taken for several arguments.
fn quoted(word: &Word) -> String {
    if word.text.contains(char::is_whitespace) {
        format!("'{}'", word.text)
    } else {
        word.text.clone()
    }
}
