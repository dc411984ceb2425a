// Streamlit takes one script. This loads each text of `browser/` as a module of its own, for the browser to link.

export async function link(texts, entry) {
  const urls = {};
  function urlOf(name) {
    const located = () => texts[name].replace(/(?<=\bfrom\s+")\.\/([^"]+)/g, (_, other) => urlOf(other));
    return (urls[name] ??= URL.createObjectURL(new Blob([located(), `\n//# sourceURL=${name}`], { type: "text/javascript" })));
  }
  return (await import(urlOf(entry))).default;
}
