// Everything that the page says, as [English, Japanese].

const WORDS = {
  otherLanguage: ["日本語", "English"],
  check: ["Check", "検定項目"],
  chooseCheck: ["Choose a check…", "検定項目を選択…"],
  open: ["Open a case…", "ケースを開く…"],
  save: ["Save as", "保存"],
  pick: ["What would you like to check?", "検定項目を選んでください"],
  pickHelp: [
    "Each check opens with a worked example. Change its values, and the verdict and the sheet follow.",
    "計算例が入力された状態で開きます。値を書き換えると、判定と計算書が更新されます。",
  ],
  withVerdict: ["Checks that give a verdict", "判定を行う検定"],
  withoutVerdict: ["Supporting calculations", "補助計算"],
  example: ["Start from an example…", "計算例を読み込む…"],
  clear: ["Clear the inputs", "入力を消去"],
  undo: ["Bring back what was replaced", "置き換え前の入力に戻す"],
  choices: ["Choices", "計算条件"],
  inputs: ["Inputs", "入力値"],
  inputsHelp: [
    "A bare number is in the unit shown. Or type your own: 0.9 cm.",
    "数値だけを入力すると、表示の単位として扱います。「0.9 cm」のように単位を付けても入力できます。",
  ],
  optional: ["Optional inputs", "任意の入力"],
  optionalHelp: ["An empty field is calculated, or left out.", "空欄の項目は自動で計算するか、考慮しません。"],
  others: ["Overrides and other values", "中間値の指定・その他の値"],
  othersHelp: [
    "Give any intermediate quantity in place of its formula. Values that this route does not need are kept here too.",
    "任意の中間値を、算定式によらず直接指定できます。現在の計算条件で使わない値も、ここに残ります。",
  ],
  addField: ["Add a quantity…", "項目を追加…"],
  otherInputs: ["Other inputs", "その他の入力"],
  intermediates: ["Intermediate quantities", "中間値"],
  wanted: ["Results to calculate", "求める量"],
  wantedHelp: [
    "With none listed, the check gives its usual results.",
    "指定がなければ、この検定の標準の結果を求めます。",
  ],
  addResult: ["Add a result…", "求める量を追加…"],
  project: ["Project", "物件情報"],
  title: ["Title", "件名"],
  number: ["Number", "番号"],
  revision: ["Revision", "版"],
  author: ["Prepared by", "作成者"],
  checker: ["Checked by", "照査者"],
  note: ["Note", "備考"],
  comments: ["Designer's comments", "設計者の所見"],
  commentsHelp: [
    "A comment is printed on the sheet. It does not clear the warning.",
    "所見は計算書に記載されます。所見を記入しても警告は消えません。",
  ],
  direct: ["Enter it directly", "直接入力する"],
  from: ["From: {}", "{}から求める"],
  and: [" and ", "と"],
  comma: [", ", "、"],
  fromOthers: ["From the other inputs", "他の入力値から求める"],
  choose: ["Choose…", "選択…"],
  default: ["{} (default)", "{}(既定値)"],
  automatic: ["automatic", "自動"],
  computed: ["{} (auto)", "{}(自動)"],
  true: ["Yes", "はい"],
  false: ["No", "いいえ"],
  unit: ["Unit", "単位"],
  about: ["About this quantity", "この項目の説明"],
  nameInFile: ["In a case file: {}", "ケースファイルでの名称: {}"],
  pasteColumn: ["Paste a column from a spreadsheet", "表計算ソフトから1列を貼り付け"],
  pasteColumns: ["Paste {} columns from a spreadsheet", "表計算ソフトから{}列を貼り付け"],
  pasteOrOne: ["One value, or a pasted column", "値を1つ入力、または1列を貼り付け"],
  heading: ["; the first line, “{}”, is taken as a heading", "(先頭行「{}」は見出しとして扱います)"],
  verbatim: ["As written in the file", "ファイルの記述のまま"],
  needed: ["Needed", "要入力"],
  unused: ["Not used in this result", "この結果には使われていません"],
  overrides: ["Given in place of its formula", "算定式によらず直接指定"],
  isAside: ["Set aside: not part of the case", "保留中(計算に含めません)"],
  setAside: ["Set aside", "保留にする"],
  restore: ["Use again", "再び使う"],
  remove: ["Remove", "削除"],
  stale: ["Calculating…", "計算中…"],
  incomplete: ["Inputs are missing", "入力が不足しています"],
  bad: ["Check the inputs", "入力を確認してください"],
  offline: ["No answer from steelclause", "steelclause から応答がありません"],
  offlineHelp: [
    "No answer. Is “steelclause serve” still running? What you typed is still here.",
    "応答がありません。「steelclause serve」が動作中か確認してください。入力内容は残っています。",
  ],
  retry: ["Try again", "再試行"],
  ratio: ["ratio {}", "検定比 {}"],
  holds: [" holds", " を満たす"],
  fails: [" does not hold", " を満たさない"],
  against: [" against ", "、"],
  resultsNeed: ["Still to enter: ", "未入力の項目: "],
  verdictNeeds: ["For a verdict, enter: ", "判定に必要な項目: "],
  outside: ["outside validity", "適用範囲外"],
  warning: ["Caution: ", "注意: "],
  "not-checked": ["Not checked: ", "検討対象外: "],
  unchecked: ["Limits not checked, for want of a value: ", "値がないため未確認の適用範囲: "],
  overridden: ["Given in place of a formula: ", "直接指定した中間値: "],
  unusedList: ["Not used: ", "使われていない入力: "],
  sheet: ["Calculation sheet", "計算書"],
  download: ["Download", "ダウンロード"],
  noSheet: ["It appears once the inputs are complete.", "入力がそろうと表示します。"],
  updating: ["Updating…", "更新中…"],
  cannotOpen: ["{} was not opened:", "{} を開けませんでした:"],
  asideInJson: [
    "JSON has no place for values that are set aside, so these are not in the file: {}",
    "JSON には保留中の値を記録できないため、次の値は保存されていません: {}",
  ],
  asideInToml: [
    "Values that are set aside are in the file as comments only: {}",
    "保留中の値は、コメントとしてのみファイルに記録しました: {}",
  ],
  close: ["Close", "閉じる"],
};

const asked = new URLSearchParams(location.search).get("lang") ?? navigator.language;
export let language = asked.startsWith("ja") ? "ja" : "en";

export function say(key, value = "") {
  return WORDS[key][language === "ja" ? 1 : 0].replace("{}", () => value);
}

export function switchLanguage() {
  language = language === "ja" ? "en" : "ja";
  history.replaceState(null, "", `?lang=${language}${location.hash}`);
}

export function translatePage() {
  document.documentElement.lang = language;
  for (const part of document.querySelectorAll("[data-text]")) part.textContent = say(part.dataset.text);
  for (const part of document.querySelectorAll("[data-label]")) part.ariaLabel = say(part.dataset.label);
}
