// Talking to the server.

export async function get(path, query = {}) {
  const response = await fetch(`api/${path}?${new URLSearchParams(query)}`);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** The answers to a question, as they come. Aborting the signal ends the search too. */
export async function* ask(kind, question, signal) {
  const body = JSON.stringify(question);
  const response = await fetch(`api/${kind}`, { method: "POST", body, signal });
  if (!response.ok) {
    yield { error: await response.text() };
    return;
  }
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk; !(chunk = await reader.read()).done; ) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop();
    for (const line of lines) {
      signal.throwIfAborted();
      yield JSON.parse(line);
    }
  }
}

export async function askOnce(kind, question, signal) {
  let last;
  for await (last of ask(kind, question, signal));
  signal.throwIfAborted();
  return last;
}

export const treeAddress = (question) =>
  `api/tree?${new URLSearchParams({ question: JSON.stringify(question) })}`;
