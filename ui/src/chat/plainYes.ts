// Recognises a message that says yes. Such a message never approves anything. It is only kept from denying.

const ENGLISH =
  "y|ya|yes|yeah|yep|yup|ok|okay|k|sure|fine|good|great|perfect|alright|allright|ofcourse|lgtm|please|pls|thanks|thankyou|" +
  "goahead|goforit|goon|go|proceed|continue|do|run|allow|allowed|approve|approved|accept|confirm|confirmed|agreed|" +
  "looks|sounds|thats|lets|youcan|i|it|that|them|all|and|now";
const JAPANESE =
  "はい|うん|ええ|いい|良い|よい|よろしく|どうぞ|おk|おけ|おっけー|オーケー|オッケー|了解|りょうかい|承知|承認|許可|大丈夫|問題ない|" +
  "問題ありません|構いません|かまいません|お願い|おねがい|頼む|実行|続行|進めて|すすめて|続けて|やって|それで|これで|そのまま|全部|すべて|" +
  "して|します|しました|いたします|ください|下さい|です|よ|ね";
const YES_WORDS = new RegExp(`^(${ENGLISH}|${JAPANESE}|👍|👌|✅)+$`, "u");
const ENGLISH_OPENING =
  "yes|yeah|yep|yup|ok|okay|sure|fine|alright|all right|of course|absolutely|definitely|lgtm|no problem|go ahead|" +
  "go for it|do it|please do|proceed|approved?|(looks|sounds) (good|fine|great)";
const JAPANESE_OPENING =
  "はい|うん|ええ|どうぞ|了解|承知|オーケー|オッケー|そうして|お願いします|いいよ|いいです|大丈夫|問題ない|問題ありません|構いません";
const YES_OPENING = new RegExp(`^((${ENGLISH_OPENING})\\b|${JAPANESE_OPENING}|👍|👌|✅)`, "u");
const MAX_CHARS = 60;

const normalised = (text: string): string => text.normalize("NFKC").toLowerCase().trim();

/** Whether a message begins with a yes. The rest may agree, or may ask for something else. */
export const opensWithYes = (text: string): boolean => YES_OPENING.test(normalised(text));

/** Whether a message says yes and nothing else. */
export function isPlainYes(text: string): boolean {
  if (text.length > MAX_CHARS || text.startsWith("/")) return false;
  return YES_WORDS.test(normalised(text).replace(/[\s\p{P}\p{Emoji_Modifier}~]/gu, ""));
}
