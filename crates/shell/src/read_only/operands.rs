//! Whether a program from the table only reads with the operands that it is given.

use super::scripts;
use super::table::{Operands, ParsedArguments, Program};
use crate::word::Word;

/// The files that the program would read, or `None` if it is not known to only read with these arguments.
pub(super) fn files<'a>(program: &Program, arguments: &'a [Word]) -> Option<Vec<&'a Word>> {
    if !program.is_harmless && arguments.iter().any(may_expand_to_option) {
        return None;
    }
    let has_glob = arguments.iter().any(|word| word.is_glob);
    match program.operands {
        Operands::Test if !has_glob => return tested_file(arguments),
        Operands::Printf if !has_glob && is_plain_printf(arguments) => return Some(Vec::new()),
        _ => {}
    }
    let mut parsed = program.parse(arguments)?;
    let is_safe = match program.operands {
        Operands::Files | Operands::Words => true,
        Operands::None => parsed.operands.is_empty(),
        Operands::OneFile | Operands::OneWord => {
            parsed.operands.len() <= 1 && !parsed.has_option_after_operand && !has_glob
        }
        Operands::DateFormat => {
            !has_glob
                && parsed
                    .operands
                    .iter()
                    .all(|word| word.text.starts_with('+'))
        }
        Operands::Listed => {
            let lists = arguments.first().is_some_and(Word::is_option)
                && !parsed.has_option_after_operand
                && parsed.has(&["-l", "--list", "--get", "--get-all"]);
            parsed.operands.is_empty() || lists
        }
        Operands::Lookup => {
            !has_glob
                && arguments
                    .first()
                    .is_some_and(|word| word.is_one_of(&["-v", "-V"]))
        }
        Operands::Version => matches!(arguments, [only] if program.is_option(&only.text)),
        Operands::Pattern => {
            take_scripts(program, &mut parsed);
            true
        }
        Operands::Jq => has_safe_scripts(program, arguments, &mut parsed, scripts::jq_only_prints),
        Operands::Sed => {
            // Where options end at the first operand, as on macOS, that operand is the script after all.
            let is_ambiguous =
                parsed.has_option_after_operand && parsed.has(&["-e", "--expression"]);
            !is_ambiguous
                && has_safe_scripts(program, arguments, &mut parsed, scripts::sed_only_prints)
        }
        Operands::Awk => {
            !parsed.has_option_after_operand
                && has_safe_scripts(program, arguments, &mut parsed, scripts::awk_only_prints)
        }
        Operands::Test | Operands::Printf | Operands::Unknown => false,
    };
    if !is_safe {
        return None;
    }
    Some(if program.operands.are_files() {
        parsed.operands
    } else {
        Vec::new()
    })
}

/// A wildcard can match a file that is named like an option.
fn may_expand_to_option(word: &Word) -> bool {
    word.is_glob
        && (word.text.starts_with(['*', '?', '['])
            || (word.is_option() && !word.text.contains('=')))
}

/// Returns the patterns or scripts. If no option gave one, it is taken out of the operands.
fn take_scripts<'a>(program: &Program, parsed: &mut ParsedArguments<'a>) -> Vec<&'a str> {
    let mut texts = Vec::new();
    for (name, value) in &parsed.options {
        if matches!(*name, "-e" | "--regexp" | "--expression") && program.needs_value(name) {
            texts.push(*value);
        }
    }
    if texts.is_empty() && !parsed.has(&["--files"]) && !parsed.operands.is_empty() {
        texts.push(&parsed.operands.remove(0).text);
    }
    texts
}

fn has_safe_scripts(
    program: &Program,
    arguments: &[Word],
    parsed: &mut ParsedArguments<'_>,
    only_prints: fn(&str) -> bool,
) -> bool {
    let may_be_expanded = |script: &str| {
        arguments
            .iter()
            .any(|word| word.is_glob && word.text.ends_with(script))
    };
    let scripts = take_scripts(program, parsed);
    scripts
        .iter()
        .all(|script| !may_be_expanded(script) && only_prints(script))
}

/// The file in `test [!] -f FILE` and the like. Other forms are refused, because `-v` and the
/// comparisons of numbers can evaluate their operand, and so run a command.
fn tested_file(mut arguments: &[Word]) -> Option<Vec<&Word>> {
    if arguments.first()?.text == "!" {
        arguments = &arguments[1..];
    }
    if arguments.last()?.text == "]" {
        arguments = &arguments[..arguments.len() - 1];
    }
    let [operator, file] = arguments else {
        return None;
    };
    let is_file_test = operator.is_one_of(&["-d", "-e", "-f", "-h", "-L", "-r", "-s", "-w", "-x"]);
    is_file_test.then(|| vec![file])
}

/// Whether printf is given a format that only prints. `-v` and `%n` set a variable, and zsh
/// evaluates what is given for a number. Each of those can run a command.
fn is_plain_printf(arguments: &[Word]) -> bool {
    let Some((format, values)) = arguments.split_first() else {
        return false;
    };
    let are_numbers = values
        .iter()
        .all(|value| value.text.bytes().all(|byte| byte.is_ascii_digit()));
    // zsh decodes these escapes first, so they could spell a `%`.
    let has_coded_character = format.text.split('\\').skip(1).any(|after| {
        after.starts_with(|c: char| c.is_ascii_digit() || matches!(c, 'x' | 'u' | 'U'))
    });
    let without_percent_signs = format.text.replace("%%", "");
    let is_plain = |specification: &str| {
        let conversion = specification
            .trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, '-' | '.'));
        conversion.starts_with('s') || (conversion.starts_with('d') && are_numbers)
    };
    // A format such as `--- a ---` is at worst an unknown option, which prints an error.
    let may_be_option = format.is_option() && !format.text.starts_with("---");
    !may_be_option && !has_coded_character && without_percent_signs.split('%').skip(1).all(is_plain)
}
