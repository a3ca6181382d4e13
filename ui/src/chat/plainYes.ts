// Recognises a message that only says yes. Such a message never approves anything. It is only kept from denying.

const ENGLISH =
  "y|ya|yes|yeah|yep|yup|ok|okay|k|sure|fine|good|great|perfect|alright|allright|ofcourse|lgtm|please|pls|thanks|thankyou|" +
  "goahead|goforit|goon|go|proceed|continue|do|run|allow|allowed|approve|approved|accept|confirm|confirmed|agreed|" +
  "looks|sounds|thats|lets|youcan|i|it|that|them|all|and|now";
const JAPANESE =
  "はい|うん|ええ|いい|良い|よい|よろしく|どうぞ|おk|おけ|おっけー|オーケー|オッケー|了解|りょうかい|承知|承認|許可|大丈夫|問題ない|" +
  "問題ありません|構いません|かまいません|お願い|おねがい|頼む|実行|続行|進めて|すすめて|続けて|やって|それで|これで|そのまま|全部|すべて|" +
  "して|します|しました|いたします|ください|下さい|です|よ|ね";
const YES_WORDS = new RegExp(`^(${ENGLISH}|${JAPANESE}|👍|👌|✅)+$`, "u");
const MAX_CHARS = 60;

export function isPlainYes(text: string): boolean {
  if (text.length > MAX_CHARS || text.startsWith("/")) return false;
  const words = text.normalize("NFKC").toLowerCase();
  return YES_WORDS.test(words.replace(/[\s\p{P}\p{Emoji_Modifier}~]/gu, ""));
}
