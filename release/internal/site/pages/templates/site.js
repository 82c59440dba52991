function (english, translated) {
  // This is ES5, for the browsers of old school laptops. It puts text into a page only as text.
  "use strict";
  var RIGHT_TO_LEFT = /^(ar|arc|ckb|dv|fa|he|iw|ks|ps|sd|ug|ur|yi)(-|$)/, STORED = "git-sweets-language", STEP = 24;

  // A browser may name a language more widely than Sugar's translations do.
  var NEAR = { qu: "quz", ay: "aym", no: "nb", tl: "fil", zh: "zh-cn", "zh-hans": "zh-cn", "zh-hant": "zh-tw", "zh-hk": "zh-tw" };

  function all(selector, root) { return [].slice.call((root || document).querySelectorAll(selector)); }
  function own(table, key) { return table && Object.prototype.hasOwnProperty.call(table, key) ? table[key] : undefined; }
  function base(tag) { return tag.split("-")[0]; }
  // marked spells a tag as the lang attribute must: aym is ay there.
  function marked(tag) {
    try { return Intl.getCanonicalLocales(tag)[0]; } catch (unknown) { return base(tag); }
  }
  function parameter(name) {
    var found = new RegExp("[?&]" + name + "=([^&]*)").exec(location.search);
    try { return found ? decodeURIComponent(found[1].replace(/\+/g, " ")) : ""; } catch (malformed) { return ""; }
  }
  // fold lets a child find a word without its accents or vowel marks, or the dots of Arabic's final letters.
  function fold(text) {
    text = text.toLowerCase().replace(/\u0629/g, "\u0647").replace(/\u0649/g, "\u064a");
    return text.normalize ? text.normalize("NFD").replace(/[\u0300-\u036f\u064b-\u0655]/g, "") : text;
  }

  // names has each language's names and summaries, by project. A project's page brings its own.
  var names = Object.create(null), asked = Object.create(null), inline = document.getElementById("texts");
  var named = (document.body.getAttribute("data-languages") || "").split(" ").filter(Boolean);
  if (inline) {
    var texts = JSON.parse(inline.textContent), id = all("[data-id]")[0].getAttribute("data-id");
    named = Object.keys(texts);
    named.forEach(function (tag) { names[tag] = Object.create(null); names[tag][id] = texts[tag]; });
  }
  var spoken = ["en"].concat(Object.keys(translated)), language;

  // chain lists those of some languages that a reader of one is shown, the nearest first.
  function chain(tag, among) {
    var kin = /^(en|zh)/.test(tag) ? [] : among.filter(function (other) { return base(other) === base(tag); });
    var near = own(NEAR, tag.split("-", 2).join("-")) || tag !== "zh-tw" && own(NEAR, base(tag));
    return [tag, base(tag), near].concat(kin).filter(function (each, i, list) {
      return among.indexOf(each) >= 0 && list.indexOf(each) === i;
    });
  }
  function firstLanguage() {
    var chosen = parameter("lang");
    try { chosen = chosen || localStorage.getItem(STORED); } catch (forbidden) { /* The browser's choice stands. */ }
    if (/^[a-z]{1,8}(-[a-z0-9]{1,8})*$/i.test(chosen || "")) return chosen.toLowerCase();
    var offered = spoken.concat(named);
    return [].concat(navigator.languages || navigator.language || []).map(function (tag) {
      return chain(tag.toLowerCase(), offered)[0];
    }).filter(Boolean)[0] || "en";
  }

  function original(element) {
    if (element.original === undefined) element.original = element.textContent;
    return element.original;
  }
  function show(element, text, tag) {
    original(element);
    element.textContent = text || element.original;
    element.lang = text ? marked(tag) : "en";
  }
  function translateWords(root) {
    var tag = chain(language, spoken)[0], words = own(translated, tag) || [];
    all("[data-word]", root).forEach(function (element) {
      show(element, words[english.indexOf(original(element))], tag);
      element.dir = "auto";
    });
  }
  function translateProject(project) {
    [".name", ".summary"].forEach(function (selector, part) {
      function textIn(tag) { return (own(names[tag], project.getAttribute("data-id")) || [])[part]; }
      var tag = chain(language, named).filter(textIn)[0];
      show(project.querySelector(selector), tag && textIn(tag), tag);
    });
  }
  function translate() {
    translateWords(document);
    all("[data-id]").forEach(translateProject);
    document.title = all("h1")[0].textContent;
    if (search) {
      search.placeholder = search.previousSibling.textContent;
      filter();
    }
  }
  window.sweetsNames = function (file) {
    var known = names[file.lang] = names[file.lang] || Object.create(null);
    Object.keys(file.texts).forEach(function (id) { known[id] = file.texts[id]; });
    translate();
  };
  function speak(tag) {
    language = tag;
    document.documentElement.lang = marked(tag);
    document.documentElement.dir = RIGHT_TO_LEFT.test(tag) ? "rtl" : "ltr";
    chain(tag, named).forEach(function (each) {
      var file = "projects/common/names/" + (loading || whole ? "" : "first/") + each + ".js";
      if (inline || asked[file]) return;
      asked[file] = true;
      document.head.appendChild(document.createElement("script")).src = file;
    });
    translate();
  }

  function nameOf(tag) {
    try {
      var name = new Intl.DisplayNames([tag, "en"], { type: "language" }).of(tag);
      return name.charAt(0).toUpperCase() + name.slice(1);
    } catch (unknown) { return tag; }
  }
  // The switch has first the languages that the pages themselves speak.
  function makeSwitch(first) {
    var label = document.getElementById("language"), select = label.querySelector("select");
    var others = named.concat(first).filter(function (tag, i, list) {
      return spoken.indexOf(tag) < 0 && list.indexOf(tag) === i;
    });
    function option(tag) {
      var made = new Option(nameOf(tag), tag);
      made.lang = marked(tag);
      return made;
    }
    var seen = Object.create(null);
    spoken.map(option).concat(others.map(option).sort(function (a, b) { return a.text.localeCompare(b.text); }))
      .forEach(function (each) {
        if (seen[each.text]) each.text += " (" + each.value + ")";
        seen[each.text] = true;
        select.add(each);
      });
    select.value = first;
    select.onchange = function () { remember(select.value); speak(select.value); noteInAddress(); };
    label.hidden = false;
  }
  function remember(tag) {
    try { localStorage.setItem(STORED, tag); } catch (forbidden) { /* It then holds for this page only. */ }
  }

  // The index has only the first cards. The rest come from the page that has them all, once they are wanted.
  var search = document.getElementById("search"), everything = document.getElementById("all");
  var more = document.getElementById("more"), category = parameter("category"), limit = everything ? STEP : Infinity;
  var whole = !everything, loading = false;
  // The address keeps what the reader chose, for a reload and for the way back.
  function query() {
    return [["q", search && search.value], ["category", category], ["lang", parameter("lang") && language]]
      .filter(function (pair) { return pair[1]; })
      .map(function (pair) { return pair[0] + "=" + encodeURIComponent(pair[1]); }).join("&");
  }
  function noteInAddress() {
    try {
      history.replaceState(null, "", location.pathname + (query() && "?" + query()) + location.hash);
    } catch (forbidden) { /* The choice then holds only while the page is open. */ }
  }
  function loadRest() {
    if (loading) return;
    loading = true;
    speak(language);
    var request = new XMLHttpRequest();
    request.open("GET", everything.href);
    request.responseType = "document";
    request.onloadend = function () {
      var cards = request.response && request.response.querySelector(".cards"), old = all(".cards")[0];
      if (!cards) {
        // A page from a disk may not read another.
        location.replace(everything.href + "?" + query());
        return;
      }
      all(".card", cards).forEach(function (card) { card.hidden = true; });
      old.parentNode.replaceChild(document.adoptNode(cards), old);
      whole = everything.hidden = true;
      translate();
    };
    request.send();
  }
  // Most ids start alike, so only the last part counts, unless the reader types a dot.
  function searchable(card) {
    var id = card.getAttribute("data-id");
    var text = (/\w\.\w/.test(search.value) ? id : id.split(".").pop()) + " " + card.getAttribute("data-tags");
    all(".name, .summary", card).forEach(function (part) { text += " " + original(part) + " " + part.textContent; });
    var words = own(translated, chain(language, spoken)[0]) || [];
    card.getAttribute("data-tags").split(";").forEach(function (tag) { text += " " + (words[english.indexOf(tag)] || ""); });
    return fold(text);
  }
  function showIcon(letter) {
    var icon = document.createElement("img");
    icon.className = "icon";
    icon.alt = "";
    icon.loading = "lazy";
    icon.src = letter.getAttribute("data-icon");
    letter.parentNode.replaceChild(icon, letter);
  }
  function filter() {
    var words = fold(search.value).split(/\s+/).filter(Boolean), found = 0;
    if (!whole && (words.length || category)) loadRest();
    all(".cards .card").forEach(function (card) {
      var text = words.length ? searchable(card) : "";
      var fits = (!category || card.getAttribute("data-tags").split(";").indexOf(category) >= 0) &&
        words.every(function (word) { return text.indexOf(word.replace(/(...)s$/, "$1")) >= 0; });
      card.hidden = !fits || ++found > limit;
      if (!card.hidden) all("[data-icon]", card).forEach(showIcon);
    });
    all(".filters button").forEach(function (button) { button.setAttribute("aria-pressed", button.value === category); });
    document.getElementById("nothing").hidden = found > 0 || !whole;
    if (more) more.hidden = found <= limit;
  }
  if (search) {
    search.value = search.value || parameter("q");
    search.oninput = function () { filter(); noteInAddress(); };
    all(".filters button").forEach(function (button) {
      button.onclick = function () { category = button.value === category ? "" : button.value; search.oninput(); };
    });
    // A category that came from a link and has no button is searched for, so that the reader can leave it.
    if (category && !all(".filters button").some(function (button) { return button.value === category; })) {
      search.value = category;
      category = "";
    }
    if (more) more.onclick = function () { limit += STEP; filter(); };
    document.getElementById("tools").hidden = false;
    if (location.protocol === "file:" && search.value) search.focus();
  }

  // A mirror does not know its own address, and its publisher's may be out of reach.
  function quotedAddress(path) {
    var link = document.createElement("a");
    link.href = path;
    return "'" + link.href.replace(/'/g, "%27") + "'";
  }
  if (/^https?:/.test(location.protocol)) {
    all("[data-feed]").forEach(function (command) {
      command.textContent = "git sweets install " + quotedAddress(command.getAttribute("data-feed"));
    });
    all("[data-script]").forEach(function (command) {
      command.textContent = "curl -fsSL " + quotedAddress(command.getAttribute("data-script")) +
        " | sh -s -- --site " + quotedAddress("../");
    });
  }

  var first = firstLanguage();
  if (parameter("lang")) remember(first);
  makeSwitch(first);
  speak(first);
}
