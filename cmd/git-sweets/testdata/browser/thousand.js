const assert = require("node:assert/strict");
const { scenario, names, shows } = require("./browser.js");

scenario(async (open) => {
  const index = await open("", { locale: "es" });
  await index.fill("#search", "nombre 1999");
  await shows(index, "Nombre 1999");
  await index.fill("#search", "");
  await index.click("#more");
  assert.equal((await names(index)).length, 48);

  const plain = await open("", { javaScriptEnabled: false });
  await plain.click("text=Show all");
  await plain.waitForSelector("text=Act1999");
});
