/** Says why tests were skipped and ends with one line of totals. Under CI a skip is a failure. */
export default class Totals {
  onTestRunEnd(modules, errors) {
    const results = modules.flatMap((module) => [...module.children.allTests()].map((test) => test.result()));
    const count = (state) => results.filter((result) => result.state === state).length;
    const broken = errors.length + modules.filter((module) => module.errors().length > 0).length;
    for (const note of new Set(results.map((result) => result.note).filter(Boolean))) console.log(`Skipped: ${note}`);

    const skipped = count('skipped');
    const failed = count('failed') + broken + (process.env.CI ? skipped : 0);
    if (failed > 0) process.exitCode = 1;
    console.log(`${count('passed')} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`);
  }
}
