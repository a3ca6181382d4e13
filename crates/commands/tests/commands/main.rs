//! What is kept of a command's output. The sandbox itself is tested end to end, in `tests/cli/commands*.test.js`.
#![cfg(test)]

use sayso_commands::Output;

fn output_of(text: &str, piece: usize) -> Output {
    let mut output = Output::default();
    text.as_bytes()
        .chunks(piece)
        .for_each(|bytes| output.push(bytes));
    output
}

#[test]
fn short_output_is_kept_whole_even_if_a_character_arrives_in_two_pieces() {
    for text in [String::new(), "日本語\n".repeat(4096)] {
        assert_eq!(output_of(&text, 7).text(), text);
    }
}

#[test]
fn long_output_keeps_whole_lines_from_its_start_and_its_end() {
    for (lines, piece) in [(4_000, 1), (10_500, 1000), (200_000, 65_536)] {
        let whole: String = (0..lines).map(|at| format!("line {at:06}\n")).collect();
        let output = output_of(&whole, piece);
        let text = output.text();
        let (head, rest) = text.split_once("\n[Sayso left out ").unwrap();
        let (count, rest) = rest.split_once(' ').unwrap();
        let (_, tail) = rest.split_once("]\n").unwrap();
        assert!(whole.starts_with(head) && whole.ends_with(tail) && text.len() < 41 << 10);
        assert!(
            head.lines()
                .chain(tail.lines())
                .all(|line| line.len() == 11)
        );
        assert_eq!(
            head.len() + count.parse::<usize>().unwrap() + tail.len(),
            whole.len()
        );
        assert!(whole.ends_with(&output.recent()) && output.recent().starts_with("line"));
    }
}
