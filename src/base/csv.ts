// A spreadsheet runs a cell that starts like a formula, quoted or not. Where the list separator is a semicolon, it also
// starts a new cell after each one, and after a tab or a line break.
const FORMULA_START =
  /(?<=^|[;\t\r\n])(?=[\s"\p{Cc}\p{Cf}]{0,255}[=+\-@＝＋－＠]|[\s"\p{Cc}\p{Cf}]{256})|^(?=[\t\r\n])/gu;

const toCell = (text: string) => `"${text.replace(FORMULA_START, "'").replaceAll('"', '""')}"`;

/** One line of RFC 4180. An apostrophe before anything like a formula keeps it text. */
export const csvLine = (cells: string[]): string => `${cells.map(toCell).join(',')}\r\n`;
