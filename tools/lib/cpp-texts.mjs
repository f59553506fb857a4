// Finds the texts in C++ source, as format strings: neighbouring literals are one, and `"a " + b` is "a {}".

const TOKEN =
  /\/\/[^\n]*|^#include[^\n]*|R"(\w*)\([\s\S]*?\)\1"|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\[^']*|\\')'|\d[\w']*|\w+|::|->|\+\+|[-+=!<>]=|\S/gm;
const ESCAPES = { n: "\n", t: "\t", r: "\r" };
const ENDS_EXPRESSION = new Set([",", ";", "?", ":", "=", "+=", "==", "!=", "return"]);

function literal(token) {
  if (token.startsWith('R"')) return token.slice(token.indexOf("(") + 1, token.lastIndexOf(")"));
  if (/^["']/.test(token)) return token.slice(1, -1).replace(/\\(.)/g, (_, letter) => ESCAPES[letter] ?? letter);
}

/**
 * Each text as `{ text, calls, first }`. `calls` names the calls and braces around it, innermost last, and `first` is the
 * first text within the innermost.
 */
export function textsIn(source) {
  const found = [];
  const levels = [];
  const open = (call) => levels.push({ call, operands: [null] });
  const endExpression = (level) => {
    if (level.operands.some(Boolean)) {
      const text = level.operands.map((operand) => operand ?? "{}").join("");
      level.first ??= text;
      found.push({ text, calls: levels.map(({ call }) => call), first: level.first });
    }
    level.operands = [null];
  };
  open("");
  let previous = "";
  for (const [token] of source.matchAll(TOKEN)) {
    if (token.startsWith("//") || token.startsWith("#include")) continue;
    const level = levels.at(-1);
    const text = literal(token);
    if (text !== undefined) level.operands.push((level.operands.pop() ?? "") + text);
    else if (token === "+") level.operands.push(null);
    else if ("({[".includes(token)) open(previous);
    else if (ENDS_EXPRESSION.has(token)) endExpression(level);
    else if (")}]".includes(token)) {
      endExpression(level);
      if (levels.length > 1) levels.pop();
    }
    previous = token;
  }
  return found;
}
