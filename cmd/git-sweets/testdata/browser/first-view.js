const { scenario, shows } = require("./browser.js");

scenario(async (open) => shows(await open("", { locale: "es" }), ...Array.from({ length: 24 }, (_, i) => `Nombre ${1000 + i}`)));
