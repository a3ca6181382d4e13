// Recognises a message that says yes. Such a message never approves anything. It is only kept from denying.

/** These say yes, whatever follows them. */
const ENGLISH_YES =
  "y|ya|yea|yes|yeah|yep|yup|ok|okay|sure|fine|alright|all right|of course|absolutely|definitely|lgtm|no problem|" +
  "go ahead|go for it|do it|please do|proceed|approved?|(looks|sounds) (good|fine|great)";
const JAPANESE_YES =
  "はい|うん|ええ|どうぞ|了解|承知|オーケー|オッケー|そうして|お願いします|いいよ|いいです|大丈夫|問題ない|問題ありません|構いません|" +
  "👍|👌|✅";
/** These say yes only in a message that has no other words. */
const ENGLISH_MILD =
  "k|good|great|perfect|please|pls|thanks|thank you|go on|go|continue|do|run|allow|allowed|accept|confirm|confirmed|" +
  "agreed|looks|sounds|thats|lets|you can|i|it|that|them|all|and|now";
const JAPANESE_MILD =
  "いい|良い|よい|よろしく|おk|おけ|おっけー|りょうかい|承認|許可|かまいません|お願い|おねがい|頼む|実行|続行|進めて|すすめて|続けて|" +
  "やって|それで|これで|そのまま|全部|すべて|して|します|しました|いたします|ください|下さい|です|よ|ね";
const ALL_WORDS = [ENGLISH_YES, JAPANESE_YES, ENGLISH_MILD, JAPANESE_MILD].join("|").replaceAll(" ", "");
const YES_WORDS = new RegExp(`^(${ALL_WORDS})+$`, "u");
const YES_OPENING = new RegExp(`^((please )?(${ENGLISH_YES})\\b|${JAPANESE_YES})`, "u");
const MAX_CHARS = 60;

const normalised = (text: string): string => text.normalize("NFKC").toLowerCase().trim();

/** Whether a message begins with a yes. The rest may agree, or may ask for something else. */
export const opensWithYes = (text: string): boolean => YES_OPENING.test(normalised(text));

/** Whether a message says yes and nothing else. */
export function isPlainYes(text: string): boolean {
  if (text.length > MAX_CHARS || text.startsWith("/")) return false;
  return YES_WORDS.test(normalised(text).replace(/[\s\p{P}\p{Emoji_Modifier}~]/gu, ""));
}
