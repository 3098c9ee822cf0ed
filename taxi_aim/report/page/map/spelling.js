// The names of streets in one spelling, as taxi_aim/streets/spelling.py gives it.

const SHORT_WORDS = new Map(Object.entries(content.spellings.words));

function nameWords(name) {
  const plain = name
    .normalize("NFKD")
    .replace(/[\u0300-\u036f'\u2019]/g, "")
    .replace(/([a-z])(?=[A-Z])/g, "$1 ")
    .toLowerCase()
    .replace(/([0-9])(st|nd|rd|th)(?![a-z])/g, "$1 ");
  const words = plain.match(/[0-9]+|[^\s!-@\[-`{-~]+/g) ?? [];
  return words.map((word) => SHORT_WORDS.get(word) ?? word).filter(Boolean);
}

const nameKey = (name) => nameWords(name).join("");

// The keys of what people type for a name: all of it, without its side, and without its kind too.
function shortForms(name) {
  const { sides, kinds } = content.spellings;
  const whole = nameWords(name);
  let sideless = whole;
  if (sideless.length > 1 && sides.includes(sideless[0])) sideless = sideless.slice(1);
  if (sideless.length > 1 && sides.includes(sideless.at(-1))) sideless = sideless.slice(0, -1);
  const kindless = (words) => (kinds.includes(words.at(-1)) ? words.slice(0, -1) : words);
  return [whole, sideless, kindless(whole), kindless(sideless)].map((words) => words.join(""));
}

// Returns a function that says how loosely some text fits a name; Infinity if not at all.
function misfitOf(typed) {
  const [key, lower] = [nameKey(typed), typed.trim().toLowerCase()];
  // The last word may be unfinished, as in "5th Aven".
  const [, begun, last] = lower.match(/^(.*?)(\p{L}*)$/su);
  const endings = [...SHORT_WORDS].filter(([word]) => last && word.startsWith(last));
  const starts = [key, ...endings.map(([, short]) => short && nameKey(begun) + short)].filter(Boolean);
  return ({ name, forms }) => {
    if (key && forms.includes(key)) return forms.indexOf(key);
    if (starts.some((start) => forms[0].startsWith(start) || forms[1].startsWith(start))) return 8;
    return lower && name.toLowerCase().includes(lower) ? 16 : Infinity;
  };
}
