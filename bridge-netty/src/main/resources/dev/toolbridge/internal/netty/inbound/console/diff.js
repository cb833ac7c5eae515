// Finds the lines in which two indented JSON texts differ.

/** Past this many comparisons the page would stall, so nothing is marked. */
const MAX_CELLS = 4_000_000;

/** A line that has only moved deeper, or gained a comma, is the same. */
const essence = (line) => line.trim().replace(/,$/, '');

/** For each side, its lines, each with whether the other side lacks it; by the longest common subsequence. */
export function compare(leftText, rightText) {
  const sides = [leftText, rightText].map((text) => text.split('\n').map((line) => ({ line, changed: false })));
  const [left, right] = sides.map((side) => side.map(({ line }) => essence(line)));
  if (leftText === rightText || left.length * right.length > MAX_CELLS) return sides;

  const common = Array.from({ length: left.length + 1 }, () => new Uint16Array(right.length + 1));
  for (let i = left.length - 1; i >= 0; i--) {
    for (let j = right.length - 1; j >= 0; j--) {
      common[i][j] = left[i] === right[j] ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
    }
  }
  for (let i = 0, j = 0; i < left.length || j < right.length; ) {
    if (left[i] === right[j]) {
      i++;
      j++;
    } else if (j === right.length || (i < left.length && common[i + 1][j] >= common[i][j + 1])) {
      sides[0][i++].changed = true;
    } else {
      sides[1][j++].changed = true;
    }
  }
  return sides;
}
