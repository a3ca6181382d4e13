//! Writes the number of a list item in one of Word's formats.

const AIUEO: &str =
    "アイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワヲン";
const IROHA: &str = "イロハニホヘトチリヌルヲワカヨタレソツネナラムウヰノオクヤマケフコエテアサキユメミシヱヒモセス";
const CIRCLED: &str = "①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮⑯⑰⑱⑲⑳";
const STEMS: &str = "甲乙丙丁戊己庚辛壬癸";
const KANJI_DIGITS: &str = "〇一二三四五六七八九";
const FULL_WIDTH_DIGITS: &str = "０１２３４５６７８９";
/// Larger numbers are written in digits, whatever the format.
const MAX_SPELLED: usize = 3999;

/// A format that is not known gives the same number in digits.
pub(super) fn write(number: usize, format: &str) -> String {
    let nth = |alphabet: &str| Some(alphabet.chars().nth(number.checked_sub(1)?)?.to_string());
    let spelled = match format {
        "none" => Some(String::new()),
        "decimalZero" => Some(format!("{number:02}")),
        "decimalFullWidth" | "decimalFullWidth2" => Some(with_digits(number, FULL_WIDTH_DIGITS)),
        _ if !(1..=MAX_SPELLED).contains(&number) => None,
        "lowerLetter" => Some(letters(number)),
        "upperLetter" => Some(letters(number).to_uppercase()),
        "lowerRoman" => Some(roman(number)),
        "upperRoman" => Some(roman(number).to_uppercase()),
        "aiueo" | "aiueoFullWidth" => nth(AIUEO),
        "iroha" | "irohaFullWidth" => nth(IROHA),
        "decimalEnclosedCircle" | "decimalEnclosedCircleChinese" => nth(CIRCLED),
        "ideographTraditional" => nth(STEMS),
        "ideographDigital" => Some(with_digits(number, KANJI_DIGITS)),
        "japaneseCounting" | "chineseCounting" | "chineseCountingThousand" => Some(kanji(number)),
        _ => None,
    };
    spelled.unwrap_or_else(|| number.to_string())
}

fn with_digits(number: usize, digits: &str) -> String {
    let digit = |ascii: u8| digits.chars().nth(usize::from(ascii - b'0'));
    number.to_string().bytes().filter_map(digit).collect()
}

/// After z, Word goes on with aa, bb and so on.
fn letters(number: usize) -> String {
    let letter = char::from(b'a' + ((number - 1) % 26) as u8);
    letter.to_string().repeat(number.div_ceil(26))
}

fn roman(mut number: usize) -> String {
    let values = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1];
    let numerals = [
        "m", "cm", "d", "cd", "c", "xc", "l", "xl", "x", "ix", "v", "iv", "i",
    ];
    let mut text = String::new();
    for (value, numeral) in values.into_iter().zip(numerals) {
        text += &numeral.repeat(number / value);
        number %= value;
    }
    text
}

fn kanji(number: usize) -> String {
    let mut text = String::new();
    for (value, unit) in [(1000, "千"), (100, "百"), (10, "十"), (1, "")] {
        match number / value % 10 {
            0 => {}
            1 if value > 1 => text += unit,
            digit => text += &(with_digits(digit, KANJI_DIGITS) + unit),
        }
    }
    text
}
