// A reporter for Node's test runner: a line of JSON for each test and each note.
export default async function* report(events) {
  for await (const { type, data } of events) {
    const error = data.details?.error;
    const line = (entry) => `${JSON.stringify(entry)}\n`;
    if (
      type === "test:diagnostic" &&
      !/^(tests|suites|pass|fail|cancelled|skipped|todo|duration_ms) \S+$/.test(data.message)
    )
      yield line({ note: data.message });
    // A group has no result of its own, unless it broke outside its tests.
    else if (type === "test:fail" && error?.failureType !== "subtestsFailed")
      yield line({ test: data.name, error: `${error?.cause?.stack ?? error?.cause ?? error?.message}` });
    else if (type === "test:pass" && data.details?.type !== "suite") {
      const skipped = data.skip ?? data.todo;
      yield line({ test: data.name, skipped: skipped === true || skipped === "" ? "no reason is given" : skipped });
    }
  }
}
